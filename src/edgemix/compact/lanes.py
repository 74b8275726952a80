"""Following many factors' paths at once. A lane is one factor's work on one token.

A look-up waits for memory twice: for the directory, and for the records. Lanes go in step, and all
ask for their memory before any waits, so that these waits overlap.

In a factor, each context u on the history's path has a back-off weight g(u), and may have an entry
r(u, s) for the symbol s. P(s | u) is g(u) r(u, s) if it has, and g(u) P(s | u's parent) if not.
"""

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.histories import token_at
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel
from edgemix.compact.layout import (
    ALPHABET,
    BACK,
    BY_CLASS,
    CLASS_BITS,
    CLASSES,
    CODE_BITS,
    CODEBOOK,
    CODES,
    CONTEXTS,
    DIRECTORY,
    ENTRIES,
    INDEX_BITS,
    LEAST_BACKOFF,
    LEVEL_ROWS,
    LEVELS,
    LONGEST_PATH,
    ROOT_BITS,
    ROOTS,
    STEP,
)
from edgemix.compact.tables import bucket_bounds, group_of, key_of, read, record_position, search

# A lane's task: rows of the plan, the token's position and how many are known before it, its symbol
# and that symbol's place at the roots. Then the results, and the look-up under way.
MEMBER, FACTOR, POSITION, KNOWN, SYMBOL, AT_ROOT, REACHED, MATCHED, VALUE = range(9)
_GOES_ON, _TABLE, _WANTED, _INDEX, _STOP = range(9, 14)
_ACTIVE = 14  # This column lists the lanes that are not done.
PATH = 15  # From here, for each depth: the context, and the sum of ln g down to it, in `STEP`s.


def new_lanes(rows: Array, count: int) -> Array:
    """Scratch space for so many lanes."""
    return np.zeros((count, PATH + 2 * (rows[0, LONGEST_PATH] + 1)), np.int64)


@inlined
def class_and_rank(bits: Array, member: Array, word: int) -> tuple[int, int]:
    """A word's class in a member, and its rank there."""
    code = read(bits, member[CODES] + word * member[CODE_BITS], member[CODE_BITS])
    own = min(code & ((1 << member[CLASS_BITS]) - 1), member[CLASSES] - 1)
    return own, code >> member[CLASS_BITS]


@inlined
def root_code(bits: Array, rows: Array, factor: int, place: int) -> int:
    """-ln P at a factor's roots, in `STEP`s."""
    return read(bits, rows[np.uint64(factor), ROOTS] + place * ROOT_BITS, ROOT_BITS)


@inlined
def level_row(factor: int, depth: int) -> int:
    """The row of the level that lies one step below `depth`."""
    return factor + 1 + depth * LEVEL_ROWS


@inlined
def backoff_sum(lane: Array, depth: int) -> int:
    """The sum of ln g from the root down to `depth`, in `STEP`s."""
    return lane[np.uint64(PATH + 2 * depth + 1)]


@inlined
def _aim(bits: Array, rows: Array, lane: Array, tables: int, depth: int, symbol: int) -> None:
    lane[_TABLE] = tables + group_of(symbol)
    table = rows[np.uint64(lane[_TABLE])]
    lane[_INDEX], lane[_WANTED] = key_of(table, lane[np.uint64(PATH + 2 * depth)], symbol)
    prefetch(bits, (table[DIRECTORY] + lane[_INDEX] * table[INDEX_BITS]) >> 3)


@inlined
def _active(lanes: Array, index: int) -> np.uint64:
    return np.uint64(lanes[np.uint64(index), _ACTIVE])


@inlined
def _keep(lanes: Array, index: int, kept: int, goes_on: bool) -> int:
    lanes[np.uint64(kept), _ACTIVE] = lanes[np.uint64(index), _ACTIVE]
    return kept + goes_on


@inlined
def _find_buckets(bits: Array, rows: Array, lanes: Array, active: int) -> None:
    for index in range(active):
        lane = lanes[_active(lanes, index)]
        table = rows[np.uint64(lane[_TABLE])]
        lane[_INDEX], lane[_STOP] = bucket_bounds(bits, table, lane[_INDEX])
        prefetch(bits, record_position(table, lane[_INDEX]) >> 3)
        prefetch(bits, record_position(table, lane[_STOP]) >> 3)


