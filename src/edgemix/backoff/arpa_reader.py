"""Reading ARPA files as other toolkits write them."""

import math
import re
from array import array
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from edgemix.backoff.table import (
    ABSENT,
    MAX_ORDER,
    BackoffTable,
    Level,
    context_bounds,
    find_ngrams,
)
from edgemix.base.arrays import CAPITAL_UNKNOWN, END, RESERVED_WORDS, START_WORD, UNKNOWN, Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.base.storage import starts_as_saved
from edgemix.corpus.archives import members
from edgemix.corpus.decoding import chunks

_START = -1  # `<s>`, until n-grams that can never match have been dropped
_LEAST_LOG10 = -100.0  # as KenLM scores a missing <unk>
_MOST_PREAMBLE = 1000
_COUNT = re.compile(rb"ngram\s+(\d+)\s*=\s*(\d+)")
_HEADING = re.compile(rb"\\(\d+)-grams:")


class Arpa(NamedTuple):
    """A file's model, its words by number, and the lines before `\\data\\`."""

    table: BackoffTable
    words: list[str]
    preamble: list[str]


@dataclass
class _Section:
    words: "array[int]" = field(default_factory=lambda: array("i"))
    logs: "array[float]" = field(default_factory=lambda: array("f"))
    backoffs: "array[float]" = field(default_factory=lambda: array("f"))


class _Ngrams(NamedTuple):
    rows: Array
    logs: Array
    backoffs: Array


def _lines(path: PathLike, encoding: str) -> Iterator[tuple[int, bytes]]:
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
        for chunk in chunks(member, encoding):
            stripped = enumerate(map(bytes.strip, chunk.data.split(b"\n")), chunk.first_line)
            yield from (item for item in stripped if item[1])


def _preamble(lines: Iterator[tuple[int, bytes]], path: PathLike) -> list[str]:
    preamble: list[str] = []
    try:
        while len(preamble) < _MOST_PREAMBLE and (item := next(lines, None)):
            if item[1] == b"\\data\\":
                return preamble
            if item[1] in (b"iARPA", b"qARPA") or item[1].startswith(
                (b"qARPA ", b"blmt ", b"Qblmt ")
            ):
                raise EdgemixError(
                    f"{path} is in a format of IRSTLM's own, whose numbers are not ARPA's; "
                    "convert it with `compile-lm --text=yes`"
                )
            preamble.append(item[1].decode())
    except EdgemixError as error:
        if "NUL byte" not in str(error):
            raise
    raise EdgemixError(f"{path} is not an edgemix model or an ARPA file; check the path")


def _parse(
    lines: Iterator[tuple[int, bytes]], path: PathLike, numbers: dict[bytes, int]
) -> list[_Section]:
    declared: list[int] = []
    sections: list[_Section] = []
    order, section, ended = 0, _Section(), True
    for number, line in lines:
        try:
            if line == b"\\end\\":
                break
            if line.startswith(b"\\") and (heading := _HEADING.fullmatch(line)):
                order, section = order + 1, _Section()
                sections.append(section)
                if int(heading[1]) != order or order > MAX_ORDER:
                    raise ValueError(f"expected order {order}, and at most {MAX_ORDER}")
            elif order == 0:
                if not (count := _COUNT.fullmatch(line)):
                    raise ValueError("expected a line such as 'ngram 1=100'")
                declared.append(int(count[2]))
            else:
                fields = line.split()
                if not 1 <= len(fields) - order <= 2:
                    raise ValueError(f"expected a number, {order} words and perhaps a weight")
                log, backoff = float(fields[0]), float(fields[-1]) if fields[order + 1 :] else 0.0
                if not (log < 1e-3 and backoff < -_LEAST_LOG10):
                    raise ValueError("the probability is above 1, or a value is no number")
                if order == 1:
                    numbers.setdefault(fields[1], len(numbers) - 2)
                section.words.extend([numbers[word] for word in fields[1 : order + 1]])
                section.logs.append(log)
                section.backoffs.append(backoff)
        except (ValueError, KeyError) as error:
            cause = "a word is not among the 1-grams" if isinstance(error, KeyError) else error
            raise EdgemixError(f"{path}, line {number}: {cause}; mend the ARPA file") from None
    else:
        ended = False
    found = [len(section.logs) for section in sections]
    if not found or found + [0] * (len(declared) - len(found)) != declared:
        raise EdgemixError(
            f"{path} is damaged or cut short: it declares {declared} n-grams and holds {found}; "
            "get a fresh copy"
        )
    if not ended:
        warn(f"{path} does not end with \\end\\, so its last line may be cut short")
    return sections


