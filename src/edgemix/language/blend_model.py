"""A blend of language models, over the union of their words."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import UNKNOWN, Array
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.interpolation import LinearInterpolation
from edgemix.language.class_model import ClassModel
from edgemix.language.kinds import KINDS as KINDS
from edgemix.language.mixture_model import Contribution, NewWords, OnlineModel
from edgemix.language.model import LanguageModel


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

    _KIND = "blend"
    _engine: LinearInterpolation

    def __init__(
        self,
        vocabulary: Vocabulary,
        preparation: Preparation,
        members: Sequence[LanguageModel],
        weights: Array | None,
    ) -> None:
        numbers = [member._vocabulary.encode(vocabulary.words) for member in members]
        engine = LinearInterpolation([member._engine for member in members], weights, numbers)
        super().__init__(vocabulary, preparation, engine)
        self._members = list(members)
        self._files = [file for member in members for file in member._files]
        self._learns = bool(self._learners)
        self._keeps_every_word = any(member._keeps_every_word for member in self._learners)
        self._count_cut_words()

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> Self:
        members, histories = [], []
        for index, (kind, about) in enumerate(stored.about["members"]):
            arrays = storage.named_within(stored.arrays, str(index))
            own = Vocabulary.from_array(arrays["words"]) if "words" in arrays else vocabulary
            storage.require(vocabulary.extended(own.words) is vocabulary, "words")
            part = storage.Stored(kind, about, arrays)
            members.append(KINDS[kind]._opened(own, preparation, part))
            histories.append(arrays.get("history", np.zeros(0, np.int32)))
            storage.require_array(histories[-1], np.int32, (None,), "history")
            storage.require(storage.within(histories[-1], 0, len(own)), "history")
        weights = np.array(stored.about["weights"], np.float64)
        storage.require_array(weights, np.float64, (len(members),), "weights")
        storage.require(weights.min() >= 0 and np.isclose(weights.sum(), 1), "weights")
        blend = cls(vocabulary, preparation, members, weights)
        blend._engine.histories = histories
        return blend

    @property
    def weights(self) -> tuple[float, ...]:
        """Each member's weight, as a tuple of floats that sum to 1."""
        return tuple(self._engine.weights.tolist())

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
    def _learners(self) -> list[OnlineModel]:
        return [own for own in self._members if isinstance(own, OnlineModel) and own._learns]

    def _twin(self, engine: Any) -> Self:
        twin, pairs = super()._twin(engine), zip(self._members, engine.members, strict=True)
        twin._members = [m._twin(own) if isinstance(m, OnlineModel) else m for m, own in pairs]
        return twin

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        rows = []
        for index, (member, weight) in enumerate(zip(self._members, self.weights, strict=True)):
            own = self._engine.translated(index, np.append(context, np.int32(word)))
            if isinstance(member, OnlineModel):
                path = member._explain(own[:-1], int(own[-1]))
            else:
                probability = float(member._engine.next_probabilities(own[:-1], own[-1:])[0])
                seen = self._spelled(context)[max(len(context) - member.depth, 0) :]
                path = [Contribution(tuple(seen), 0, probability, 1.0)]
            share = self._engine.share(index) if own[-1] == UNKNOWN else 1.0
            rows += [
                Contribution(*step[:2], step.probability * share, step.weight * weight)
                for step in path
            ]
        return rows

    def _add_words(self, new: NewWords) -> None:
        for member in self._learners:
            member._add_words(new)
        self._widen(new)
        numbers = [member._vocabulary.encode(new.words) for member in self._members]
        self._engine.add_words(len(self._vocabulary), self._vocabulary.encode(new.words), numbers)
        self._count_cut_words()

    def _count_cut_words(self) -> None:
        """A member's P(<unk>) is already divided among the blend's words that it lacks."""
        left = (own._cut_words * self._engine.share(n) for n, own in enumerate(self._members))
        self._cut_words = math.ceil(max(left))

    def _stored(self) -> storage.Stored:
        members, parts = [], {}
        for index, member in enumerate(self._members):
            kind, about, arrays = member._described()
            words = {} if member.words == self.words else {"words": member._vocabulary.as_array()}
            members.append([kind, about])
            parts[str(index)] = {**arrays, **words}
            if len(history := self._engine.histories[index]):
                parts[str(index)]["history"] = history
        about = {"depth": self.depth, "members": members, "weights": list(self.weights)}
        return storage.Stored(self._KIND, about, storage.prefixed(parts))


KINDS[Blend._KIND] = Blend  # It needs the table for its members, so it joins last.