@inlined
def _search(bits: Array, rows: Array, lane: Array) -> tuple[bool, int, int]:
    return search(bits, rows[np.uint64(lane[_TABLE])], lane[_WANTED], lane[_INDEX], lane[_STOP])


@inlined
def _walk_down(bits: Array, rows: Array, lanes: Array, count: int, history: bytes) -> None:
    """Follow each lane's history from its root, as far as there are contexts."""
    active = depth = 0
    for index in range(count):
        lane = lanes[np.uint64(index)]
        lane[REACHED], lanes[np.uint64(active), _ACTIVE] = 0, index
        active += (rows[np.uint64(lane[FACTOR]), LEVELS] > 0) & (lane[KNOWN] > 0)
    while active:
        for index in range(active):
            lane = lanes[_active(lanes, index)]
            row = level_row(lane[FACTOR], depth)
            level = rows[np.uint64(row)]
            word = token_at(history, lane[POSITION] - level[BACK], rows[0, ALPHABET])
            own, rank = class_and_rank(bits, rows[np.uint64(lane[MEMBER])], word)
            _aim(bits, rows, lane, row + CONTEXTS, depth, rank + level[BY_CLASS] * (own - rank))
            lane[_GOES_ON] = (word != END) & (depth + 1 < rows[np.uint64(lane[FACTOR]), LEVELS])
        _find_buckets(bits, rows, lanes, active)
        kept = 0
        for index in range(active):
            lane = lanes[_active(lanes, index)]
            is_found, context, code = _search(bits, rows, lane)
            row = level_row(lane[FACTOR], depth)
            backoff = backoff_sum(lane, depth) + rows[np.uint64(row), LEAST_BACKOFF] + code
            lane[np.uint64(PATH + 2 * depth + 2)] = context
            lane[np.uint64(PATH + 2 * depth + 3)] = backoff
            lane[REACHED] += is_found
            is_known = rows[np.uint64(row + lane[_GOES_ON] * LEVEL_ROWS), BACK] <= lane[KNOWN]
            kept = _keep(lanes, index, kept, is_found & is_known & (lane[_GOES_ON] > 0))
        active, depth = kept, depth + 1


@inlined
def _back_off(bits: Array, rows: Array, lanes: Array, count: int) -> None:
    """Go back up each lane's path, to the deepest context that has an entry for its symbol."""
    active = 0
    for index in range(count):
        lane = lanes[np.uint64(index)]
        lane[MATCHED], lanes[np.uint64(active), _ACTIVE] = lane[REACHED], index
        active += lane[REACHED] > 0
    while active:
        for index in range(active):
            lane = lanes[_active(lanes, index)]
            row = level_row(lane[FACTOR], lane[MATCHED] - 1)
            _aim(bits, rows, lane, row + ENTRIES, lane[MATCHED], lane[SYMBOL])
        _find_buckets(bits, rows, lanes, active)
        kept = 0
        for index in range(active):
            lane = lanes[_active(lanes, index)]
            is_found, _, lane[VALUE] = _search(bits, rows, lane)
            lane[MATCHED] -= 1 - is_found
            kept = _keep(lanes, index, kept, (not is_found) & (lane[MATCHED] > 0))
        active = kept


@kernel
def run(bits: Array, rows: Array, lanes: Array, count: int, history: bytes) -> None:
    """Do the tasks of the first `count` lanes."""
    _walk_down(bits, rows, lanes, count, history)
    _back_off(bits, rows, lanes, count)


@inlined
def log_probability(bits: Array, rows: Array, values: Array, lane: Array) -> float:
    """ln P of the symbol of a lane that has run."""
    steps, above = backoff_sum(lane, lane[REACHED]), lane[MATCHED] - 1
    if above < 0:
        return STEP * (steps - root_code(bits, rows, lane[FACTOR], lane[AT_ROOT]))
    codebook = rows[np.uint64(level_row(lane[FACTOR], above)), CODEBOOK]
    return values[np.uint64(codebook + lane[VALUE])] + STEP * (steps - backoff_sum(lane, above))
