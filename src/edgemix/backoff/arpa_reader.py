"""Reading ARPA files as other toolkits write them."""

import math
import re
import warnings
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
from edgemix.base.arrays import END, RESERVED_WORDS, START_WORD, UNKNOWN, Array
from edgemix.base.errors import EdgemixError, EdgemixWarning
from edgemix.base.files import PathLike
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
        for chunk in chunks(member, encoding):
            stripped = enumerate(map(bytes.strip, chunk.data.split(b"\n")), chunk.first_line)
            yield from (item for item in stripped if item[1])


def _preamble(lines: Iterator[tuple[int, bytes]], path: PathLike) -> list[str]:
    preamble: list[str] = []
    try:
        while len(preamble) < _MOST_PREAMBLE and (item := next(lines, None)):
            if item[1] == b"\\data\\":
                return preamble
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
    order, section = 0, _Section()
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
                    numbers.setdefault(fields[1], len(numbers) - 1)
                section.words.extend([numbers[word] for word in fields[1 : order + 1]])
                section.logs.append(max(log, _LEAST_LOG10))
                section.backoffs.append(max(backoff, _LEAST_LOG10))
        except (ValueError, KeyError) as error:
            cause = "a word is not among the 1-grams" if isinstance(error, KeyError) else error
            raise EdgemixError(f"{path}, line {number}: {cause}; mend the ARPA file") from None
    found = [len(section.logs) for section in sections]
    if not found or found + [0] * (len(declared) - len(found)) != declared:
        raise EdgemixError(
            f"{path} is damaged or cut short: it declares {declared} n-grams and holds {found}; "
            "get a fresh copy"
        )
    return sections


def _usable(section: _Section, order: int) -> _Ngrams:
    rows = np.array(section.words, np.int32).reshape(-1, order)
    usable = (rows[:, 1:] != _START).all(axis=1) & (rows[:, :-1] != END).all(axis=1)
    logs, backoffs = (np.array(v)[usable] * math.log(10) for v in (section.logs, section.backoffs))
    return _Ngrams(rows[usable], logs, backoffs)


def _unigrams(listed: _Ngrams, alphabet: int, path: PathLike) -> _Ngrams:
    logs, backoffs = np.full(alphabet, np.nan, np.float32), np.zeros(alphabet, np.float32)
    words = listed.rows[:, 0]
    logs[words[words != _START]] = listed.logs[words != _START]
    backoffs[np.abs(words[words != END])] = listed.backoffs[words != END]  # `<s>` becomes `END`.
    for word in np.flatnonzero(np.isnan(logs)):
        message = f"{path} has no {RESERVED_WORDS[word]}; it gets log10 p = {_LEAST_LOG10:g}"
        warnings.warn(message, EdgemixWarning, stacklevel=2)
        logs[word] = _LEAST_LOG10 * math.log(10)
    return _Ngrams(np.arange(alphabet, dtype=np.int32)[:, None], logs, backoffs)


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
    numbers = {START_WORD.encode(): _START}
    numbers |= {word.encode(): number for number, word in enumerate(RESERVED_WORDS)}
    with closing(_lines(path, encoding)) as lines:  # type: ignore[type-var]
        preamble = _preamble(lines, path)
        sections = _parse(lines, path, numbers)
    orders = [_usable(section, order) for order, section in enumerate(sections, 1)]
    del sections
    words = [word.decode() for word in numbers][1:]
    if UNKNOWN not in orders[0].rows and b"<UNK>" in numbers:  # the CMU toolkit's spelling
        capital = numbers[b"<UNK>"]
        del words[capital]
        for ngrams in orders:
            ngrams.rows[ngrams.rows == capital] = UNKNOWN
            ngrams.rows[ngrams.rows > capital] -= 1
    orders[0] = _unigrams(orders[0], len(words), path)
    for ngrams in orders:
        ngrams.rows[ngrams.rows == _START] = END
    return Arpa(_table(orders), words, preamble)