def _usable(section: _Section, order: int, path: PathLike) -> _Ngrams:
    rows = np.array(section.words, np.int32).reshape(-1, order)
    usable = (rows[:, 1:] != _START).all(axis=1) & (rows[:, :-1] != END).all(axis=1)
    with np.errstate(over="ignore"):
        logs, backoffs = (
            np.array(v)[usable] * math.log(10) for v in (section.logs, section.backoffs)
        )
    rows = rows[usable]
    # The probability of <s> and a weight after </s> are never used.
    for values, unused in ((logs, _START), (backoffs, END)):
        if zeros := np.count_nonzero(np.isinf(values) & (rows[:, -1] != unused)):
            warn(f"{path}: {zeros} values of its {order}-grams are -inf, and get {_LEAST_LOG10:g}")
        values[np.isinf(values)] = _LEAST_LOG10 * math.log(10)
    return _Ngrams(rows, logs, backoffs)


def _unigrams(listed: _Ngrams, names: list[str], path: PathLike) -> _Ngrams:
    # As in KenLM, a word's first line counts, but the unknown word's last.
    words, lines, counts = np.unique(listed.rows[:, 0], return_index=True, return_counts=True)
    lines[words == UNKNOWN] = np.flatnonzero(listed.rows[:, 0] == UNKNOWN)[-1:]
    if repeated := [[*names, START_WORD][word] for word in words[counts > 1][:5]]:
        warn(f"{path} lists {', '.join(repeated)} more than once; one line counts, as in KenLM")
    logs, backoffs = np.full(len(names), np.nan, np.float32), np.zeros(len(names), np.float32)
    logs[words[words != _START]] = listed.logs[lines[words != _START]]
    backoffs[np.abs(words[words != END])] = listed.backoffs[lines[words != END]]  # <s> is `END`.
    for word in np.flatnonzero(np.isnan(logs)):
        warn(f"{path} has no {RESERVED_WORDS[word]}; it gets log10 p = {_LEAST_LOG10:g}")
        logs[word] = _LEAST_LOG10 * math.log(10)
    return _Ngrams(np.arange(len(names), dtype=np.int32)[:, None], logs, backoffs)


def _table(orders: list[_Ngrams]) -> BackoffTable:
    """Sort each order. A pruned file may lack an n-gram's context, which is then added."""
    table, backoffs = BackoffTable(), np.zeros(1, np.float32)
    for order, ngrams in enumerate(orders, 1):
        contexts = np.zeros(len(ngrams.rows), np.int32)
        for column, level in enumerate(table.levels):
            contexts = find_ngrams(level, contexts, ngrams.rows[:, column])
            if (contexts == ABSENT).any():
                missing = ngrams.rows[contexts == ABSENT, : column + 1]
                blank = np.zeros(len(missing), np.float32)
                joined = zip(orders[column], (missing, blank + np.nan, blank), strict=True)
                orders[column] = _Ngrams(*map(np.concatenate, joined))
                return _table(orders)
        keys = contexts.astype(np.int64) << 32 | ngrams.rows[:, order - 1]
        kept = np.unique(keys, return_index=True)[1]
        bounds = context_bounds(contexts[kept], len(backoffs))
        table.levels.append(Level(ngrams.rows[kept, -1], ngrams.logs[kept], bounds, backoffs))
        backoffs = ngrams.backoffs[kept]
    return table


def read_arpa(path: PathLike, encoding: str = "utf-8") -> Arpa:
    """Read a plain or compressed ARPA file."""
    numbers = {START_WORD.encode(): _START, CAPITAL_UNKNOWN.encode(): UNKNOWN}
    numbers |= {word.encode(): number for number, word in enumerate(RESERVED_WORDS)}
    with closing(_lines(path, encoding)) as lines:  # type: ignore[type-var]
        preamble = _preamble(lines, path)
        sections = _parse(lines, path, numbers)
    orders = [_usable(section, order, path) for order, section in enumerate(sections, 1)]
    del sections
    words = [word.decode() for word in numbers][2:]
    orders[0] = _unigrams(orders[0], words, path)
    for ngrams in orders:
        ngrams.rows[ngrams.rows == _START] = END
    listed = sum(len(ngrams.rows) for ngrams in orders)
    table = _table(orders)
    if repeats := listed - sum(
        np.count_nonzero(~np.isnan(level.log_probability)) for level in table.levels
    ):
        warn(f"{path} repeats {repeats:,} n-grams; the first line of each counts, as in KenLM")
    return Arpa(table, words, preamble)
