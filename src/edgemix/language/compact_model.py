"""The compact model over words, and how it is stored."""

import json
import math
import zlib
from dataclasses import asdict
from decimal import Decimal
from numbers import Real
from typing import Any, Self

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.compact import layout
from edgemix.compact.building import build
from edgemix.compact.model import CompactTables
from edgemix.compact.packing import Packed
from edgemix.compact.sources import least_bytes, sources_of
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.model import LanguageModel

KIND = "compact"
_MEGABYTE = 1_000_000
_HEADER_BYTES = 700  # more than a file's header takes, but for its members' shapes


def _bits_checksum(bits: Array) -> str:
    return storage.checksum(storage.Stored(KIND, {}, {"bits": bits}))


def _head_checksum(stored: storage.Stored) -> str:
    """Of all but the bits."""
    about = {name: value for name, value in stored.about.items() if name != "head_checksum"}
    arrays = {name: array for name, array in stored.arrays.items() if name != "bits"}
    return storage.checksum(storage.Stored(KIND, about, arrays))


def _deflated(vocabulary: Vocabulary) -> Array:
    return np.frombuffer(zlib.compress(vocabulary.as_array().data, 9), np.uint8)


def _require_version(about: dict[str, Any]) -> None:
    storage.require_version(about["version"], layout.VERSION, "compact layout")


class CompactModel(LanguageModel):
    """A small, read-only language model. Get one from `LanguageModel.compact` or `edgemix.load`.

    It scores, predicts and samples as any `LanguageModel` does, and each of its distributions sums
    to 1 within 1 %. It cannot learn, adapt or explain.

    Examples
    --------
    >>> edgemix.train("examples/story.txt", classes=5).compact().save("story.compact")
    >>> model = edgemix.load("story.compact")
    >>> model.info()["members"]
    ['words', '5 classes']
    """

    _KIND = KIND
    _CANNOT = "a compact model cannot {}; use the model that it was made from"
    _engine: CompactTables

    def __init__(
        self,
        vocabulary: Vocabulary,
        preparation: Preparation,
        packed: Packed,
        checksum: str,
        spellings: Array | None = None,
    ) -> None:
        super().__init__(vocabulary, preparation, CompactTables(packed, len(vocabulary)))
        self._checksum, self._spellings = checksum, spellings

    @classmethod
    def _from_stored(cls, stored: storage.Stored) -> "CompactModel":
        _require_version(stored.about)
        storage.require(_head_checksum(stored) == stored.about["head_checksum"], "checksum")
        try:
            words = zlib.decompress(stored.arrays["spellings"].data)
        except zlib.error:
            raise EdgemixError("its words cannot be right") from None
        vocabulary = Vocabulary.from_array(np.frombuffer(words, np.uint8))
        return cls._opened(vocabulary, Preparation.stored(stored.about["preparation"]), stored)

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> Self:
        _, about, arrays = stored
        _require_version(about)
        if "spellings" not in arrays:  # An earlier release may have blended it while damaged.
            storage.require(_bits_checksum(arrays["bits"]) == about["bits_checksum"], "checksum")
        members = layout.checked_shapes(about["members"], len(vocabulary))
        packed = Packed(members, arrays["codebooks"], arrays["bits"])
        return cls(vocabulary, preparation, packed, about["bits_checksum"], arrays.get("spellings"))

    def info(self) -> dict[str, Any]:
        """Describe the model. One that was loaded with `lazy` is verified now.

        Returns
        -------
        dict
            As for any `LanguageModel`, with a short name for each of `members`, their `weights`,
            and the number of `entries`, the probabilities that it lists after some context.

        Raises
        ------
        EdgemixError
            If the file is damaged.
        """
        members, about = self._engine.packed.members, super().info()
        del about["bits_checksum"]
        return about | {
            "members": [
                f"{own.classes} classes" if own.classes > 1 else "words" for own in members
            ],
            "bytes": sum(array.nbytes for array in self._whole().arrays.values()),
            "depth": self.depth,
            "weights": [own.weight for own in members],
            "entries": self._engine.entries,
        }

    def _compacted(self, megabytes: float | None) -> LanguageModel:
        budget = checked_bytes(megabytes)
        fits = budget is None or storage.saved_size(self._whole()) <= budget
        return self if fits else compacted(self, megabytes)

    def _stored(self) -> storage.Stored:
        members, codebooks, bits = self._engine.packed
        with storage.checking("the compact model's file"):  # A new checksum must hide no damage.
            storage.require(_bits_checksum(bits) == self._checksum, "checksum")
        plain = json.loads(json.dumps(members))  # A pickle must name no class of the layout's.
        about = {"version": layout.VERSION, "members": plain, "bits_checksum": self._checksum}
        return storage.Stored(KIND, about, {"codebooks": codebooks, "bits": bits})

    def _whole(self) -> storage.Stored:
        _, about, arrays = self._described()
        if self._spellings is None:
            self._spellings = _deflated(self._vocabulary)
        about["preparation"] = asdict(self._preparation)
        stored = storage.Stored(KIND, about, {**arrays, "spellings": self._spellings})
        return stored._replace(about=about | {"head_checksum": _head_checksum(stored)})


def checked_bytes(megabytes: object) -> int | None:
    """A size that the user gave, in bytes."""
    if megabytes is None:
        return None
    is_number = isinstance(megabytes, Real | Decimal) and not isinstance(megabytes, bool)
    if not is_number or not 0 <= float(megabytes) < math.inf:  # type: ignore[arg-type]
        raise EdgemixError(f"megabytes must be a number above 0, not {megabytes!r}")
    return int(Decimal(str(float(megabytes))) * _MEGABYTE)  # type: ignore[arg-type]


def compacted(model: LanguageModel, megabytes: float | None) -> CompactModel:
    """`LanguageModel.compact`."""
    budget, spellings = checked_bytes(megabytes), _deflated(model._vocabulary)
    fixed, sources = _HEADER_BYTES + len(spellings), sources_of(model._engine)
    if budget is not None and budget < (least := fixed + least_bytes(sources)):
        raise EdgemixError(
            f"{megabytes} megabytes cannot hold the model's {len(model.words):,} words; ask for at "
            f"least {least / _MEGABYTE:.6f}, or train with a smaller vocabulary"
        )
    if any(isinstance(own.model, CompactTables) and own.model.by_classes for own in sources):
        warn(
            "a model that is compact already loses most of the gain from its classes when it is "
            "made compact again; start from the model that it was made from"
        )
    packed = build(sources, None if budget is None else budget - fixed)
    checksum = _bits_checksum(packed.bits)
    small = CompactModel(model._vocabulary, model._preparation, packed, checksum, spellings)
    small._cut_words = model._cut_words
    return small
