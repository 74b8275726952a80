"""A text's scores: in all, for each sentence, or for each line or record."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array, sentence_bounds
from edgemix.base.errors import EdgemixError
from edgemix.base.unknown_words import warn_of_unknown_words
from edgemix.corpus.io.records import Batch
from edgemix.language.text import NO_WORDS, Reader
from edgemix.language.token_table import tokenize_batch

ScoreFunction = Callable[[Array], Array]  # from whole sentences to each token's ln p
_MAX_LOG = 700  # An ARPA file can hold probabilities whose inverse no float does.


def _perplexity(log_probability: float, tokens: int) -> float:
    return math.exp(min(-log_probability / tokens, _MAX_LOG))


@dataclass(frozen=True)
class Evaluation:
    """How well a model predicted a text.

    Attributes
    ----------
    perplexity : float
        ``exp(-log_probability / tokens)``. Lower is better.
    log_probability : float
        The natural logarithm of the whole text's probability.
    tokens : int
        The number of words, unknown ones too, and of sentence ends.
    unknown : int
        How many of the words were scored as ``<unk>``.
    sentences : int
        The number of sentences.
    """

    perplexity: float
    log_probability: float
    tokens: int
    unknown: int
    sentences: int

    @classmethod
    def _of(cls, pieces: Iterable[tuple[Array, float]]) -> "Evaluation":
        totals = _Totals()
        for numbers, log_probability in pieces:
            totals.count(numbers, log_probability)
        return totals.evaluation()


class ScoredSentence(NamedTuple):
    """One sentence's scores.

    Attributes
    ----------
    words : list of str
        Its tokens, of which the last is ``</s>``. An unknown word keeps its spelling.
    log_probabilities : list of float
        Each token's ln P.
    unknown : list of bool
        Whether each token was scored as ``<unk>``.
    """

    words: list[str]
    log_probabilities: list[float]
    unknown: list[bool]


class ScoredItem(NamedTuple):
    """The scores of one line, record or list item, over all its sentences.

    Attributes
    ----------
    text : str
        The item's text. A list of words is joined by spaces.
    log_probability : float
        The sum of `log_probabilities`.
    perplexity : float
        The perplexity of the item alone.
    words : list of str
        Its tokens, with ``</s>`` after each sentence. A blank item is one empty sentence.
    log_probabilities : list of float
        Each token's ln P.
    unknown : list of bool
        Whether each token was scored as ``<unk>``.
    fields : mapping
        All the fields of a record from a CSV or JSON file. Other items have none.
    """

    text: str
    log_probability: float
    perplexity: float
    words: list[str]
    log_probabilities: list[float]
    unknown: list[bool]
    fields: Mapping[str, Any]


@dataclass
class _Totals:
    log_probability: float = 0.0
    unknown_log_probability: float = 0.0
    tokens: int = 0
    unknown: int = 0
    sentences: int = 0

    def count(self, numbers: Array, log_probability: float) -> None:
        self.log_probability += log_probability
        self.tokens += len(numbers)
        self.unknown += int(np.count_nonzero(numbers == UNKNOWN))
        self.sentences += int(np.count_nonzero(numbers == END))

    def add(self, numbers: Array, logs: Array) -> None:
        self.count(numbers, float(logs.sum()))
        self.unknown_log_probability += float(logs[numbers == UNKNOWN].sum())

    def evaluation(self) -> Evaluation:
        if self.tokens == 0:
            raise EdgemixError(NO_WORDS)
        perplexity = _perplexity(self.log_probability, self.tokens)
        return Evaluation(
            perplexity, self.log_probability, self.tokens, self.unknown, self.sentences
        )

    def warn_if_misleading(self) -> None:
        if self.unknown:
            known_log = self.log_probability - self.unknown_log_probability
            of_known = _perplexity(known_log, self.tokens - self.unknown)
            inflation = self.evaluation().perplexity / of_known
            warn_of_unknown_words(self.unknown / self.tokens, inflation=inflation)


def evaluate(scored: Iterable[tuple[Array, Array]]) -> Evaluation:
    """Sum a text's pieces, each its tokens and their ln p."""
    totals = _Totals()
    for numbers, logs in scored:
        totals.add(numbers, logs)
    totals.warn_if_misleading()
    return totals.evaluation()


def _cut(
    bounds: Array, spellings: list[str], spelled: Array, numbers: Array, logs: Array
) -> Iterator[ScoredSentence]:
    words = [spellings[index] for index in spelled.tolist()]
    values, unknown = logs.tolist(), (numbers == UNKNOWN).tolist()
    for start, stop in pairwise(bounds.tolist()):
        yield ScoredSentence(words[start:stop], values[start:stop], unknown[start:stop])


def score_sentences(
    pieces: Iterable[tuple[Array, Array]], reader: Reader, score: ScoreFunction
) -> Iterator[ScoredSentence]:
    """Each sentence in the `pieces` of a reader."""
    for numbers, spelled in pieces:
        yield from _cut(
            sentence_bounds(numbers), reader.spellings, spelled, numbers, score(numbers)
        )


def score_items(
    batches: Iterable[Batch], reader: Reader, score: ScoreFunction
) -> Iterator[ScoredItem]:
    """Exactly one answer for each item."""
    totals = _Totals()
    for batch in batches:
        tokenized = tokenize_batch(batch, reader.tokenizer)
        lengths = np.bincount(tokenized.item, minlength=len(batch.texts))
        spelled = np.insert(tokenized.tokens, np.cumsum(lengths)[lengths == 0], END)
        numbers = reader.numbered(spelled)
        totals.add(numbers, logs := score(numbers))
        bounds = np.append(0, np.cumsum(np.maximum(lengths, 1)))
        for index, scored in enumerate(_cut(bounds, reader.spellings, spelled, numbers, logs)):
            total = math.fsum(scored.log_probabilities)
            perplexity = _perplexity(total, len(scored.words))
            fields = batch.records[index].fields if batch.records else {}
            yield ScoredItem(batch.texts[index], total, perplexity, *scored, fields)
    totals.warn_if_misleading()
