"""A text's scores: in all, for each sentence, or for each line or record."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array, sentence_bounds
from edgemix.corpus.io.records import Batch, apart_from_faults
from edgemix.language.text import UNREADABLE, Reader, item_sentences

# From whole sentences, in a model's numbers and as indices into spellings, to each token's ln p.
ScoreFunction = Callable[[Array, Array], Array]
_MAX_LOG = 700  # An ARPA file can hold probabilities whose inverse no float does.


def _perplexity(log_probability: float, tokens: int) -> float:
    return math.exp(min(-log_probability / max(tokens, 1), _MAX_LOG))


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
        How many of the words are outside the vocabulary.
    sentences : int
        The number of sentences.
    perplexity_without_unknown : float
        The perplexity of the other tokens alone, which KenLM calls "excluding OOVs".
    """

    perplexity: float
    log_probability: float
    tokens: int
    unknown: int
    sentences: int
    perplexity_without_unknown: float = math.nan  # The first release's pickles lack it.


class ScoredSentence(NamedTuple):
    """One sentence's scores.

    Attributes
    ----------
    words : list of str
        Its tokens, of which the last is ``</s>``. An unknown word keeps its spelling. There are
        none for a record that cannot be read.
    log_probabilities : list of float
        Each token's ln P. An unknown word gets its share of ``<unk>``'s probability.
    unknown : list of bool
        Whether each token is outside the vocabulary.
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
        The sum of `log_probabilities`. It is NaN if the item cannot be read, and then has no words.
    perplexity : float
        The perplexity of the item alone.
    words : list of str
        Its tokens, with ``</s>`` after each sentence. A blank item is one empty sentence.
    log_probabilities : list of float
        Each token's ln P. An unknown word gets its share of ``<unk>``'s probability.
    unknown : list of bool
        Whether each token is outside the vocabulary.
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


def evaluate(scored: Iterable[tuple[Array, Array]]) -> Evaluation:
    """Sum a text's pieces, each its tokens and their ln p."""
    total, of_unknown, tokens, unknown, sentences = 0.0, 0.0, 0, 0, 0
    for numbers, logs in scored:
        lost = logs[numbers == UNKNOWN]
        total, of_unknown = total + float(logs.sum()), of_unknown + float(lost.sum())
        tokens, unknown = tokens + len(numbers), unknown + len(lost)
        sentences += int(np.count_nonzero(numbers == END))
    without = _perplexity(total - of_unknown, tokens - unknown)
    return Evaluation(_perplexity(total, tokens), total, tokens, unknown, sentences, without)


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
        if spelled is UNREADABLE:
            yield ScoredSentence([], [], [])
        else:
            logs = score(numbers, spelled)
            yield from _cut(sentence_bounds(numbers), reader.spellings, spelled, numbers, logs)


def score_items(
    batches: Iterable[Batch], reader: Reader, score: ScoreFunction
) -> Iterator[ScoredItem]:
    """Exactly one answer for each item."""
    read = partial(item_sentences, reader.tokenizer)
    for batch, found in (own for whole in batches for own in apart_from_faults(whole, read)):
        fields = [record.fields for record in batch.records] or [{} for _ in batch.texts]
        if found is None:
            yield ScoredItem(batch.texts[0], math.nan, math.nan, [], [], [], fields[0])
            continue
        spelled, bounds = found[0], np.append(0, np.cumsum(found[1]))
        numbers = reader.numbered(spelled)
        logs = score(numbers, spelled)
        for index, scored in enumerate(_cut(bounds, reader.spellings, spelled, numbers, logs)):
            total = math.fsum(scored.log_probabilities)
            perplexity = _perplexity(total, len(scored.words))
            yield ScoredItem(batch.texts[index], total, perplexity, *scored, fields[index])
