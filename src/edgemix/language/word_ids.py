"""From a few words to a model's numbers, for calls that must be quick."""

import re
import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from edgemix.base.arrays import END, START_WORD, UNKNOWN, Array
from edgemix.base.histories import BOUNDARY, WIDTH, as_tokens
from edgemix.corpus.interning import Interner
from edgemix.corpus.io.encodings import MAX_WORD_BYTES
from edgemix.corpus.tokenizer import SPACE_TOKEN, Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.text import Reader, Words, checked_words

_MAX_SPELLINGS = 1_000_000
_ENDED = re.compile(r"</s>(\s|<s>)*$")


class WordIds(dict[str, bytes]):
    """A cache of words' numbers. A `KeyError` leaves an unusual word to the `reader`."""

    def __init__(self, preparation: Preparation, vocabulary: Vocabulary) -> None:
        self._preparation, self._vocabulary = preparation, vocabulary
        self._per_thread = threading.local()
        self._is_literal = preparation == Preparation(tokenized=True)
        self._read: Callable[[bytes], bytes] | None = None

    def __missing__(self, word: str) -> bytes:
        if not isinstance(word, str) or self._preparation.characters:
            raise KeyError(word)
        tokenizer = self.reader.tokenizer
        spelled = tokenizer.spelling(word)
        number = self._vocabulary.numbers.get(spelled, UNKNOWN)
        is_one_word = word.isprintable() and " " not in word and 4 * len(word) <= MAX_WORD_BYTES
        is_listed = spelled == word and number != UNKNOWN  # An ARPA word may hold a form feed.
        if not (is_one_word or is_listed) or spelled in ("", START_WORD) or number == END:
            raise KeyError(word)
        if spelled not in self._vocabulary and len(tokenizer.split(word)) > 1:
            raise KeyError(word)
        if len(self) > _MAX_SPELLINGS:
            self.clear()
        code = self[word] = number.to_bytes(WIDTH, "little")
        return code

    @property
    def reader(self) -> Reader:
        """It remembers spellings, so each thread has its own. A lock would not survive a fork."""
        reader = getattr(self._per_thread, "reader", None)
        if reader is None or len(reader.spellings) > _MAX_SPELLINGS:
            reader = self._per_thread.reader = Reader(self._preparation, self._vocabulary)
        return reader

    def context(self, context: Words) -> Array:
        """The last sentence, after `END` for its start. Only `</s>` ends it, and no stop does."""
        with suppress(KeyError, TypeError):
            return as_tokens(BOUNDARY + self.of(context), len(self._vocabulary))
        words = context if isinstance(context, str) else checked_words(context)
        is_over = _ENDED.search(words if isinstance(words, str) else " ".join(words))
        tokens = np.append(np.int32(END), self.reader.tokens(words)[: None if is_over else -1])
        tokens = tokens[np.flatnonzero(tokens == END)[-1] :]
        if self._preparation.spaces and words[-1:] == " " and len(tokens) > 1:
            return np.append(tokens, self._vocabulary.encode([SPACE_TOKEN]))
        return tokens

    def tokens_of(self, word: str) -> list[int]:
        """A word as written, which may be several tokens."""
        number, reader = self.reader.number(word), self.reader
        split = reader.tokenizer.split
        return list(self._vocabulary.encode(split(word))) if reader.would_split(word) else [number]

    def of_sentence(self, words: object) -> bytes:
        """`of`, with a boundary at each end. A line that needs no preparing goes to a kernel."""
        if (
            type(words) is str
            and self._is_literal
            and words.isprintable()
            and "s>" not in words
            and 4 * len(words) <= MAX_WORD_BYTES
        ):
            self._read = self._read or Interner.of(self._vocabulary.words).line_reader()
            return self._read(words.encode())
        return BOUNDARY + self.of(words) + BOUNDARY

    def of(self, words: object) -> bytes:
        """A sentence's words, in a list or a tokenized line. Anything else is a `KeyError`."""
        if type(words) is str and self._preparation.tokenized and words.isprintable():
            words = words.split()  # Printable text has no white space but the space.
        if type(words) is list or type(words) is tuple:
            return b"".join(map(self.__getitem__, words))
        raise KeyError
