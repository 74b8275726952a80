"""Reading ARPA files as other toolkits write them."""

import math
import re
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from edgemix.backoff import arpa_lines
from edgemix.backoff.arpa_writer import START_LOG10
from edgemix.backoff.building import Listed, from_lists
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import (
    CAPITAL_UNKNOWN,
    END,
    MAX_ORDER,
    RESERVED_WORDS,
    START_WORD,
    UNKNOWN,
    Array,
)
from edgemix.base.decoding import EncodingError
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.base.storage import starts_as_saved
from edgemix.corpus.interning import Interner
from edgemix.corpus.io.archives import members
from edgemix.corpus.io.encodings import Chunk, TextFile
from edgemix.corpus.scanner import PADDING

_MARKERS = (*RESERVED_WORDS, START_WORD, CAPITAL_UNKNOWN)
_LINES_AT_ONCE = 1 << 13
_MAX_LOG10 = 1e-3
_START = -1  # `<s>`, until n-grams that can never match have been dropped
_MIN_LOG10 = -100.0  # as KenLM scores a missing <unk>
_MAX_PREAMBLE = 1000
_COUNT = re.compile(rb"ngram\s+(\d+)\s*=\s*(\d+)")
_HEADING = re.compile(rb"\\(\d+)-grams:")


class Arpa(NamedTuple):
    """A file's model, its words by number, the lines before `\\data\\`, and what it gives `<s>`."""

    table: BackoffTable
    words: list[str]
    preamble: list[str]
    start_log10: float


def _chunks(path: PathLike, encoding: str) -> Iterator[Chunk]:
    for member in members(path):
        head = member.stream.peek(64)  # type: ignore[attr-defined]
        if starts_as_saved(head):
            raise EdgemixError(
                f"{path} is a saved model, packed or piped; unpack it to a file first"
            )
        if head.startswith(b"mmap lm "):
            raise EdgemixError(
                f"{path} is in KenLM's binary format; give the ARPA file that it was built from"
            )
        yield from TextFile(member, encoding).chunks()


def _values(line: bytes, order: int) -> tuple[float, float]:
    """For the lines that the kernel leaves: every other way to write a number, and all faults."""
    fields = re.findall(rb"[^ \t]+", line)
    if not 1 <= len(fields) - order <= 2:
        raise ValueError(f"expected a number, {order} words and perhaps a weight")
    log, backoff = float(fields[0]), float(fields[-1]) if fields[order + 1 :] else 0.0
    if not (log < _MAX_LOG10 and backoff < -_MIN_LOG10):
        raise ValueError("the probability is above 1, or a value is no number")
    return log, backoff


