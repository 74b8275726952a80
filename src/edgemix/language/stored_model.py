"""How a language model is described, saved, pickled and opened again."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, ClassVar, Self

from edgemix.base import storage
from edgemix.base.errors import require_integer
from edgemix.base.files import PathLike
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language import formats


class StoredModel(ABC):
    """A kind of model gives its own arrays in `_stored`, and takes them back in `_restore`."""

    _KIND: ClassVar[str]  # what a file calls it
    _preparation: Preparation
    _vocabulary: Vocabulary
    _cut_words = 0  # how many different words `<unk>` stood for in training, if that is known
    _keeps_every_word: bool | None = None  # as opposed to a vocabulary that was chosen
    _files: Sequence[storage.MappedFile] = ()  # that its arrays are still read from

    def info(self) -> dict[str, Any]:
        """Describe the model.

        Returns
        -------
        dict
            Its `kind` and settings, how its text is prepared, the size of its `vocabulary`, the
            number of `cut_words` if training left any out, and its size in `bytes`.
        """
        kind, about, arrays = self._described()
        size = {
            "vocabulary": len(self._vocabulary) - 2,
            "bytes": sum(a.nbytes for a in arrays.values()),
        }
        return {"kind": kind, **about, **asdict(self._preparation), **size}

    def save(self, path: PathLike) -> None:
        """Write the model to one file in edgemix's own format, which `edgemix.load` opens.

        Parameters
        ----------
        path : path
            A file of that name is replaced only once the new one is whole.

        Raises
        ------
        EdgemixError
            If the file cannot be written.

        Warns
        -----
        EdgemixWarning
            If the name promises another format, as ``lm.arpa`` does. See `export_arpa`.
        """
        storage.save(self._whole(), path, self._files)
        formats.warn_of_name(path)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle what `save` stores, and nothing else."""
        return self._from_stored, (self._whole(),)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A migration: the first release's pickles hold the object's attributes."""
        vars(self).update(state, _token_model=state.get("_mixture"))
        self.__dict__ = vars(self._from_stored(self._whole()))

    def __copy__(self) -> Self:
        return copy.deepcopy(self)  # Two models that shared arrays could not both learn.

    @classmethod
    def _from_stored(cls, stored: storage.Stored) -> Self:
        """Pickles name this method."""
        about, words = dict(stored.about), Vocabulary.from_array(stored.arrays["words"])
        preparation = Preparation.stored(about.pop("preparation"))
        return cls._opened(words, preparation, storage.writable(stored._replace(about=about)))

    @classmethod
    def _opened(cls, words: Vocabulary, way: Preparation, stored: storage.Stored) -> Self:
        """`_restore`, with what `_described` added."""
        model = cls._restore(words, way, stored)
        model._cut_words = stored.about.get("cut_words", 0)
        require_integer("cut_words", model._cut_words, 0)
        model._keeps_every_word = stored.about.get("keeps_every_word", model._keeps_every_word)
        return model

    @classmethod
    @abstractmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> Self: ...

    def _described(self) -> storage.Stored:
        """`_stored`, with what is known of the words that training left out."""
        stored = self._stored()
        known = {"keeps_every_word": self._keeps_every_word, "cut_words": self._cut_words or None}
        known = {name: value for name, value in known.items() if value is not None}
        return stored._replace(about=stored.about | known)

    def _whole(self) -> storage.Stored:
        kind, about, arrays = storage.watched(self._described, self._files)()
        about = about | {"preparation": asdict(self._preparation)}
        return storage.Stored(kind, about, {**arrays, "words": self._vocabulary.as_array()})

    @abstractmethod
    def _stored(self) -> storage.Stored: ...
