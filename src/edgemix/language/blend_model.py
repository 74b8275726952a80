"""A blend of language models, over the union of their words."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import Array
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.interpolation import LinearInterpolation
from edgemix.language.class_model import ClassModel
from edgemix.language.mixture_model import Contribution, OnlineModel
from edgemix.language.model import LanguageModel

KIND = "blend"
Restorer = Callable[[Vocabulary, Preparation, storage.Stored], LanguageModel]


class Blend(OnlineModel):
    """A weighted sum of models. Get one from `edgemix.blend`, or `edgemix.train` with `classes`.

    It learns and adapts as far as its members do. `explain` gives their paths one after another.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        preparation: Preparation,
        members: Sequence[LanguageModel],
        weights: Array | None,
    ) -> None:
        super().__init__(vocabulary, preparation)
        self._members = list(members)
        self._join(weights)

    @classmethod
    def _restore(
        cls,
        vocabulary: Vocabulary,
        preparation: Preparation,
        stored: storage.Stored,
        restore: Restorer,
    ) -> "Blend":
        members = []
        for index, (kind, about) in enumerate(stored.about["members"]):
            arrays = storage.named_within(stored.arrays, str(index))
            own = Vocabulary.from_array(arrays["words"]) if "words" in arrays else vocabulary
            storage.require(vocabulary.extended(own.words) is vocabulary, "words")
            members.append(restore(own, preparation, storage.Stored(kind, about, arrays)))
        weights = np.array(stored.about["weights"], np.float64)
        storage.require_array(weights, np.float64, (len(members),), "weights")
        storage.require(weights.min() >= 0 and np.isclose(weights.sum(), 1), "weights")
        return cls(vocabulary, preparation, members, weights)

    @property
    def weights(self) -> tuple[float, ...]:
        """Each member's. They sum to 1."""
        return tuple(self._blended.weights.tolist())

    def classes(self) -> list[list[list[str]]]:
        """For each class-based member, the words of each class, the commonest first."""
        return [
            classes
            for member in self._members
            if isinstance(member, Blend | ClassModel)
            for classes in (member.classes() if isinstance(member, Blend) else [member.classes()])
        ]

    def info(self) -> dict[str, Any]:
        """What the model is, how its text is prepared, and its size."""
        about = super().info()
        names = [
            f"{own['classes']} classes" if "classes" in own else own.get("model", kind)
            for kind, own in about["members"]
        ]
        return about | {"members": names}

    @property
    def _engine(self) -> LinearInterpolation:
        return self._blended

    @property
    def _learns(self) -> bool:
        return any(isinstance(member, OnlineModel) and member._learns for member in self._members)

    def _join(self, weights: Array | None) -> None:
        numbers = [member._vocabulary.encode(self.words) for member in self._members]
        self._blended = LinearInterpolation(
            [member._engine for member in self._members], weights, numbers
        )

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        rows = []
        for index, (member, weight) in enumerate(zip(self._members, self.weights, strict=True)):
            own = self._blended.translated(index, np.append(context, np.int32(word)))
            if isinstance(member, OnlineModel):
                path = member._explain(own[:-1], int(own[-1]))
            else:
                probability = float(member._engine.next_probabilities(own[:-1], own[-1:])[0])
                seen = self._spelled(context)[max(len(context) - member.depth, 0) :]
                path = [Contribution(tuple(seen), 0, probability, 1.0)]
            share = float(self._blended.shares[index, word])
            rows += [
                Contribution(*step[:2], step.probability * share, step.weight * weight)
                for step in path
            ]
        return rows

    def _take_in(self, words: Sequence[str], coming: Array) -> None:
        for member in self._members:
            if isinstance(member, OnlineModel):
                member._take_in(words, coming)
        self._use(self._vocabulary.extended(words))
        self._join(self._blended.weights)

    def _stored(self) -> storage.Stored:
        members, parts = [], {}
        for index, member in enumerate(self._members):
            kind, about, arrays = member._stored()
            words = {} if member.words == self.words else {"words": member._vocabulary.as_array()}
            members.append([kind, about])
            parts[str(index)] = {**arrays, **words}
        about = {"depth": self.depth, "members": members, "weights": list(self.weights)}
        return storage.Stored(KIND, about, storage.prefixed(parts))
