"""A text read item by item, so that each token can be traced to its line, record or list item."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.io.records import Batch
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.language.text import NO_WORDS, ItemChunk, Text, item_batches

if TYPE_CHECKING:
    import pandas as pd


class TokenizedBatch(NamedTuple):
    """A batch's tokens, with the item of each and its word's offset in `chunk.text`."""

    chunk: ItemChunk
    tokens: Array  # indices into the tokenizer's words
    item: Array
    offsets: Array


def tokenize_batch(batch: Batch, tokenizer: Tokenizer) -> TokenizedBatch:
    """Tokenize items. Each ends a sentence, and one with no words has no tokens."""
    chunk = ItemChunk(batch, tokenizer.preparation.paragraphs)
    tokens, offsets = tokenizer.encode_with_offsets(chunk, as_words=batch.is_split)
    return TokenizedBatch(chunk, tokens, chunk.item_at(offsets), offsets)


class TokenTable(NamedTuple):
    """Rows in the text's order: each one's index into `spellings`, and its item."""

    tokens: Array
    spellings: list[str]
    item: Array

    def columns(self, **more: Array) -> dict[str, Array]:
        """`item`, `position` in the item from 0 and `word`, and then `more`."""
        starts = np.flatnonzero(np.diff(self.item, prepend=-1))
        first = np.repeat(starts, np.diff(starts, append=len(self.item)))
        words = np.array([self.spellings[token] for token in self.tokens.tolist()], object)
        own = {"item": self.item, "position": np.arange(len(self.item)) - first, "word": words}
        return own | more

    def frame(self, **more: Array) -> "pd.DataFrame":
        """The same as a table."""
        import pandas as pd  # Most commands need no table, and start sooner without it.

        return pd.DataFrame(self.columns(**more))


def read_token_table(text: Text, preparation: Preparation, reading: ReadOptions) -> TokenTable:
    """The tokens that training would read, sentence ends included. This needs no model."""
    tokenizer, tokens, items, first = Tokenizer(preparation), [], [], 0
    for batch in item_batches(text, reading, preparation.paragraphs):
        tokenized = tokenize_batch(batch, tokenizer)
        tokens.append(tokenized.tokens)
        items.append(tokenized.item + first)
        first += len(batch.texts)
    if not any(map(len, tokens)):
        raise EdgemixError(NO_WORDS)
    return TokenTable(np.concatenate(tokens), tokenizer.words, np.concatenate(items))
