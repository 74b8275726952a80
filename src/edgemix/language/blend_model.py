"""A blend of language models, over the union of their words."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import UNKNOWN, Array
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.interpolation import LinearInterpolation
from edgemix.engine.static import StaticModel
from edgemix.language import backoff_model, class_model, compact_model, mixture_model
from edgemix.language.class_model import ClassModel
from edgemix.language.mixture_model import Contribution, OnlineModel, Widened
from edgemix.language.model import LanguageModel

KIND = "blend"
Restorer = Callable[[Vocabulary, Preparation, storage.Stored], LanguageModel]


def _check_weights(weights: Array, members: int) -> None:
    storage.require_array(weights, np.float64, (members,), "weights")
    storage.require(weights.min() >= 0 and np.isclose(weights.sum(), 1), "weights")


class Blend(OnlineModel):
    """A weighted sum of language models, over the words of all of them.

    Get one from `edgemix.blend`, or from `edgemix.train` with `classes`. Its mixtures learn and
    adapt, and its back-off models stay as they are. `explain` gives the members' paths one after
    another, with each weight multiplied by the member's.

    Examples
    --------
    >>> model = edgemix.train("examples/story.txt", classes=5)
    >>> model.info()["members"]
    ['edge', '5 classes']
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
        numbers = [member._vocabulary.encode(self.words) for member in members]
        self._blended = LinearInterpolation([m._engine for m in members], weights, numbers)

    @classmethod
    def _restore(
        cls,
        vocabulary: Vocabulary,
        preparation: Preparation,
        stored: storage.Stored,
    ) -> "Blend":
        members = []
        for index, (kind, about) in enumerate(stored.about["members"]):
            arrays = storage.named_within(stored.arrays, str(index))
            own = Vocabulary.from_array(arrays["words"]) if "words" in arrays else vocabulary
            storage.require(vocabulary.extended(own.words) is vocabulary, "words")
            members.append(restore_kind(own, preparation, storage.Stored(kind, about, arrays)))
            if isinstance(engine := members[-1]._engine, StaticModel) and "history" in arrays:
                engine.history = arrays["history"]
                storage.require_array(engine.history, np.int32, (None,), "history")
                storage.require(storage.within(engine.history, 0, len(own)), "history")
        weights = np.array(stored.about["weights"], np.float64)
        _check_weights(weights, len(members))
        return cls(vocabulary, preparation, members, weights)

    @property
    def weights(self) -> tuple[float, ...]:
        """Each member's weight, as a tuple of floats that sum to 1."""
        return tuple(self._blended.weights.tolist())

    def classes(self) -> list[list[list[str]]]:
        """List the word classes of the class-based members.

        Returns
        -------
        list of list of list of str
            For each class-based member, the words of each of its classes, the commonest first.
            The list is empty if there is no such member.
        """
        return [
            classes
            for member in self._members
            if isinstance(member, Blend | ClassModel)
            for classes in (member.classes() if isinstance(member, Blend) else [member.classes()])
        ]

    def info(self) -> dict[str, Any]:
        """Describe the blend.

        Returns
        -------
        dict
            As for any `LanguageModel`, with the `weights` and a short name for each of `members`.
        """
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
        return any(member._learns for member in self._online_members)

    @property
    def _online_members(self) -> list[OnlineModel]:
        return [member for member in self._members if isinstance(member, OnlineModel)]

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
            share = self._blended.share(index) if own[-1] == UNKNOWN else 1.0
            rows += [
                Contribution(*step[:2], step.probability * share, step.weight * weight)
                for step in path
            ]
        return rows

    def _add_words(self, words: Sequence[str], coming: Array, widened: Widened) -> None:
        for member in self._online_members:
            member._add_words(words, coming, widened)
        self._widen(words, widened)
        numbers = [member._vocabulary.encode(words) for member in self._members]
        self._blended.add_words(len(self._vocabulary), self._vocabulary.encode(words), numbers)

    def _lacks(self, words: Sequence[str]) -> Array:
        return np.any([m._lacks(words) for m in self._online_members if m._learns], axis=0)

    def _check(self) -> None:
        _check_weights(self._blended.weights, len(self._members))
        for member in self._online_members:
            member._check()

    def _stored(self) -> storage.Stored:
        members, parts = [], {}
        for index, member in enumerate(self._members):
            kind, about, arrays = member._stored()
            words = {} if member.words == self.words else {"words": member._vocabulary.as_array()}
            members.append([kind, about])
            parts[str(index)] = {**arrays, **words}
            if isinstance(engine := member._engine, StaticModel) and len(engine.history):
                parts[str(index)]["history"] = engine.history
        about = {"depth": self.depth, "members": members, "weights": list(self.weights)}
        return storage.Stored(KIND, about, storage.prefixed(parts))


def restore_kind(
    vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
) -> LanguageModel:
    """The language model of whatever kind was stored."""
    kinds: dict[str, Restorer] = {
        KIND: Blend._restore,
        mixture_model.KIND: mixture_model.MixtureModel._restore,
        backoff_model.KIND: backoff_model.BackoffModel._restore,
        class_model.KIND: ClassModel._restore,
        compact_model.KIND: compact_model.CompactModel._restore,
    }
    return kinds[stored.kind](vocabulary, preparation, stored)
