"""The alphabet of a model: the words that it keeps."""

from collections.abc import Iterable, Sequence

import numpy as np

from edgemix.base.arrays import RESERVED_WORDS, UNKNOWN, Array
from edgemix.base.errors import require_integer


class Vocabulary:
    """`<unk>`, `</s>` and the kept words, numbered in that order."""

    def __init__(self, kept: Iterable[str]) -> None:
        self.words = (*RESERVED_WORDS, *kept)

    @classmethod
    def most_frequent(cls, words: Sequence[str], counts: Array, size: int | None) -> "Vocabulary":
        """Keep the `size` most frequent of a tokenizer's `words`, ties in code point order."""
        seen = np.flatnonzero(counts[len(RESERVED_WORDS) :]) + len(RESERVED_WORDS)
        if size is not None:
            require_integer("vocabulary", size, 1)
            if size < len(seen):  # Sorting strings is slow, so drop the hopeless ones first.
                seen = seen[counts[seen] >= np.sort(counts[seen])[-size]]
        spelled = np.array(sorted(seen.tolist(), key=words.__getitem__), np.int64)
        ranked = spelled[np.argsort(-counts[spelled], kind="stable")][:size]
        return cls(words[number] for number in ranked.tolist())

    def __len__(self) -> int:
        return len(self.words)

    def __contains__(self, word: str) -> bool:
        return word in self.numbers

    @property
    def numbers(self) -> dict[str, int]:
        """Each word's number."""
        # Not a `cached_property`, whose lock a forked process could inherit while it is held.
        if "_numbers" not in vars(self):
            self._numbers = dict(zip(self.words, range(len(self.words)), strict=True))
        return self._numbers

    def encode(self, words: Iterable[str]) -> Array:
        """Each word's number, or `UNKNOWN`."""
        number_of = self.numbers.get
        return np.array([number_of(word, UNKNOWN) for word in words], np.int32)

    def extended(self, words: Iterable[str]) -> "Vocabulary":
        """With those of `words` that are new, at the end."""
        new = dict.fromkeys(word for word in words if word not in self)
        if not new:
            return self
        wider = Vocabulary(())
        wider.words = self.words + tuple(new)
        # Making the dictionary anew would cost more than all else in learning a sentence.
        wider._numbers = vars(self).pop("_numbers")
        wider._numbers.update(zip(new, range(len(self), len(wider)), strict=True))
        return wider

    def as_array(self) -> Array:
        """As it is stored: UTF-8, a word on each line."""
        return np.frombuffer("\n".join(self.words).encode(), np.uint8)

    @classmethod
    def from_array(cls, stored: Array) -> "Vocabulary":
        """And back."""
        return cls(stored.tobytes().decode().split("\n")[len(RESERVED_WORDS) :])