class _Parser:
    """A place in the file. Sections are read by a kernel, and all else line by line."""

    def __init__(self, pieces: Iterator[Chunk]) -> None:
        self._pieces = pieces
        self._chunk, self._text, self._at = Chunk("", "", 1), np.zeros(0, np.uint8), 0
        self._line_start = 0
        self._spellings = Interner.of(_MARKERS)

    def words(self) -> list[str]:
        """By their numbers."""
        return [*RESERVED_WORDS, *self._spellings.words_from(len(_MARKERS))]

    def line(self) -> bytes | None:
        """The next that is not blank."""
        while self._has_more():
            self._line_start, line = self._at, self._line_at(self._at)
            self._at += len(line) + 1
            if line.strip():
                return line.strip()
        return None

    def ends_a_line(self) -> bool:
        """Whether the last piece that was read does."""
        return self._chunk.data.endswith(b"\n")

    def error(self, cause: object, at: int | None = None) -> EdgemixError:
        """The error for the last line, or for the one at a byte."""
        place = self._chunk.place_of_byte(self._line_start if at is None else at)
        return EdgemixError(f"{place}: {cause}; mend the ARPA file")

    def section(self, order: int) -> Listed:
        """The n-grams from here to the next backslash, with their values in log10."""
        starts, spans = (
            np.empty(_LINES_AT_ONCE, np.int64),
            np.empty((_LINES_AT_ONCE, order, 2), np.int64),
        )
        values = np.empty((_LINES_AT_ONCE, 2))
        all_rows, all_values = [np.zeros((0, order), np.int32)], [np.zeros((0, 2), np.float32)]
        number_of = self._number_of()
        while self._has_more() and not self._chunk.data.startswith(b"\\", self._at):
            place = (self._text, self._at, len(self._chunk.data))
            self._at, count = arpa_lines.parse(*place, starts, spans, values)
            spelled = self._spellings.number(self._text, spans[:count].reshape(-1, 2))
            spelled = spelled.reshape(count, order)
            number_of = self._number_of() if order == 1 else number_of
            self._reparse(starts, spelled, len(number_of), values[:count])
            all_rows.append(number_of.take(spelled))
            with np.errstate(over="ignore"):
                all_values.append(values[:count].astype(np.float32))
        return Listed(np.concatenate(all_rows), *np.concatenate(all_values).T)

    def _reparse(self, starts: Array, spelled: Array, known: int, values: Array) -> None:
        """Read in Python the lines that the kernel could not, and refuse the faulty ones."""
        is_unusual = ~((values[:, 0] < _MAX_LOG10) & (values[:, 1] < -_MIN_LOG10))
        if self._spellings.known > known:
            is_unusual |= (spelled >= known).any(axis=1)
        for index in np.flatnonzero(is_unusual).tolist():
            try:
                values[index] = _values(self._line_at(starts[index]), spelled.shape[1])
                if self._spellings.known > known and spelled[index].max() >= known:
                    raise ValueError("a word is not among the 1-grams")
            except ValueError as error:
                raise self.error(error, starts[index]) from None

    def _number_of(self) -> Array:
        """Each spelling's word."""
        numbers = np.arange(self._spellings.known, dtype=np.int32) - np.int32(2)
        numbers[: len(_MARKERS)] = UNKNOWN, END, _START, UNKNOWN
        return numbers

    def _line_at(self, start: int) -> bytes:
        stop = self._chunk.data.find(b"\n", start)
        return self._chunk.data[start : None if stop < 0 else stop]

    def _has_more(self) -> bool:
        while self._at >= len(self._chunk.data):
            if (chunk := next(self._pieces, None)) is None:
                return False
            self._chunk, self._at = chunk, 0
            self._text = np.frombuffer(chunk.data + PADDING, np.uint8)
        return True


def _preamble(parser: _Parser, path: PathLike) -> list[str]:
    preamble: list[str] = []
    try:
        while len(preamble) < _MAX_PREAMBLE and (line := parser.line()):
            if line == b"\\data\\":
                return preamble
            if line in (b"iARPA", b"qARPA") or line.startswith((b"qARPA ", b"blmt ", b"Qblmt ")):
                raise EdgemixError(
                    f"{path} is in a format of IRSTLM's own, whose numbers are not ARPA's; "
                    "convert it with `compile-lm --text=yes`"
                )
            preamble.append(line.decode())
    except EncodingError as error:
        if not error.is_binary:
            raise
    raise EdgemixError(f"{path} is not an edgemix model or an ARPA file; check the path")


def _sections(parser: _Parser, path: PathLike) -> list[Listed]:
    declared: list[int] = []
    sections: list[Listed] = []
    while (line := parser.line()) not in (None, b"\\end\\"):
        assert line is not None
        order = len(sections) + 1
        if heading := _HEADING.fullmatch(line):
            if int(heading[1]) != order or order > MAX_ORDER:
                raise parser.error(f"expected order {order}, and at most {MAX_ORDER}")
            sections.append(parser.section(order))
        elif sections:
            raise parser.error(f"expected a number, {order - 1} words and perhaps a weight")
        elif count := _COUNT.fullmatch(line):
            declared.append(int(count[2]))
        else:
            raise parser.error("expected a line such as 'ngram 1=100'")
    found = [len(section.logs) for section in sections]
    if not found or found + [0] * (len(declared) - len(found)) != declared:
        raise EdgemixError(
            f"{path} is damaged or cut short: it declares {declared} n-grams and holds {found}; "
            "get a fresh copy"
        )
    if line is None and not parser.ends_a_line():
        raise EdgemixError(
            f"{path} stops within a line and has no \\end\\, so it is cut short; get a fresh copy"
        )
    return sections


