"""Surprisal, -log2 P, in a table that has a row for each word as written, or for each token."""

import math
import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.jit import stream_threads
from edgemix.corpus.io.records import Batch, names_beside
from edgemix.language.scores import ScoreFunction
from edgemix.language.text import Reader
from edgemix.language.token_table import TokenizedBatch, TokenTable, tokenize_batch

_WORD = re.compile(r"\S+")
_TOKENIZED_WORD = re.compile(r"[^ \t-\r]+")  # Here a no-break space is part of a token.


def _word_rows(
    tokenized: TokenizedBatch, bits: Array, unknown: Array, pattern: re.Pattern[str]
) -> pd.DataFrame:
    """Sum the tokens within each word. No token reaches over a space, so each has one word."""
    text, is_word = tokenized.chunk.text, tokenized.tokens != END
    words = pattern.findall(text)
    starts = np.fromiter(map(re.Match.start, pattern.finditer(text)), np.int64, len(words))
    word_of = np.searchsorted(starts, tokenized.offsets[is_word], "right") - 1
    return TokenTable(np.arange(len(words)), words, tokenized.chunk.item_at(starts)).frame(
        bits=np.bincount(word_of, bits[is_word], len(words)).astype(np.float64),
        unknown=np.bincount(word_of, unknown[is_word], len(words)) > 0,
    )


def _with_fields(table: pd.DataFrame, fields: list[dict[str, object]]) -> pd.DataFrame:
    """Repeat on each row the other fields of its item's record."""
    if not any(fields):
        return table
    others = pd.DataFrame(fields, dtype=object)  # A missing value must not make floats of ids.
    names = names_beside(others.columns, table.columns)
    others = others.infer_objects().rename(columns=names).take(table["item"].to_numpy())
    return pd.concat([table, others.reset_index(drop=True)], axis=1)


def surprisal_table(
    batches: Iterable[Batch],
    by: str,
    reader: Reader,
    score: ScoreFunction,
    mean_depths: Callable[[Array], Array] | None,
    threads: int,
) -> pd.DataFrame:
    """What `LanguageModel.surprisal` returns."""

    def tokenize(batch: Batch) -> tuple[Batch, TokenizedBatch, Array]:
        tokenized = tokenize_batch(batch, reader.tokenizer)
        return batch, tokenized, reader.numbered(tokenized.tokens)

    def rows(piece: tuple[Batch, TokenizedBatch, Array]) -> tuple[Batch, pd.DataFrame]:
        batch, tokenized, numbers = piece
        bits = -score(numbers, tokenized.tokens) / math.log(2) if len(numbers) else np.zeros(0)
        unknown = numbers == UNKNOWN
        if by == "word":
            is_split = batch.is_split or reader.tokenizer.preparation.tokenized
            pattern = _TOKENIZED_WORD if is_split else _WORD
            return batch, _word_rows(tokenized, bits, unknown, pattern)
        depth = mean_depths(numbers) if mean_depths and len(numbers) else np.nan
        spellings = reader.spellings.copy()  # The reading thread goes on adding to them.
        tokens = TokenTable(tokenized.tokens, spellings, tokenized.item)
        return batch, tokens.frame(bits=bits, unknown=unknown, depth=depth)

    tables: list[pd.DataFrame] = []
    fields: list[dict[str, object]] = []
    for batch, table in stream_threads(rows, map(tokenize, batches), threads):
        if len(table):
            tables.append(table.assign(item=table["item"] + len(fields)))
        fields += [
            {name: value for name, value in record.fields.items() if name != record.column}
            for record in batch.records
        ] or [{}] * len(batch.texts)
    tables = tables or [rows(tokenize(Batch([], str)))[1]]
    return _with_fields(pd.concat(tables, ignore_index=True), fields)
