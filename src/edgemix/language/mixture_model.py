"""Mixtures over words, which go on learning and can explain themselves."""

import math
from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from edgemix.backoff.table import BackoffTable
from edgemix.base import storage
from edgemix.base.arrays import START_WORD, Array
from edgemix.base.errors import EdgemixError
from edgemix.base.progress import progress_bar
from edgemix.corpus.formats import Reading
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.model import Evaluation, LanguageModel, Scorer
from edgemix.language.text import NO_WORDS, Text, Words
from edgemix.mixture.online.checks import check_tree
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.export import backoff_table
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import NODES, TOKENS

KIND = "mixture"


class Contribution(NamedTuple):
    """One context on a path. The mixture predicts the sum of `weight * probability`."""

    context: tuple[str, ...]
    visits: int
    probability: float
    weight: float


class MixtureModel(LanguageModel):
    """A mixture of all the edge-based, or all the node-based, prunings of a context tree."""

    def __init__(
        self, vocabulary: Vocabulary, preparation: Preparation, mixture: OnlineMixture
    ) -> None:
        super().__init__(vocabulary, preparation)
        self._mixture = mixture

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> "MixtureModel":
        settings = MixtureSettings(
            **{field.name: stored.about[field.name] for field in fields(MixtureSettings)}
        )
        check_tree(stored.arrays, len(vocabulary), settings.depth)
        return cls(vocabulary, preparation, OnlineMixture(len(vocabulary), settings, stored.arrays))

    @property
    def depth(self) -> int:
        """The most words of context that the model uses."""
        return self._mixture.settings.depth

    def learn(self, text: Text, *, progress: bool = False, **reading: Any) -> Evaluation:
        """Learn from more text, and return how well each token was predicted before it was seen.

        The vocabulary stays, so new words count as `<unk>`. Bad text changes nothing.
        """
        pieces = [numbers for numbers, _ in self._new_reader().pieces(text, Reading(**reading))]
        if not pieces:
            raise EdgemixError(NO_WORDS)
        tokens = np.concatenate(pieces)
        self._mixture.end_sentence()
        logs = map(np.log, self._learning(tokens, progress))
        return Evaluation._of([(tokens, sum(float(piece.sum()) for piece in logs))])

    def learn_word(self, word: str) -> float:
        """Learn the next word of the current sentence, or `</s>`. Returns the ln p it was given."""
        return math.log(self._mixture.learn(np.array([self._word(word)], np.int32))[0])

    def explain(self, word: str, context: Words = ()) -> list[Contribution]:
        """Each context on the path, shortest first. One that adds nothing may be left out."""
        numbers = self._context(context)
        history = [START_WORD, *(self.words[number] for number in numbers[1:])]
        return [
            Contribution(tuple(history[len(history) - depth :]), *row)
            for depth, row in enumerate(self._mixture.explain(numbers, self._word(word)))
        ]

    def _learning(self, tokens: Array, progress: bool) -> Iterator[Array]:
        with progress_bar("learning", len(tokens), progress) as bar:
            for probabilities in self._mixture.learning(tokens):
                bar.update(len(probabilities))
                yield probabilities

    def _scorer(self, adapt: str) -> Scorer:
        predict = (self._mixture if adapt == "none" else self._mixture.copy()).tester(adapt)
        return lambda tokens: np.log(predict(tokens))

    def _next(self, context: Array, words: Array) -> Array:
        return np.log(self._mixture.next_probabilities(context, words))

    def _table(self, order: int) -> BackoffTable:
        return backoff_table(self._mixture, order)

    def _stored(self) -> storage.Stored:
        used = self._mixture.tree.used.tolist()
        about = asdict(self._mixture.settings) | {"tokens": used[TOKENS], "nodes": used[NODES]}
        return storage.Stored(KIND, about, self._mixture.arrays())
