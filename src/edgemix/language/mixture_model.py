"""Models over words that go on learning, and can explain themselves."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import START_WORD, Array
from edgemix.base.errors import EdgemixError
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.model import Evaluation, LanguageModel, ScoreFunction
from edgemix.language.text import Text, Words
from edgemix.mixture.online.checks import check_tree
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import NODES, TOKENS

KIND = "mixture"


class Contribution(NamedTuple):
    """One context on a path. The mixture predicts the sum of `weight * probability`."""

    context: tuple[str, ...]
    visits: int
    probability: float
    weight: float


def stored_settings(about: dict[str, Any]) -> MixtureSettings:
    """The settings among what a file says of a mixture."""
    return MixtureSettings(**{field.name: about[field.name] for field in fields(MixtureSettings)})


class OnlineModel(LanguageModel):
    """What mixtures and blends share."""

    def learn(
        self, text: Text, *, add_words: bool = False, progress: bool = False, **reading: Any
    ) -> Evaluation:
        """Learn from more text, and return how well each token was predicted before it was seen.

        New words count as `<unk>`, or with `add_words` join the vocabulary first. Bad text
        changes nothing.
        """
        self._require_learning("learn more")
        reader = self._new_reader()
        spelled = reader.whole(text, ReadOptions(**reading))
        self._walk = None
        self._engine.end_sentence()
        if add_words:
            self._take_in(reader.spellings, spelled)
        tokens = self._vocabulary.encode(reader.spellings).take(spelled)
        sums: list[float] = []
        self._learn(tokens, progress, lambda piece: sums.append(float(np.log(piece).sum())))
        return Evaluation._of([(tokens, sum(sums))])

    def learn_word(self, word: str) -> float:
        """Learn the next word of the current sentence, or `</s>`. Returns the ln p it was given."""
        self._require_learning("learn more")
        self._walk = None
        return math.log(self._engine.learn(np.array([self._word(word)], np.int32))[0])

    def explain(self, word: str, context: Words = ()) -> list[Contribution]:
        """Each context on the path, shortest first. One that adds nothing may be left out."""
        return self._explain(self._context(context), self._word(word))

    @abstractmethod
    def _explain(self, context: Array, word: int) -> list[Contribution]: ...

    @abstractmethod
    def _take_in(self, words: Sequence[str], coming: Array) -> None:
        """Add the new ones of `words`. The `coming` text is indices into them."""

    @property
    def _learns(self) -> bool:
        return True

    def _require_learning(self, ability: str) -> None:
        if not self._learns:
            raise EdgemixError(f"a blend of back-off models cannot {ability}; add a mixture to it")

    def _spelled(self, context: Array) -> list[str]:
        return [START_WORD, *(self.words[number] for number in context[1:])]

    def _learn(self, tokens: Array, progress: bool, told: Callable[[Array], object] = len) -> None:
        """`told` gets what was predicted for each piece before it was seen."""
        with (
            progress_bar("learning", len(tokens), progress) as bar,
            closing(self._engine.learn_parallel(tokens)) as pieces,
        ):
            for probabilities in pieces:
                bar.update(len(probabilities))
                told(probabilities)

    def _scorer(self, adapt: str) -> ScoreFunction:
        if adapt != "none":
            self._require_learning("adapt")
        predict = (self._engine if adapt == "none" else self._engine.copy()).evaluator(adapt)
        return lambda tokens: np.log(predict(tokens))


class MixtureModel(OnlineModel):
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
        settings = stored_settings(stored.about)
        check_tree(stored.arrays, len(vocabulary), settings.depth)
        return cls(vocabulary, preparation, OnlineMixture(len(vocabulary), settings, stored.arrays))

    @property
    def _engine(self) -> OnlineMixture:
        return self._mixture

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        history = self._spelled(context)
        return [
            Contribution(tuple(history[len(history) - depth :]), *row)
            for depth, row in enumerate(self._mixture.explain(context, word))
        ]

    def _take_in(self, words: Sequence[str], coming: Array) -> None:
        if (wider := self._vocabulary.extended(words)) is not self._vocabulary:
            self._mixture.add_words(len(wider))
            self._use(wider)

    def _stored(self) -> storage.Stored:
        used = self._mixture.tree.used.tolist()
        about = asdict(self._mixture.settings) | {"tokens": used[TOKENS], "nodes": used[NODES]}
        return storage.Stored(KIND, about, self._mixture.arrays())
