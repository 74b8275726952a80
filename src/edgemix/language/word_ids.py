"""From words to a history by one dictionary look-up each, for calls that must be quick."""

from collections.abc import Callable

from edgemix.base.arrays import END, START_WORD, UNKNOWN
from edgemix.base.histories import BOUNDARY, WIDTH
from edgemix.corpus.interning import Interner
from edgemix.corpus.io.encodings import MAX_WORD_BYTES
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary

MAX_SPELLINGS = 1_000_000


class WordIds(dict[str, bytes]):
    """A cache of words' numbers. A `KeyError` leaves an unusual word to a `Reader`."""

    def __init__(self, preparation: Preparation, vocabulary: Vocabulary) -> None:
        self._preparation, self._vocabulary = preparation, vocabulary
        self._tokenizer: Tokenizer | None = None  # Making one would slow the opening of a file.
        self._is_literal = preparation == Preparation(tokenized=True)
        self._read: Callable[[bytes], bytes] | None = None

    def __missing__(self, word: str) -> bytes:
        if not isinstance(word, str) or self._preparation.characters:
            raise KeyError(word)
        self._tokenizer = self._tokenizer or Tokenizer(self._preparation, self._vocabulary)
        spelled = self._tokenizer.spelling(word)
        number = self._vocabulary.numbers.get(spelled, UNKNOWN)
        is_one_word = word.isprintable() and " " not in word and 4 * len(word) <= MAX_WORD_BYTES
        is_listed = spelled == word and number != UNKNOWN  # An ARPA word may hold a form feed.
        if not (is_one_word or is_listed) or spelled in ("", START_WORD) or number == END:
            raise KeyError(word)
        if spelled not in self._vocabulary and len(self._tokenizer.split(word)) > 1:
            raise KeyError(word)
        if len(self) > MAX_SPELLINGS:
            self.clear()
        code = self[word] = number.to_bytes(WIDTH, "little")
        return code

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
