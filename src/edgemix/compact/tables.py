"""Sorted tables of bit fields, from a context and a symbol to a value.

Whatever the bits hold, no function here reads outside the table that it is given.
"""

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.intrinsics import load_eight
from edgemix.base.jit import inlined, kernel
from edgemix.compact.layout import (
    BUCKETS,
    DIRECTORY,
    FIRST,
    GROUP_STARTS,
    INDEX_BITS,
    LOW_BITS,
    RECORD_BITS,
    RECORDS,
    SIZE,
    SPAN,
    START,
)

_USUAL_HALVINGS = 4


@inlined
def read(bits: Array, position: int, width: int) -> int:
    """The field that starts at a bit's position."""
    _ = bits[np.uint64((position >> 3) + 7)]  # for the tests' bounds checks; otherwise no code
    return int(np.int64(load_eight(bits, position >> 3)) >> (position & 7)) & ((1 << width) - 1)


@inlined
def _write(bits: Array, position: int, field: int) -> None:
    at, field = position >> 3, field << (position & 7)
    while field:
        bits[at] |= field & 0xFF
        at, field = at + 1, field >> 8


@kernel
def write_fields(bits: Array, position: int, width: int, fields: Array) -> None:
    """Write consecutive fields, where all is zero so far."""
    for index in range(len(fields)):
        _write(bits, position + index * width, fields[index])


@inlined
def group_of(symbol: int) -> int:
    """Which of a level's tables has a symbol."""
    group = 0
    for start in GROUP_STARTS[1:]:
        group += symbol >= start
    return group


@inlined
def bucket_bounds(bits: Array, table: Array, bucket: int) -> tuple[int, int]:
    """A bucket's first record, and the one after its last."""
    width = table[INDEX_BITS]
    at = table[DIRECTORY] + bucket * width
    return read(bits, at, width), min(read(bits, at + width, width), table[SIZE])


@inlined
def record_position(table: Array, index: int) -> int:
    """The bit at which a record starts."""
    return table[RECORDS] + index * table[RECORD_BITS]


@inlined
def _record(bits: Array, table: Array, position: int) -> tuple[int, int]:
    record = read(bits, position, table[RECORD_BITS])
    return record & ((1 << table[LOW_BITS]) - 1), record >> table[LOW_BITS]


@inlined
def record_at(bits: Array, table: Array, index: int) -> tuple[int, int]:
    """The low bits of a record's key, and its value."""
    return _record(bits, table, record_position(table, index))


@inlined
def whole_key(table: Array, parent: int, symbol: int) -> int:
    """The key of a context's symbol."""
    return parent * table[SPAN] + symbol - table[START]


@inlined
def key_of(table: Array, parent: int, symbol: int) -> tuple[int, int]:
    """A key's bucket, and its low bits."""
    key, low_bits = whole_key(table, parent, symbol), table[LOW_BITS]
    return min(key >> low_bits, max(table[BUCKETS] - 1, 0)), key & ((1 << low_bits) - 1)


@inlined
def _halve(bits: Array, table: Array, wanted: int, at: int, size: int) -> tuple[int, int]:
    """It moves by bits rather than by records, so that no product waits for the last read."""
    middle = at + (size >> 1) * table[RECORD_BITS]
    return middle if read(bits, middle, table[LOW_BITS]) <= wanted else at, size - (size >> 1)


@inlined
def search(bits: Array, table: Array, wanted: int, index: int, stop: int) -> tuple[bool, int, int]:
    """Whether a bucket has a key's low bits; and if so, that record's number and value."""
    index = min(index, stop)
    at = first = record_position(table, index)
    size = stop - index
    while size > 1 << _USUAL_HALVINGS:
        at, size = _halve(bits, table, wanted, at, size)
    for _ in range(_USUAL_HALVINGS):  # A fixed number, so that several searches can overlap.
        at, size = _halve(bits, table, wanted, at, size)
    passed = np.uint64(at - first) // np.uint64(max(table[RECORD_BITS], 1))
    low, value = _record(bits, table, at)
    return (size > 0) & (low == wanted), table[FIRST] + index + np.int64(passed), value


@kernel
def write_table(bits: Array, table: Array, keys: Array, values: Array) -> None:
    """Write a table's records, whose keys are sorted, and its directory."""
    index, low_bits = 0, table[LOW_BITS]
    for bucket in range(table[BUCKETS]):
        while index < len(keys) and keys[index] >> low_bits == bucket:
            record = keys[index] - (bucket << low_bits) | np.int64(values[index]) << low_bits
            _write(bits, record_position(table, index), record)
            index += 1
        _write(bits, table[DIRECTORY] + (bucket + 1) * table[INDEX_BITS], index)


@kernel
def read_keys(bits: Array, table: Array, keys: Array) -> None:
    """All of a table's keys."""
    done = 0
    for bucket in range(table[BUCKETS]):
        for index in range(done, bucket_bounds(bits, table, bucket)[1]):
            keys[index] = bucket << table[LOW_BITS] | record_at(bits, table, index)[0]
            done += 1
