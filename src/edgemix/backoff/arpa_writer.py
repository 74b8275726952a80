"""Writing a back-off model as an ARPA file."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from edgemix.backoff import arpa_lines
from edgemix.backoff.building import with_values
from edgemix.backoff.table import BackoffTable, Level
from edgemix.base.arrays import CAPITAL_UNKNOWN, END, START_WORD, Array, blocks
from edgemix.base.errors import warn
from edgemix.base.files import PathLike
from edgemix.base.jit import available_threads, stream_threads
from edgemix.corpus.io.writing import written

START_LOG10 = -99  # `<s>` is never predicted.
_ROUNDING = 1e-6
_LINES_AT_ONCE = 1 << 16


def _section(table: BackoffTable, order: int, pool: Array, starts: Array) -> Iterator[bytes]:
    level = table.levels[order - 1]
    weights = table.levels[order].log_backoff if order < len(table.levels) else None
    if above := np.count_nonzero(level.log_probability > _ROUNDING):
        warn(f"{above:,} {order}-grams have a probability above 1, and are written with 1")
    if order == 1:  # Here `END` is two lines: `<s>` has its weight, and `</s>` its probability.
        weight = 0 if weights is None else weights[END] / math.log(10)
        yield f"{START_LOG10}\t{START_WORD}\t{weight:.7g}\n".encode()
    lengths = np.diff(starts)

    def lines(block: slice) -> bytes:
        rows = table.ngram_words(order, np.arange(block.start, block.stop))
        logs = np.minimum(level.log_probability[block], 0, dtype=np.float64) / math.log(10)
        own = np.zeros(0) if weights is None else np.where(rows[:, -1] == END, 0, weights[block])
        room = lengths.take(rows).sum() + 2 * arpa_lines.MOST_NUMBER_BYTES * len(rows)
        out, own = np.empty(room, np.uint8), own.astype(np.float64) / math.log(10)
        return out[: arpa_lines.lay_out(rows, logs, own, pool, starts, out)].tobytes()

    yield from stream_threads(lines, blocks(len(level.word), _LINES_AT_ONCE), available_threads())


def write_arpa(
    table: BackoffTable, words: Sequence[str], path: PathLike, comments: Iterable[str] = ()
) -> None:
    """Write `table`, compressed if `path` ends in .gz, .bz2, .xz or .zst."""
    if CAPITAL_UNKNOWN in words:
        warn(f"the model has a word {CAPITAL_UNKNOWN}, which KenLM takes for <unk>; retrain it")
    if len(table.levels) == 1:  # KenLM needs a section for bigrams, even an empty one.
        bounds, weights = np.zeros(len(words) + 1, np.int32), np.zeros(len(words), np.float32)
        table = BackoffTable([*table.levels, Level(bounds[:0], weights[:0], bounds, weights)])
    table, spelled = with_values(table), [f"{word} ".encode() for word in (*words, START_WORD)]
    pool, starts = np.frombuffer(b"".join(spelled), np.uint8), np.cumsum([0, *map(len, spelled)])
    sizes = [len(level.word) for level in table.levels]
    sizes[0] += 1
    with written(path) as file:
        header = [*(f"# {comment}" for comment in comments), "\\data\\"]
        header += [f"ngram {order}={size}" for order, size in enumerate(sizes, 1)]
        file.write("".join(f"{line}\n" for line in header).encode())
        for order in range(1, len(sizes) + 1):
            file.write(f"\n\\{order}-grams:\n".encode())
            for lines in _section(table, order, pool, starts):
                file.write(lines)
        file.write(b"\n\\end\\\n")
