"""From text to arrays of word numbers."""

import unicodedata
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain

import numpy as np

from edgemix.base.arrays import (
    CAPITAL_UNKNOWN,
    END,
    MARKERS,
    MAX_TOKENS,
    RESERVED_WORDS,
    START_WORD,
    UNKNOWN,
    Array,
)
from edgemix.base.decoding import Block
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.jit import kernel
from edgemix.corpus import scanner
from edgemix.corpus.characters import (
    GRAPHEME,
    IGNORABLE,
    UNSPACED,
    character_classes,
    late_ignorables,
)
from edgemix.corpus.interning import Interner
from edgemix.corpus.io.encodings import MAX_WORD_BYTES, Chunk, regrouped, word_too_long
from edgemix.corpus.vocabulary import Vocabulary

_DROPPED = -1
_LINE_END = -1  # among the numbers of spellings
_SAMPLE_CHARACTERS = 1 << 14
_NO_OFFSETS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Preparation:
    """How text becomes sentences and words."""

    tokenized: bool = False
    lowercase: bool = False
    paragraphs: bool = False
    characters: bool = False

    def __post_init__(self) -> None:
        if self.tokenized and self.paragraphs:
            raise EdgemixError("tokenized text has a sentence a line; drop `paragraphs`")

    def normalize(self, word: str) -> str:
        """The spelling under which a word is counted."""
        if word.isascii():
            word = word.lower() if self.lowercase else word
        else:
            word = word.replace("\ufeff", "") if self.tokenized else IGNORABLE.sub("", word)
            if self.lowercase:  # `lower` would leave a dotted capital I's dot on an i.
                word = word.replace("\u0130", "i").replace("I\u0307", "i").lower()
            if not self.tokenized:
                word = unicodedata.normalize("NFC", word.replace("\u2019", "'"))
        return RESERVED_WORDS[UNKNOWN] if word == CAPITAL_UNKNOWN else word

    def format1_spelling(self, word: str) -> str:
        """What a word may be called in a stored vocabulary, which must still be found."""
        word = word.lower() if self.lowercase else word
        typography = {0x2019: "'", 0xAD: None, 0x200E: None, 0x200F: None}
        return word if self.tokenized else unicodedata.normalize("NFC", word.translate(typography))


@kernel
def _renumber(numbers: Array, offsets: Array, word_of: Array, empty_lines: bool) -> tuple[int, int]:
    """Map spellings to words in place, dropping `<s>` and empty sentences.

    `offsets`, unless empty, move with them. With `empty_lines`, a line with no word is a
    sentence. Returns the number of tokens, and of such lines.
    """
    kept = line_start = blank = 0
    previous = END
    for index, number in enumerate(numbers):
        word = END if number == _LINE_END else word_of[number]
        is_blank = number == _LINE_END and kept == line_start
        blank += is_blank
        if word != _DROPPED and (word != END or previous != END or (is_blank and empty_lines)):
            numbers[kept] = previous = word
            if len(offsets):
                offsets[kept] = offsets[index]
            kept += 1
        line_start = kept if number == _LINE_END else line_start
    return kept, blank


