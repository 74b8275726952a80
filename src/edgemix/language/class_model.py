"""A class-based member over words. Users meet it only inside a blend."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import START_WORD, Array
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.mixture_model import Contribution, OnlineModel, Widened, stored_settings
from edgemix.mixture.classes.model import ClassMixture

KIND = "classes"


class ClassModel(OnlineModel):
    """A word's class is predicted first, and then the word within it."""

    def __init__(
        self, vocabulary: Vocabulary, preparation: Preparation, member: ClassMixture
    ) -> None:
        super().__init__(vocabulary, preparation)
        self._member = member

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> "ClassModel":
        paths, settings = stored.about["paths"], stored_settings(stored.about)
        member = ClassMixture.checked(len(vocabulary), paths, settings, stored.arrays)
        return cls(vocabulary, preparation, member)

    def classes(self) -> list[list[str]]:
        """The words of each class, the commonest first."""
        listed: list[list[str]] = [[] for _ in range(self._member.classes)]
        for word in self._member.commonest_first().tolist():
            listed[self._member.class_of[word]].append(self.words[word])
        return listed

    @property
    def _engine(self) -> ClassMixture:
        return self._member

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        history, steps = self._spelled(context), iter(self._member.steps[0])
        known: dict[int, str] = {}
        path: list[Contribution] = []
        for row in self._member.explain(context, word):
            if path:
                back, by_class = next(steps)
                is_word = not by_class or history[-back] == START_WORD
                known[back] = history[-back] if is_word else self._class_name(context[-back])
            path.append(Contribution(tuple(reversed(known.values())), *row))
        return path

    def _class_name(self, word: int) -> str:
        """Its number, and its commonest word."""
        class_of, ranked = self._member.class_of, self._member.commonest_first()
        first = self.words[ranked[np.argmax(class_of[ranked] == class_of[word])]]
        return f"<class {class_of[word]}/{self._member.classes}: {first}>"

    def _add_words(self, words: Sequence[str], coming: Array, widened: Widened) -> None:
        if self._widen(words, widened):
            tokens = self._vocabulary.encode(words).take(coming)
            self._member.add_words(len(self._vocabulary), tokens)

    def _check(self) -> None:
        member = self._member
        ClassMixture.checked(len(self._vocabulary), member.paths, member.settings, member.arrays())

    def _stored(self) -> storage.Stored:
        member = self._member
        about = asdict(member.settings) | {"classes": member.classes, "paths": list(member.paths)}
        return storage.Stored(KIND, about, member.arrays())