def _usable(section: Listed, path: PathLike) -> Listed:
    """Without the n-grams that can never match, and in ln."""
    order, flat = section.rows.shape[1], section.rows.reshape(-1)
    starts, ends = np.flatnonzero(flat == _START), np.flatnonzero(flat == END)
    inside = np.concatenate([starts[starts % order > 0], ends[ends % order < order - 1]])
    if len(inside):
        section = Listed(*(np.delete(column, inside // order, axis=0) for column in section))
    with np.errstate(over="ignore"):
        logs, backoffs = (values * math.log(10) for values in section[1:])
    # The probability of <s> and a weight after </s> are never used.
    for values, unused in ((logs, _START), (backoffs, END)):
        infinite = np.flatnonzero(np.isinf(values))
        if zeros := np.count_nonzero(section.rows[infinite, -1] != unused):
            warn(f"{path}: {zeros} values of its {order}-grams are -inf, and get {_MIN_LOG10:g}")
        values[infinite] = _MIN_LOG10 * math.log(10)
    return Listed(section.rows, logs, backoffs)


def _unigrams(listed: Listed, names: list[str], path: PathLike) -> Listed:
    # As in KenLM, a word's first line counts, but the unknown word's last.
    words, lines, counts = np.unique(listed.rows[:, 0], return_index=True, return_counts=True)
    lines[words == UNKNOWN] = np.flatnonzero(listed.rows[:, 0] == UNKNOWN)[-1:]
    if repeated := [[*names, START_WORD][word] for word in words[counts > 1][:5]]:
        warn(f"{path} lists {', '.join(repeated)} more than once; one line counts, as in KenLM")
    logs, backoffs = np.full(len(names), np.nan, np.float32), np.zeros(len(names), np.float32)
    logs[words[words != _START]] = listed.logs[lines[words != _START]]
    backoffs[np.abs(words[words != END])] = listed.backoffs[lines[words != END]]  # <s> is `END`.
    for word in np.flatnonzero(np.isnan(logs)):
        warn(f"{path} has no {RESERVED_WORDS[word]}; it gets log10 p = {_MIN_LOG10:g}")
        logs[word] = _MIN_LOG10 * math.log(10)
    return Listed(np.arange(len(names), dtype=np.int32)[:, None], logs, backoffs)


def read_arpa(path: PathLike, encoding: str = "utf-8") -> Arpa:
    """Read a plain or compressed ARPA file."""
    with closing(_chunks(path, encoding)) as pieces:  # type: ignore[type-var]
        parser = _Parser(pieces)
        preamble, orders = _preamble(parser, path), _sections(parser, path)
    starts = orders[0].logs[orders[0].rows[:, 0] == _START]
    start_log10 = float(starts[0]) if np.isfinite(starts[:1]).any() else START_LOG10
    orders, words = [_usable(section, path) for section in orders], parser.words()
    orders[0] = _unigrams(orders[0], words, path)
    for ngrams in orders:
        np.abs(ngrams.rows, out=ngrams.rows)  # `_START` becomes `END`.
    listed = sum(len(ngrams.rows) for ngrams in orders)
    table = from_lists(orders)
    if repeats := listed - sum(
        np.count_nonzero(~np.isnan(level.log_probability)) for level in table.levels
    ):
        warn(f"{path} repeats {repeats:,} n-grams; the first line of each counts, as in KenLM")
    return Arpa(table, words, preamble, start_log10)