class Tokenizer:
    """Numbers words as it meets them; `words` lists them by number.

    Kernels see only bytes. Unicode normalisation is done once for each distinct spelling. A
    trained model gives its `vocabulary`, so that all its words are found.
    """

    def __init__(self, preparation: Preparation, vocabulary: Vocabulary | None = None) -> None:
        self.preparation, self._vocabulary = preparation, vocabulary
        self.words: list[str] = []
        self.empty_lines = False  # whether a line with no word is a sentence
        self.lines_dropped = 0
        self.was_given_words = False  # whether the caller had split the latest piece
        self._numbers = {START_WORD: _DROPPED, "": _DROPPED}  # A lone soft hyphen becomes "".
        self._spellings = Interner()
        self._word_of = np.zeros(0, np.int32)
        self._pieces_of: list[list[int]] = []  # each word's characters, if those are the symbols
        self._classes: Array | None = None
        self._tokens = 0
        self._may_warn = vocabulary is None and not (
            preparation.characters or preparation.tokenized
        )
        reserved = Chunk(" ".join(RESERVED_WORDS), "reserved words", 1)
        self._number(*self._scan(reserved, as_words=True))

    def encode(self, chunk: Chunk, *, as_words: bool = False, by_line: bool = False) -> Array:
        """One piece of text, which ends a sentence. `as_words` takes it as already split.

        `by_line` ends a sentence with each line, even for a model of paragraphs.
        """
        return self._number(*self._scan(chunk, as_words, by_line))[0]

    def encode_with_offsets(self, chunk: Chunk, *, as_words: bool = False) -> tuple[Array, Array]:
        """`encode` by line, and for each token the character at which its word starts."""
        scanned = self._scan(chunk, as_words, by_line=True)
        tokens, offsets = self._number(*scanned, with_offsets=True)
        if len(chunk.data) > len(chunk.text):  # Count the bytes that begin a character.
            offsets = np.searchsorted(np.flatnonzero(scanned[0] & 0xC0 != 0x80), offsets)
        return tokens, offsets

    def split(self, word: str) -> list[str]:
        """The words that the rules for this text would make of one word."""
        if self.preparation.tokenized or (word.isascii() and word.isalnum()):
            return [word]
        data = word.encode(errors="replace")
        spans = self._spans(data, tokenized=False)[1].tolist()
        return [self.spelling(data[start:stop].decode()) for start, stop in spans if stop > start]

    def pieces(self, blocks: Iterable[Block], label: str) -> Iterator[Chunk]:
        """Running text in pieces that no sentence crosses."""
        separator = "\n\n" if self.preparation.paragraphs else "\n"
        return regrouped(blocks, label, separator, self._holds_long_word)

    def encode_all(self, pieces: Iterable[Chunk]) -> Iterator[Array]:
        """Each piece in turn, numbering one while the next is read and scanned."""
        with ThreadPoolExecutor(1) as pool:
            pending = None
            for chunk in pieces:
                scanned = self._scan(chunk)
                finished = pending.result()[0] if pending else None
                pending = pool.submit(self._number, *scanned)
                if finished is not None:
                    yield finished
            if pending:
                yield pending.result()[0]

    def spelling(self, word: str) -> str:
        """A word as it is counted."""
        known = self._vocabulary
        if known is not None and (stored := self.preparation.format1_spelling(word)) in known:
            return stored
        return self.preparation.normalize(word)

    def _spans(self, data: bytes, tokenized: bool, by_line: bool = False) -> tuple[Array, Array]:
        text = np.frombuffer(data + scanner.PADDING, np.uint8)
        spans = np.empty((len(data) + 2, 2), np.int64)
        if tokenized:
            count = scanner.scan_tokenized(text, len(data), spans)
        else:
            if self._classes is None:
                known = {} if self._vocabulary is None else self._vocabulary.numbers
                self._classes = character_classes(late_ignorables(known))
            paragraphs = self.preparation.paragraphs and not by_line
            count = scanner.scan_raw(text, len(data), self._classes, paragraphs, spans)
        return text, spans[:count]

    def _holds_long_word(self, text: str) -> bool:
        spans = self._spans(text.encode(), self.preparation.tokenized)[1]
        return not self.preparation.characters and np.diff(spans).max() > MAX_WORD_BYTES

    def _scan(
        self, chunk: Chunk, as_words: bool = False, by_line: bool = False
    ) -> tuple[Array, Array, Array]:
        """The text, its spans, and which of them end a line."""
        if self._may_warn and UNSPACED.search(chunk.text[:_SAMPLE_CHARACTERS]):
            self._may_warn = False
            warn(
                f"{chunk.label} is in a script with no spaces, so whole phrases become words; "
                "split it into words first, or pass --characters (`characters`)"
            )
        self.was_given_words = as_words
        text, spans = self._spans(chunk.data, as_words or self.preparation.tokenized, by_line)
        lengths = spans[:, 1] - spans[:, 0]
        if lengths.max() > MAX_WORD_BYTES and not self.preparation.characters:
            raise word_too_long(chunk.place_of_byte(spans[np.argmax(lengths > MAX_WORD_BYTES), 0]))
        # The last span ends a line only if the text's last line is left open.
        ends = np.flatnonzero(lengths[: len(spans) - (chunk.data[-1:] in b"\n")] == 0)
        return text, spans, ends[text[spans[ends, 0]] == ord("\n")]

    def _number(
        self, text: Array, spans: Array, line_ends: Array, with_offsets: bool = False
    ) -> tuple[Array, Array]:
        """The tokens, and if asked the byte at which each one's span starts."""
        known = self._spellings.known
        offsets = spans[:, 0].copy() if with_offsets else _NO_OFFSETS
        numbers = self._spellings.number(text, spans)
        if self._spellings.known > len(self._word_of):
            self._word_of = np.resize(self._word_of, 2 * self._spellings.known)
        new_words = map(self.spelling, self._spellings.words_from(known))
        if self.preparation.characters:
            self._pieces_of += map(self._character_numbers, new_words)
            numbers[line_ends] = len(self._pieces_of)
            pieces = list(map([*self._pieces_of, [_LINE_END]].__getitem__, numbers.tolist()))
            offsets = np.repeat(offsets, list(map(len, pieces))) if with_offsets else offsets
            numbers = np.fromiter(chain.from_iterable(pieces), np.int32)
            word_of = np.arange(len(self.words), dtype=np.int32)
        else:
            self._word_of[known : self._spellings.known] = list(map(self._word_number, new_words))
            numbers[line_ends], word_of = _LINE_END, self._word_of
        kept, blank = _renumber(numbers, offsets, word_of, self.empty_lines)
        self.lines_dropped += 0 if self.empty_lines else blank
        self._tokens += kept
        if self._tokens > MAX_TOKENS:
            raise EdgemixError(f"the text has more than {MAX_TOKENS:,} tokens; use part of it")
        return numbers[:kept], offsets[:kept]

    def _character_numbers(self, word: str) -> list[int]:
        pieces = [word] if word in MARKERS else GRAPHEME.findall(word)
        return [number for number in map(self._word_number, pieces) if number != _DROPPED]

    def _word_number(self, word: str) -> int:
        number = self._numbers.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number
