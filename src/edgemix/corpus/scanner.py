"""Kernels that find words and sentence ends in UTF-8 bytes.

Each fills `spans` with a (start, stop) row for a word, or an empty span for a sentence's end,
and returns how many it wrote. `text` is followed by `PADDING`, so looking ahead needs no checks.
"""

from edgemix.base.arrays import MARKERS, Array
from edgemix.base.jit import inlined, kernel
from edgemix.corpus.characters import (
    CLOSER,
    COMMA,
    DASH,
    DIGIT,
    FINAL_QUOTE,
    FIRM_STOP,
    INITIAL_QUOTE,
    INVISIBLE,
    LOWER,
    MARK,
    MID_LETTER,
    NEWLINE,
    QUOTE,
    SPACE,
    STOP,
    SYMBOL,
    TABLE_SIZE,
    UPPER,
)

PADDING = b"\n" * 8

_NEWLINE, _PERIOD, _COMMA, _APOSTROPHE, _CURLY_APOSTROPHE, _LESS = map(ord, "\n.,'\u2019<")
_WIDE_PERIOD, _MIDDLE_DOT, _GERSHAYIM, _HEBREW_FIRST_BYTE = 0xFF0E, 0xB7, 0x5F4, 0xD7
_DOUBLE_QUOTE, _SMALL_L, _TO_SMALL = ord('"'), ord("l"), 0x20


def _packed(word: str) -> int:
    return int.from_bytes(word.encode(), "big")


_ABBREVIATIONS = tuple(
    map(_packed, ["Mr", "Mrs", "Ms", "Dr", "Prof", "St", "Mt", "Jr", "Sr", "Gen", "Rev", "vs"])
)
_MARKERS = tuple(map(_packed, MARKERS))


@inlined
def is_blank(byte: int) -> bool:
    """Whether it is ASCII white space."""
    return (byte == 32) | ((byte >= 9) & (byte <= 13))


@inlined
def _emit(spans: Array, count: int, start: int, stop: int) -> int:
    spans[count, 0] = start
    spans[count, 1] = stop
    return count + 1


@kernel
def scan_tokenized(text: Array, length: int, spans: Array) -> int:
    """A sentence a line, and words between ASCII white space."""
    count = start = 0
    for at in range(length + 1):
        byte = text[at]
        # Always writing the span, and only sometimes keeping it, spares a mispredicted branch.
        blank = is_blank(byte)
        _emit(spans, count, start, at)
        count += blank & (at > start)
        start = at + 1 if blank else start
        if byte == _NEWLINE:
            count = _emit(spans, count, at, at)
    return count


@inlined
def _character(text: Array, at: int, classes: Array) -> tuple[int, int, int]:
    """The code point at `at`, its class, and where the next one starts."""
    point = int(text[at])
    if point < 0x80:
        return point, classes[point], at + 1
    width = 2 if point < 0xE0 else 3 if point < 0xF0 else 4
    point &= 0x7F >> width
    for offset in range(1, width):
        point = (point << 6) | (text[at + offset] & 0x3F)
    return point, classes[point] if point < TABLE_SIZE else SYMBOL, at + width


@inlined
def _spells(text: Array, start: int, stop: int, words: tuple[int, ...]) -> bool:
    if stop - start > 5:
        return False
    packed = 0
    for at in range(start, stop):
        packed = (packed << 8) | text[at]
    return packed in words


@inlined
def _is_mid_letter(text: Array, at: int, after: int, point: int, classes: Array) -> bool:
    """Catalan's middle dot between two l's, or Hebrew's gershayim, often typed as a quote."""
    if point == _MIDDLE_DOT:
        is_inside = text[at - 1] | _TO_SMALL == text[after] | _TO_SMALL == _SMALL_L
        return is_inside and classes[_MIDDLE_DOT] == MID_LETTER
    is_inside = text[at - 2] == text[after] == _HEBREW_FIRST_BYTE
    return is_inside and point in (_GERSHAYIM, _DOUBLE_QUOTE) and classes[_GERSHAYIM] == MID_LETTER


