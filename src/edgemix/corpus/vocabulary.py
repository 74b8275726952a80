"""The alphabet of a model: the words that it keeps."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from edgemix.base.arrays import RESERVED_WORDS, UNKNOWN, Array
from edgemix.base.errors import require_integer


class Vocabulary:
    """`<unk>`, `</s>` and the kept words, numbered in that order."""

    def __init__(self, kept: Iterable[str]) -> None:
        self._words = (*RESERVED_WORDS, *kept)
        self._size = len(self._words)
        self._numbers: dict[str, int] = {}  # It is made on first use, and `extended` shares it.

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
        return self._size

    def __contains__(self, word: str) -> bool:
        return word in self.numbers

    def __getstate__(self) -> dict[str, tuple[str, ...]]:
        return {"words": self.words}

    def __setstate__(self, state: dict[str, tuple[str, ...]]) -> None:
        self.__dict__ = vars(Vocabulary(state["words"][len(RESERVED_WORDS) :]))

    @property
    def words(self) -> tuple[str, ...]:
        """In the order of their numbers."""
        if len(self._words) < self._size:
            self._words = tuple(islice(self._numbers, self._size))
        return self._words

    @property
    def numbers(self) -> dict[str, int]:
        """Each word's number."""
        # Not a `cached_property`, whose lock a forked process could inherit while it is held.
        if not 0 < len(self._numbers) <= self._size:  # not yet made, or taken over by a wider one
            self._numbers = dict(zip(self.words, range(self._size), strict=True))
        return self._numbers

    def encode(self, words: Iterable[str]) -> Array:
        """Each word's number, or `UNKNOWN`."""
        number_of = self.numbers.get
        return np.array([number_of(word, UNKNOWN) for word in words], np.int32)

    def extended(self, words: Iterable[str]) -> "Vocabulary":
        """With those of `words` that are new, at the end. Its cost follows `words` alone."""
        numbers = self.numbers
        if not (new := dict.fromkeys(word for word in words if word not in numbers)):
            return self
        wider = Vocabulary(())
        wider._numbers, wider._size = numbers, self._size + len(new)
        numbers.update(zip(new, range(self._size, wider._size), strict=True))
        return wider

    def as_array(self) -> Array:
        """As it is stored: UTF-8, a word on each line."""
        return np.frombuffer("\n".join(self.words).encode(), np.uint8)

    @classmethod
    def from_array(cls, stored: Array) -> "Vocabulary":
        """And back."""
        return cls(stored.tobytes().decode().split("\n")[len(RESERVED_WORDS) :])
