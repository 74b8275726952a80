"""A class-based member over words. Users meet it only inside a blend."""

from dataclasses import asdict
from typing import Self

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import START_WORD, UNKNOWN, Array
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.mixture_model import Contribution, NewWords, OnlineModel, stored_settings
from edgemix.mixture.classes.model import ClassMixture


class ClassModel(OnlineModel):
    """A word's class is predicted first, and then the word within it."""

    _KIND = "classes"
    _engine: ClassMixture

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> Self:
        paths, settings = stored.about["paths"], stored_settings(stored.about)
        member = ClassMixture.checked(len(vocabulary), paths, settings, stored.arrays)
        model = cls(vocabulary, preparation, member)
        model._keeps_every_word = UNKNOWN not in member.text  # a migration, as for a mixture
        return model

    def classes(self) -> list[list[str]]:
        """The words of each class, the commonest first."""
        listed: list[list[str]] = [[] for _ in range(self._engine.classes)]
        for word in self._engine.commonest_first().tolist():
            listed[self._engine.class_of[word]].append(self.words[word])
        return listed

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        history, steps = self._spelled(context), iter(self._engine.steps[0])
        known: dict[int, str] = {}
        path: list[Contribution] = []
        for row in self._engine.explain(context, word):
            if path:
                back, by_class = next(steps)
                is_word = not by_class or history[-back] == START_WORD
                known[back] = history[-back] if is_word else self._class_name(context[-back])
            path.append(Contribution(tuple(reversed(known.values())), *row))
        return path

    def _class_name(self, word: int) -> str:
        """Its number, and its commonest word."""
        class_of, ranked = self._engine.class_of, self._engine.commonest_first()
        first = self.words[ranked[np.argmax(class_of[ranked] == class_of[word])]]
        return f"<class {class_of[word]}/{self._engine.classes}: {first}>"

    def _add_words(self, new: NewWords) -> None:
        if self._widen(new):
            tokens = self._vocabulary.encode(new.words).take(new.coming)
            self._engine.add_words(len(self._vocabulary), tokens)

    def _stored(self) -> storage.Stored:
        member = self._engine
        about = asdict(member.settings) | {"classes": member.classes, "paths": list(member.paths)}
        return storage.Stored(self._KIND, about, member.arrays())