@inlined
def _word_end(text: Array, at: int, classes: Array) -> tuple[int, bool]:
    """Where the word at `at` ends, and whether it is a lone letter."""
    last, letters = SPACE, 0
    while True:
        point, kind, after = _character(text, at, classes)
        if LOWER <= kind <= DIGIT:
            last = kind
            letters += 1
        elif kind not in (MARK, INVISIBLE):
            if kind == SPACE:
                break
            following = _character(text, after, classes)[1]
            in_number = point in (_PERIOD, _COMMA) and last == DIGIT and following == DIGIT
            elision = point in (_APOSTROPHE, _CURLY_APOSTROPHE) and following in (LOWER, UPPER)
            if not (in_number or elision or _is_mid_letter(text, at, after, point, classes)):
                break
        at = after
    return at, letters == 1 and last != DIGIT


@inlined
def _symbol_end(text: Array, at: int, after: int, classes: Array) -> int:
    if text[at] == _LESS:
        for stop in range(at + 3, at + 6):
            if _spells(text, at, stop, _MARKERS):
                return stop
    while True:
        _, kind, following = _character(text, after, classes)
        if kind != MARK:
            return after
        after = following


@inlined
def _trails_stop(
    text: Array, after: int, classes: Array, kind: int, stop: int, spaced: bool
) -> bool:
    """Whether a character still belongs to the sentence whose stop has just been read."""
    following = _character(text, after, classes)[1]
    is_free = following <= NEWLINE or STOP <= following <= FINAL_QUOTE
    if kind == FINAL_QUOTE:  # French sets it off with spaces; Danish and Swedish open with it.
        return not spaced or is_free
    if kind == INITIAL_QUOTE:  # German closes with it; Chinese opens with it, and with no space.
        return not spaced and (stop == STOP or is_free)
    return kind in (STOP, FIRM_STOP, CLOSER) or (kind == QUOTE and not spaced)


@inlined
def _opens_sentence(
    text: Array, after: int, classes: Array, kind: int, stop: int, spaced: bool
) -> bool:
    """Whether the first character after a stop and its closing quotes begins a new sentence."""
    if stop == FIRM_STOP:
        return kind != COMMA
    if kind == DASH:  # It may lead from speech to "said he".
        kind = SPACE
        while kind == SPACE:
            _, kind, after = _character(text, after, classes)
    return spaced and kind != LOWER


@kernel
def scan_raw(text: Array, length: int, classes: Array, paragraphs: bool, spans: Array) -> int:
    """Split running text by the rules in docs/data.md."""
    count = at = 0
    stop_kind = SPACE  # STOP or FIRM_STOP while the sentence may be over
    spaced = blank_line = abbreviated = False
    while at < length:
        point, kind, after = _character(text, at, classes)
        if kind in (SPACE, NEWLINE, INVISIBLE):
            if kind == NEWLINE:
                if blank_line or not paragraphs:
                    count = _emit(spans, count, at, at)
                blank_line = True
            spaced = spaced or kind != INVISIBLE
            at = after
            continue
        if stop_kind != SPACE and not _trails_stop(text, after, classes, kind, stop_kind, spaced):
            if _opens_sentence(text, after, classes, kind, stop_kind, spaced):
                count = _emit(spans, count, at, at)
            stop_kind = SPACE
        if LOWER <= kind <= DIGIT:
            after, lone_letter = _word_end(text, at, classes)
            abbreviated = text[after] == _PERIOD and (
                lone_letter or _spells(text, at, after, _ABBREVIATIONS)
            )
        else:
            after = _symbol_end(text, at, after, classes)
            if kind in (STOP, FIRM_STOP) and not (abbreviated and point == _PERIOD):
                stop_kind = kind
            if point == _WIDE_PERIOD and _character(text, after, classes)[1] == DIGIT:
                stop_kind = SPACE
            abbreviated = False
        count = _emit(spans, count, at, after)
        spaced = blank_line = False
        at = after
    return _emit(spans, count, at, at)
