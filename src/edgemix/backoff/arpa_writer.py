"""Writing a back-off model as an ARPA file."""

import bz2
import functools
import gzip
import lzma
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from edgemix.backoff.table import BackoffTable, Level
from edgemix.base.arrays import CAPITAL_UNKNOWN, END, START_WORD, Array, blocks
from edgemix.base.errors import warn
from edgemix.base.files import PathLike, atomic_stream
from edgemix.corpus.archives import zstd

_ROUNDING = 1e-6
_LINES_AT_ONCE = 1 << 16
_COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda raw: gzip.GzipFile("", "wb", 6, raw, mtime=0),
    ".bz2": functools.partial(bz2.BZ2File, mode="wb"),
    ".xz": functools.partial(lzma.LZMAFile, mode="wb"),
    ".zst": functools.partial(zstd.ZstdFile, mode="wb"),
}


def _section(table: BackoffTable, order: int, spellings: Array) -> Iterator[str]:
    level = table.levels[order - 1]
    weights = table.levels[order].log_backoff if order < len(table.levels) else None
    if order == 1:  # Here `END` is two lines: `<s>` has its weight, and `</s>` its probability.
        weight = 0 if weights is None else weights[END] / math.log(10)
        yield f"-99\t{START_WORD}\t{weight:.7g}\n"
    for block in blocks(len(level.word), _LINES_AT_ONCE):
        rows = table.ngram_words(order, np.arange(block.start, block.stop))
        logs = level.log_probability[block].astype(np.float64)
        for index in np.flatnonzero(np.isnan(logs)):  # only a context in the file it came from
            logs[index] = table.next_log_probabilities(rows[index, :-1], rows[index, -1:])[0]
        if above := np.count_nonzero(logs > _ROUNDING):
            warn(f"{above:,} {order}-grams have a probability above 1, and are written with 1")
        words = spellings[rows]
        if order > 1:
            words[rows[:, 0] == END, 0] = START_WORD
        columns = [(np.minimum(logs, 0) / math.log(10)).tolist(), map(" ".join, words.tolist())]
        line = "%.7g\t%s\n"
        if weights is not None:
            columns.append(np.where(rows[:, -1] == END, 0, weights[block] / math.log(10)).tolist())
            line = "%.7g\t%s\t%.7g\n"
        yield "".join([line % fields for fields in zip(*columns, strict=True)])


def write_arpa(
    table: BackoffTable, words: Sequence[str], path: PathLike, comments: Iterable[str] = ()
) -> None:
    """Write `table`, compressed if `path` ends in .gz, .bz2, .xz or .zst."""
    if CAPITAL_UNKNOWN in words:
        warn(f"the model has a word {CAPITAL_UNKNOWN}, which KenLM takes for <unk>; retrain it")
    if len(table.levels) == 1:  # KenLM needs a section for bigrams, even an empty one.
        bounds, weights = np.zeros(len(words) + 1, np.int32), np.zeros(len(words), np.float32)
        table = BackoffTable([*table.levels, Level(bounds[:0], weights[:0], bounds, weights)])
    sizes = [len(level.word) for level in table.levels]
    sizes[0] += 1
    compress = _COMPRESSORS.get(Path(path).suffix.lower(), nullcontext)
    with atomic_stream(path) as raw, compress(raw) as file:
        header = [*(f"# {comment}" for comment in comments), "\\data\\"]
        header += [f"ngram {order}={size}" for order, size in enumerate(sizes, 1)]
        file.write("".join(f"{line}\n" for line in header).encode())
        for order in range(1, len(sizes) + 1):
            file.write(f"\n\\{order}-grams:\n".encode())
            for text in _section(table, order, np.array(words, object)):
                file.write(text.encode())
        file.write(b"\n\\end\\\n")
