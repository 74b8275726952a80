"""From text to arrays of word numbers."""

import unicodedata
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from edgemix.base.arrays import END, MAX_TOKENS, RESERVED_WORDS, START_WORD, Array
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.base.jit import kernel
from edgemix.corpus import scanner
from edgemix.corpus.archives import members
from edgemix.corpus.decoding import Chunk, chunks
from edgemix.corpus.interning import Interner

MAX_WORD_BYTES = 4096
_DROPPED = -1
_TYPOGRAPHY = {0x2019: "'", 0xAD: None, 0x200E: None, 0x200F: None}  # soft hyphen, direction marks


@dataclass(frozen=True)
class Preparation:
    """How text becomes sentences and words."""

    tokenized: bool = False
    lowercase: bool = False
    paragraphs: bool = False

    def __post_init__(self) -> None:
        if self.tokenized and self.paragraphs:
            raise EdgemixError("tokenized text has a sentence a line; drop `paragraphs`")

    def normalize(self, word: str) -> str:
        """The spelling under which a word is counted."""
        if self.lowercase:
            word = word.lower()
        if self.tokenized or word.isascii():
            return word
        return unicodedata.normalize("NFC", word.translate(_TYPOGRAPHY))


@kernel
def _renumber(numbers: Array, word_of: Array) -> int:
    """Map spellings to words in place, dropping `<s>` and empty sentences."""
    kept, previous = 0, END
    for number in numbers:
        word = word_of[number]
        if word != _DROPPED and (word != END or previous != END):
            numbers[kept] = previous = word
            kept += 1
    return kept


class Tokenizer:
    """Numbers words as it meets them; `words` lists them by number.

    Kernels see only bytes. Unicode normalisation is done once for each distinct spelling.
    """

    def __init__(self, preparation: Preparation) -> None:
        self.preparation = preparation
        self.words: list[str] = []
        self._numbers = {START_WORD: _DROPPED, "": _DROPPED}  # A lone soft hyphen becomes "".
        self._spellings = Interner()
        self._word_of = np.zeros(0, np.int32)
        self._tokens = 0
        reserved = Chunk(" ".join(RESERVED_WORDS).encode(), "reserved words", 1)
        self._number(*self._scan(reserved, tokenized=True))

    def encode(self, chunk: Chunk, *, as_words: bool = False) -> Array:
        """One piece of text, which ends a sentence. `as_words` takes it as already split."""
        return self._number(*self._scan(chunk, as_words or self.preparation.tokenized))

    def chunks_of(self, path: PathLike, encoding: str = "utf-8") -> Iterator[Chunk]:
        """The text at `path`, in pieces that no sentence crosses."""
        separator = b"\n\n" if self.preparation.paragraphs else b"\n"
        for member in members(path):
            yield from chunks(member, encoding, separator)

    def encode_all(self, pieces: Iterable[Chunk]) -> Iterator[Array]:
        """Each piece in turn, numbering one while the next is read and scanned."""
        with ThreadPoolExecutor(1) as pool:
            pending = None
            for chunk in pieces:
                scanned = self._scan(chunk, self.preparation.tokenized)
                finished = pending.result() if pending else None
                pending = pool.submit(self._number, *scanned)
                if finished is not None:
                    yield finished
            if pending:
                yield pending.result()

    def _scan(self, chunk: Chunk, tokenized: bool) -> tuple[Array, Array]:
        length = len(chunk.data)
        text = np.frombuffer(chunk.data + scanner.PADDING, np.uint8)
        spans = np.empty((length + 2, 2), np.int64)
        if tokenized:
            count = scanner.scan_tokenized(text, length, spans)
        else:
            classes = scanner.character_classes()
            count = scanner.scan_raw(text, length, classes, self.preparation.paragraphs, spans)
        spans = spans[:count]
        lengths = spans[:, 1] - spans[:, 0]
        if lengths.max() > MAX_WORD_BYTES:
            place = chunk.place(spans[np.argmax(lengths > MAX_WORD_BYTES), 0])
            raise EdgemixError(
                f"{place}: a word of more than {MAX_WORD_BYTES} bytes; remove or split it"
            )
        return text, spans

    def _number(self, text: Array, spans: Array) -> Array:
        known = self._spellings.known
        numbers = self._spellings.number(text, spans)
        if self._spellings.known > len(self._word_of):
            self._word_of = np.resize(self._word_of, 2 * self._spellings.known)
        new_words = map(self.preparation.normalize, self._spellings.words_from(known))
        self._word_of[known : self._spellings.known] = list(map(self._word_number, new_words))
        tokens = numbers[: _renumber(numbers, self._word_of)]
        self._tokens += len(tokens)
        if self._tokens > MAX_TOKENS:
            raise EdgemixError(f"the text has more than {MAX_TOKENS:,} tokens; use part of it")
        return tokens

    def _word_number(self, word: str) -> int:
        number = self._numbers.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number
