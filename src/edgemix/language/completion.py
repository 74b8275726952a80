"""Finding the words that start with a prefix."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.corpus.tokenizer import Preparation


class PrefixIndex:
    """A vocabulary in code point order, in which the words with one prefix stand together."""

    def __init__(self, words: Sequence[str], preparation: Preparation) -> None:
        order = sorted(range(len(words)), key=words.__getitem__)
        self._sorted, self._numbers = [words[n] for n in order], np.array(order, np.int32)
        self._preparation = preparation

    def matching(self, prefix: str, split: Callable[[str], list[str]]) -> tuple[list[str], Array]:
        """The tokens that `prefix` has finished, and in rising order the words that may end it.

        It stays whole as far as any word allows, since `doesn'` is on its way to one token.
        """
        if not isinstance(prefix, str):
            raise EdgemixError(f"the prefix must be a string, not {prefix!r:.60}")
        if len(words := self._matching(prefix)) or len(tokens := split(prefix)) < 2:
            return [], words
        for finished in range(1, len(tokens)):
            rest = "".join(tokens[finished:])
            if rest[:1].isalnum() and len(words := self._matching(rest)):
                return tokens[:finished], words
        return tokens, words if prefix[-1].isalnum() else self._matching("")

    def _matching(self, prefix: str) -> Array:
        spellings = {self._preparation.normalize(prefix)}
        if self._preparation.lowercase:  # A capital sigma has another small form inside a word.
            spellings.add(self._preparation.normalize(prefix + "a")[:-1])
        return np.unique(np.concatenate([self._starting_with(start) for start in spellings]))

    def _starting_with(self, start: str) -> Array:
        first = bisect_left(self._sorted, start)
        last = bisect_right(self._sorted, start, first, key=lambda word: word[: len(start)])
        return self._numbers[first:last]
