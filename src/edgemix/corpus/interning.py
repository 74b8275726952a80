"""A compiled hash table that numbers byte strings in the order they are first seen."""

from collections.abc import Callable, Sequence

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.histories import BOUNDARY, WIDTH
from edgemix.base.intrinsics import load_eight, prefetch
from edgemix.base.jit import bound, exclusive_kernel, inlined, kernel
from edgemix.corpus.scanner import PADDING, is_blank

# A slot holds a word's first eight bytes, so most lookups touch nothing else.
_SLOT = np.dtype([("head", np.uint64), ("length", np.int32), ("number", np.int32)])
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_ALL_BITS = np.uint64(2**64 - 1)
_AHEAD = 12


@inlined
def _piece(text: Array, at: int, stop: int) -> np.uint64:
    return load_eight(text, at) & (_ALL_BITS >> np.uint64(8 * (8 - min(max(stop - at, 1), 8))))


@inlined
def _home(text: Array, start: int, stop: int, size: int) -> int:
    mixed = _piece(text, start, stop) * _MULTIPLIER
    for at in range(start + 8, stop, 8):
        mixed = (mixed ^ (mixed >> np.uint64(32)) ^ _piece(text, at, stop)) * _MULTIPLIER
    mixed = (mixed ^ (mixed >> np.uint64(32))) * _MULTIPLIER
    return int(np.int64(mixed >> np.uint64(32))) & (size - 1)


@inlined
def _same_tail(text: Array, start: int, length: int, pool: Array, stored: int) -> bool:
    offset = 8
    while offset < length:
        ours = _piece(text, start + offset, start + length)
        if ours != _piece(pool, stored + offset, stored + length):
            return False
        offset += 8
    return True


@inlined
def _place(text: Array, start: int, stop: int, slots: Array, pool: Array, offsets: Array) -> int:
    """A word's slot, or the free one where it belongs."""
    head, length, at = _piece(text, start, stop), stop - start, _home(text, start, stop, len(slots))
    while slots[at].length != 0:
        slot = slots[at]
        if (slot.head == head and slot.length == length) and (
            length <= 8 or _same_tail(text, start, length, pool, offsets[slot.number])
        ):
            break
        at = (at + 1) & (len(slots) - 1)
    return at


@exclusive_kernel
def _look_up_line(slots: Array, pool: Array, offsets: Array, text: Array, out: Array) -> int:
    """Write each word's number as a history has it, and return the bytes used."""
    end = 0
    for is_fetching in (True, False):
        start = 0
        for stop in range(len(text) - len(PADDING) + 1):
            if is_blank(text[stop]):
                if stop > start and is_fetching:
                    prefetch(slots, _home(text, start, stop, len(slots)))
                elif stop > start:
                    number = slots[_place(text, start, stop, slots, pool, offsets)].number
                    for byte in range(WIDTH):  # A free slot has 0, the unknown word.
                        out[end + byte] = (number >> (8 * byte)) & 0xFF
                    end += WIDTH
                start = stop + 1
    return end


@kernel
def _intern(
    text: Array, spans: Array, slots: Array, pool: Array, offsets: Array, known: int, out: Array
) -> tuple[int, int]:
    """Number spans until the table is half full. Returns (spans done, words known)."""
    size = len(slots)
    for index in range(len(spans)):
        if index + _AHEAD < len(spans):
            prefetch(slots, _home(text, spans[index + _AHEAD, 0], spans[index + _AHEAD, 1], size))
        start, stop = spans[index, 0], spans[index, 1]
        length = stop - start
        if length == 0:
            out[index] = END
            continue
        slot = slots[_place(text, start, stop, slots, pool, offsets)]
        if slot.length == 0:
            if 2 * known >= size:
                return index, known
            slot.head, slot.length, slot.number = _piece(text, start, stop), length, known
            for offset in range(length):
                pool[offsets[known] + offset] = text[start + offset]
            pool[offsets[known] + length] = 10
            offsets[known + 1] = offsets[known] + length + 1
            known += 1
        out[index] = slot.number
    return len(spans), known


class Interner:
    """Numbers words. An empty span, a sentence's end, always gets `END`."""

    def __init__(self) -> None:
        self.known = 0
        self._slots = np.zeros(1 << 10, _SLOT)
        self._offsets = np.zeros(len(self._slots), np.int64)
        self._pool = np.zeros(0, np.uint8)  # the words, a line each

    def number(self, text: Array, spans: Array) -> Array:
        """The number of each span of `text`, which has eight bytes of padding."""
        room = self._offsets[self.known] + len(text) + len(spans)
        if room > len(self._pool):
            self._pool = np.concatenate([self._pool, np.zeros(room, np.uint8)])
        numbers = np.empty(len(spans), np.int32)
        done = 0
        while True:
            table = (self._slots, self._pool, self._offsets, self.known)
            step, self.known = _intern(text, spans[done:], *table, numbers[done:])
            done += step
            if done == len(spans):
                return numbers
            self._grow()

    @classmethod
    def of(cls, words: Sequence[str]) -> "Interner":
        """With different words, numbered in their order."""
        spelled, interner = [word.encode() for word in words], cls()
        ends = np.cumsum([0, *map(len, spelled)])
        text = np.frombuffer(b"".join(spelled) + PADDING, np.uint8)
        interner.number(text, np.column_stack([ends[:-1], ends[1:]]))
        return interner

    def line_reader(self) -> Callable[[bytes], bytes]:
        """From words between white space to their history, with a boundary at each end."""
        look_up = bound(_look_up_line, (self._slots, self._pool, self._offsets), (b"", bytearray()))

        def read(line: bytes) -> bytes:
            out = bytearray(2 * len(line) + WIDTH)  # Each word has a letter and a blank.
            return BOUNDARY + out[: look_up(line + PADDING, out)] + BOUNDARY

        return read

    def words_from(self, first: int) -> list[str]:
        """The words numbered `first` and later."""
        stored = self._pool[self._offsets[first] : self._offsets[self.known]]
        return stored.tobytes().decode().split("\n")[:-1]

    def _grow(self) -> None:
        bounds = self._offsets[: self.known + 1]
        spans = np.column_stack([bounds[:-1], bounds[1:] - 1])
        text = np.frombuffer(self._pool[: bounds[-1] + 8].tobytes(), np.uint8)
        self._slots = np.zeros(4 * len(self._slots), _SLOT)
        self._offsets = np.zeros(len(self._slots), np.int64)
        self.known = 0
        self.number(text, spans)
