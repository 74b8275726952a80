"""Surprisal, -log2 P, in a table that has a row for each word as written, or for each token."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.jit import stream_threads
from edgemix.corpus.io.records import Batch, apart_from_faults, in_groups, names_beside
from edgemix.language.scores import ScoreFunction
from edgemix.language.text import Reader
from edgemix.language.token_table import TokenizedBatch, TokenTable, tokenize_batch

if TYPE_CHECKING:
    import pandas as pd

_WORD = re.compile(r"\S+")
_TOKENIZED_WORD = re.compile(r"[^ \t-\r]+")  # Here a no-break space is part of a token.


class Rows(NamedTuple):
    """Some rows of the table. Each goes on with the `fields` of its `record`, if there are any."""

    columns: dict[str, Array]
    fields: Sequence[Mapping[str, Any]]
    record: Array


class Surprisal(NamedTuple):
    """What a model needs to score items."""

    reader: Reader
    score: ScoreFunction
    mean_depths: Callable[[Array], Array] | None
    threads: int

    def word_pattern(self, is_split: bool = False) -> re.Pattern[str]:
        """What a word as written is."""
        return _TOKENIZED_WORD if is_split or self.reader.tokenizer.preparation.tokenized else _WORD

    def rows(self, batches: Iterable[Batch], by: str) -> Iterator[Rows]:
        """A row for each word or token, and one with no score for an item that cannot be read."""
        first = 0
        pieces = self._tokenized(own for batch in batches for own in self._as_written(batch))
        for batch, columns in stream_threads(
            lambda piece: (piece[0], self._columns(by, *piece)), pieces, self.threads
        ):
            fields = [
                {name: value for name, value in record.fields.items() if name != record.column}
                for record in batch.records
            ]
            yield Rows(columns | {"item": columns["item"] + first}, fields, columns["item"])
            first += len(batch.texts)

    def _as_written(self, batch: Batch) -> Iterator[Batch]:
        """A list with a word such as `noon.`, which the model knows only in pieces, is a string."""
        if not batch.is_split:
            yield batch
            return
        listed = set(" ".join(batch.texts).split(" "))
        written, start = set(filter(self.reader.would_split, listed)), 0
        for is_split, run in groupby(batch.texts, lambda text: written.isdisjoint(text.split(" "))):
            stop = start + len(list(run))
            yield batch.part(start, stop)._replace(is_split=is_split)
            start = stop

    def _tokenized(
        self, batches: Iterable[Batch]
    ) -> Iterator[tuple[Batch, TokenizedBatch | None, Array]]:
        tokenize = partial(tokenize_batch, tokenizer=self.reader.tokenizer)
        for batch in chain.from_iterable(map(_smaller, batches)):
            for part, found in apart_from_faults(batch, tokenize):
                yield part, found, self.reader.numbered(found.tokens) if found else np.zeros(0)

    def _columns(
        self, by: str, batch: Batch, tokenized: TokenizedBatch | None, numbers: Array
    ) -> dict[str, Array]:
        if tokenized is None:
            first, nothing = np.zeros(1, np.int64), np.full(1, np.nan)
            depth = {"depth": nothing} if by == "token" else {}
            table = TokenTable(first, [""], first)
            return table.columns(bits=nothing, unknown=np.zeros(1, np.bool_), **depth)
        logs = self.score(numbers, tokenized.tokens) if len(numbers) else np.zeros(0)
        bits, unknown = -logs.astype(np.float64) / math.log(2), numbers == UNKNOWN
        if by == "word":
            return _by_word(tokenized, bits, unknown, self.word_pattern(batch.is_split))
        depths = np.full(len(numbers), np.nan)
        if self.mean_depths and len(numbers):
            depths = self.mean_depths(numbers)
        table = TokenTable(tokenized.tokens, self.reader.spellings, tokenized.item)
        return table.columns(bits=bits, unknown=unknown, depth=depths)


def _smaller(batch: Batch) -> Iterator[Batch]:
    """A word's row takes far more memory than its token."""
    groups = list(in_groups(range(len(batch.texts)), lambda at: 4 * len(batch.texts[at])))
    return iter([batch.part(own[0], own[-1] + 1) for own in groups] or [batch])


def _by_word(
    tokenized: TokenizedBatch, bits: Array, unknown: Array, pattern: re.Pattern[str]
) -> dict[str, Array]:
    """Sum the tokens within each word. No token reaches over a space, so each has one word."""
    text, is_word = tokenized.chunk.text, tokenized.tokens != END
    words = pattern.findall(text)
    starts = np.fromiter(map(re.Match.start, pattern.finditer(text)), np.int64, len(words))
    word_of = np.searchsorted(starts, tokenized.offsets[is_word], "right") - 1
    return TokenTable(np.arange(len(words)), words, tokenized.chunk.item_at(starts)).columns(
        bits=np.bincount(word_of, bits[is_word], len(words)).astype(np.float64),
        unknown=np.bincount(word_of, unknown[is_word], len(words)) > 0,
    )


def as_frame(parts: Iterable[Rows], fields_first: bool) -> "pd.DataFrame":
    """The whole table."""
    import pandas as pd  # The command needs no table, and starts sooner without it.

    columns, fields, records = [], list[Mapping[str, Any]](), []
    for part in parts:
        columns.append(part.columns)
        records.append(part.record + len(fields))
        fields += part.fields or [{}] * (part.record.max(initial=0) + 1)
    table = pd.DataFrame({name: np.hstack([own[name] for own in columns]) for name in columns[0]})
    if not any(fields):
        return table
    others = pd.DataFrame(fields, dtype=object)  # A missing value must not make floats of ids.
    others = others.infer_objects().rename(columns=names_beside(others.columns, table.columns))
    others = others.take(np.hstack(records)).reset_index(drop=True)
    return pd.concat([others, table] if fields_first else [table, others], axis=1)
