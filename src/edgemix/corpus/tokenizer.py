"""From text to arrays of word numbers."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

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
from edgemix.base.errors import EdgemixError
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
from edgemix.corpus.io.records import in_groups
from edgemix.corpus.vocabulary import Vocabulary

SPACE_TOKEN = "\u2581"  # as SentencePiece writes it, since no word may hold white space
_DROPPED = -1
_LINE_END = -1  # among the numbers of spellings
_SAMPLE_CHARACTERS = 1 << 14
_SPANS_FROM_A_CUT = 8  # Nearer to a sample's ends, the scanner lacks the words around a stop.
# Where the rules look neither back nor ahead, so that a sentence can be scanned in parts.
_HAN = r"(?<=[\u4e00-\u9fff])(?=[\u4e00-\u9fff])"
_BETWEEN_WORDS = re.compile(rf"(?<=[^\W_] )(?=[^\W_])|{_HAN}")
_BETWEEN_LETTERS = re.compile(rf"(?<=[a-zA-Z]{{6}})(?=[a-zA-Z]{{6}})|{_HAN}")
_BETWEEN_TOKENS = re.compile(r"(?<=[^\s>] )(?=[^\s<])")
_NO_OFFSETS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Preparation:
    """How text becomes sentences and words."""

    tokenized: bool = False
    lowercase: bool = False
    paragraphs: bool | None = field(default=None, compare=False)  # None leaves it to each file.
    characters: bool = False
    spaces: bool = False
    rules: int = field(default=2, compare=False)  # the version of those for raw text

    def __post_init__(self) -> None:
        if self.tokenized and self.paragraphs:
            raise EdgemixError("tokenized text has a sentence a line; drop `paragraphs`")
        if self.spaces and not self.characters:
            raise EdgemixError("`spaces` makes the space a character; add `characters`")
        if self.tokenized:
            object.__setattr__(self, "paragraphs", False)

    @classmethod
    def stored(cls, settings: Mapping[str, Any]) -> "Preparation":
        """As a model noted it. One that noted no `rules` goes on splitting words by the first."""
        return cls(**{"rules": 1, "paragraphs": False, **settings})

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self.__dict__.update(vars(self.stored(state)))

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
        self._pieces_of: list[bytes] = []  # the numbers of each spelling's characters
        self._open: list[Array] = []  # the start of a sentence that is scanned in parts
        self._classes: Array | None = None
        self._tokens = 0
        self._wants_spaces = vocabulary is None and not preparation.characters
        reserved = Chunk(" ".join(RESERVED_WORDS), "reserved words", 1)
        self._number(*self._scan(reserved, as_words=True))

    def encode(self, chunk: Chunk, *, as_words: bool = False, by_line: bool = False) -> Array:
        """One piece of text, which ends a sentence. `as_words` takes it as already split.

        `by_line` ends a sentence with each line, even for a model of paragraphs.
        """
        return self._ended(self._scan(chunk, as_words, by_line), chunk.is_open)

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
        """Running text in pieces of whole sentences, unless one is too long to scan at once."""
        separator = "\n\n" if self.preparation.paragraphs else "\n"
        return regrouped(blocks, label, separator, self._cut)

    def encode_all(self, pieces: Iterable[Chunk]) -> Iterator[Array]:
        """Whole sentences, numbering some while the next are read. Small pieces are joined."""
        with ThreadPoolExecutor(1) as pool:
            pending = None
            for group in in_groups(pieces, lambda chunk: len(chunk.text)):
                scanned = self._scan_joined(group)
                finished = pending.result() if pending else None
                pending = pool.submit(self._ended, scanned, group[-1].is_open)
                if finished is not None:
                    yield finished
            if pending:
                yield pending.result()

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
                way = self.preparation
                known = {} if self._vocabulary is None else self._vocabulary.numbers
                self._classes = character_classes(late_ignorables(known), way.rules, way.characters)
            paragraphs = bool(self.preparation.paragraphs) and not by_line
            count = scanner.scan_raw(text, len(data), self._classes, paragraphs, spans)
        return text, spans[:count]

    def _cut(self, text: str, place: str) -> tuple[int, bool]:
        """Near the end of a block with no line end: after a sentence, or else inside one."""
        way, start = self.preparation, max(len(text) - _SAMPLE_CHARACTERS, 0)
        data = text[start:].encode(errors="replace")
        spans = self._spans(data, way.tokenized)[1]
        if not way.characters and np.diff(spans).max() > MAX_WORD_BYTES:
            raise word_too_long(place)
        inner = spans[_SPANS_FROM_A_CUT:-_SPANS_FROM_A_CUT]
        if len(ends := inner[inner[:, 0] == inner[:, 1], 0]):
            return start + len(data[: ends[-1]].decode()), False
        between = _BETWEEN_TOKENS if way.tokenized else _BETWEEN_WORDS
        found = (_BETWEEN_LETTERS if way.characters else between).search(text, start)
        return (found.start(), True) if found else (0, False)

    def _scan_joined(self, chunks: list[Chunk]) -> tuple[Array, Array, Array]:
        if len(chunks) == 1:
            return self._scan(chunks[0])
        end = "\n\n" if self.preparation.paragraphs else "\n"
        texts = (c.text if c.is_open or c.text.endswith(end) else c.text + end for c in chunks)
        try:
            return self._scan(Chunk("".join(texts), chunks[0].label, 1))
        except EdgemixError:
            for chunk in chunks:  # This names the file and the line.
                self._scan(chunk)
            raise

    def _require_spaces(self, chunk: Chunk) -> None:
        sample, self._wants_spaces = chunk.text[:_SAMPLE_CHARACTERS], False
        if 4 * sum(map(len, UNSPACED.findall(sample))) > len(sample):
            raise EdgemixError(
                f"{chunk.place(0)}: this script has no spaces, so whole phrases would be words; "
                "pass --characters (`characters`), or split it into words and pass --tokenized"
            )

    def _ended(self, scanned: tuple[Array, Array, Array], is_open: bool) -> Array:
        """The tokens, which are held back while their last sentence is open."""
        tokens = self._number(*scanned)[0]
        if is_open:
            self._open.append(tokens[:-1].copy())
            return tokens[:0]
        parts, self._open = self._open, []
        return np.concatenate([*parts, tokens]) if parts else tokens

    def _scan(
        self, chunk: Chunk, as_words: bool = False, by_line: bool = False
    ) -> tuple[Array, Array, Array]:
        """The text, its spans, and which of them end a line."""
        if self._wants_spaces and not (as_words or self.preparation.tokenized):
            self._require_spaces(chunk)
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
            numbers, offsets = self._as_characters(numbers, spans, line_ends, offsets)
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

    def _as_characters(
        self, numbers: Array, spans: Array, line_ends: Array, offsets: Array
    ) -> tuple[Array, Array]:
        """Spellings as their characters. A space has the offset of the word after it."""
        line_end, end = array("i", [_LINE_END]).tobytes(), self._pieces_of[END]
        numbers[line_ends] = len(self._pieces_of)
        pieces = list(map([*self._pieces_of, line_end].__getitem__, numbers.tolist()))
        if self.preparation.spaces:
            kept = np.flatnonzero(list(map(len, pieces)))
            is_word = np.array([pieces[index] not in (end, line_end) for index in kept], bool)
            is_spaced = is_word[:-1] & is_word[1:] & (spans[kept[1:], 0] > spans[kept[:-1], 1])
            space = self._character_numbers(SPACE_TOKEN)
            for index in kept[1:][is_spaced].tolist():
                pieces[index] = space + pieces[index]
        if len(offsets):
            offsets = np.repeat(offsets, [len(piece) // len(end) for piece in pieces])
        return np.frombuffer(bytearray().join(pieces), np.int32), offsets

    def _character_numbers(self, word: str) -> bytes:
        pieces = [word] if word in MARKERS else word if word.isascii() else GRAPHEME.findall(word)
        numbers = map(self._word_number, pieces)
        return array("i", [number for number in numbers if number != _DROPPED]).tobytes()

    def _word_number(self, word: str) -> int:
        number = self._numbers.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number
