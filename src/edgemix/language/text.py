"""What a caller may give as text, and how it becomes token arrays."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from typing import Any

import numpy as np

from edgemix.base.arrays import END, MARKERS, RESERVED_WORDS, START_WORD, UNKNOWN, Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.characters import GRAPHEME
from edgemix.corpus.io.archives import members
from edgemix.corpus.io.encodings import Chunk, Source
from edgemix.corpus.io.formats import ReadOptions, contents, file_items
from edgemix.corpus.io.html_text import strip_html
from edgemix.corpus.io.json_records import object_records
from edgemix.corpus.io.records import (
    Batch,
    Record,
    RecordError,
    apart_from_faults,
    find_column,
    in_groups,
    is_null,
    record_batches,
    sound,
    starting_well,
)
from edgemix.corpus.io.stdin import StdinStream
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary

Words = str | Sequence[str]  # text to be split, or words already split
Text = PathLike | Iterable[Words | os.PathLike[str] | None]
NO_WORDS = "the text has no words; give at least one sentence"
UNREADABLE = np.zeros(0, np.int32)
_LABEL = "the text"
_CHECKED_FOR_FILES = 8
_TABLE_ATTRIBUTES = ("columns", "column_names")
_ONE_COLUMN = "this is a table, whose names would be read; give one column, such as table['text']"
_BLANK_LINES = re.compile(r"\n[ \t-\r]*\n")
_BLANK = re.compile(r"[ \t-\r]")


def is_table(value: object) -> bool:
    """Iterating over a DataFrame, a data set or a dict would give only its names."""
    return isinstance(value, Mapping) or any(
        hasattr(type(value), name) for name in _TABLE_ATTRIBUTES
    )


def checked_words(words: Iterable[str]) -> list[str]:
    """Words that a caller has already split."""
    if is_table(words):
        raise EdgemixError(_ONE_COLUMN)
    if isinstance(words, bytes) or not isinstance(words, Iterable):
        raise EdgemixError(f"a sentence must be a string or a list of words, not {words!r}")
    words = list(words)
    for word in words:
        if not isinstance(word, str) or not word or _BLANK.search(word):
            raise EdgemixError(f"{word!r} is no word; give strings that hold no white space")
    return words


def _joined(words: Iterable[str]) -> str:
    return " ".join(checked_words(words))


def _is_token(word: str) -> bool:
    """Whether a model of characters takes it as one."""
    return word in MARKERS or len(GRAPHEME.findall(word)) <= 1


def _or_empty(item: object) -> str:
    return item if isinstance(item, str) else ""


def _kind(item: object) -> type:
    if isinstance(item, str) or is_null(item):
        return str
    return os.PathLike if isinstance(item, os.PathLike) else list


def _names_a_file(item: str) -> bool:
    return len(os.path.splitext(item)[1]) > 1 and os.path.isfile(item)


def _item_place(first: int, index: int) -> str:
    return f"{_LABEL}, item {first + index} (counting from 0)"


def _sources(text: Any, reading: ReadOptions, paragraphs: bool | None) -> Iterator[Source | Batch]:
    """The files that a text names, and in batches the items that it holds itself."""
    if isinstance(text, StdinStream | str | os.PathLike):
        yield from [text] if isinstance(text, StdinStream) else members(text)
        return
    if is_table(text):
        names = getattr(text, "column_names", text)
        if reading.column is None or (column := find_column(names, reading.column)) is None:
            raise EdgemixError(_ONE_COLUMN)
        text, reading = text[column], replace(reading, column=None)
    if isinstance(text, bytes) or not isinstance(text, Iterable):
        raise EdgemixError(f"a text must be a path, or sentences in a list, not {text!r:.60}")
    if isinstance(text, io.TextIOBase) and paragraphs:
        text = ("".join(lines) for blank, lines in groupby(text, str.isspace) if not blank)
    first = 0
    for kind, items in groupby(text, _kind):
        if kind is os.PathLike:
            yield from (member for path in items for member in members(os.fspath(path)))
            continue
        if reading.format not in (None, "plain") or reading.column is not None:
            raise EdgemixError("`format` and `column` are for files; give a path")
        is_split = kind is list
        strings = map(_joined if is_split else _or_empty, items)
        for number, texts in enumerate(in_groups(strings, len)):
            if not (number or is_split) and any(map(_names_a_file, texts[:_CHECKED_FOR_FILES])):
                raise EdgemixError(
                    "these strings would be sentences; give files as pathlib.Path objects"
                )
            if reading.strip_html and not is_split:
                texts = list(map(strip_html, texts))
            yield Batch(texts, partial(_item_place, first), is_split=is_split)
            first += len(texts)


def item_batches(
    text: Text, reading: ReadOptions, paragraphs: bool | None = False
) -> Iterator[Batch]:
    """Every line, record or list item of a text. `paragraphs` replace a file's lines."""
    for source in _sources(text, reading, paragraphs):
        yield from (
            [source] if isinstance(source, Batch) else file_items(source, reading, paragraphs)
        )


def table_batches(table: Any, column: str | None) -> Iterator[Batch]:
    """A DataFrame's or a data set's rows, as records."""
    names = list(getattr(table, "column_names", getattr(table, "columns", table)))
    rows = (
        dict(zip(names, row, strict=True)) for row in zip(*(table[n] for n in names), strict=True)
    )
    placed = ((row, _item_place(0, number)) for number, row in enumerate(rows))
    return record_batches(starting_well(object_records(placed, column or "text")))


def _as_lines(item: str, paragraphs: bool | None) -> str:
    """An item with no blank line in it, and with `paragraphs` a whole one on each line."""
    if "\n" not in item and "\r" not in item:
        return item
    parts = _BLANK_LINES.split(item.replace("\r\n", "\n").replace("\r", "\n").strip("\n"))
    parts = [part for part in parts if part.strip(" \t")]
    return "\n".join(part.replace("\n", " ") if paragraphs else part for part in parts)


class ItemChunk(Chunk):
    """A batch as one text, in which each item ends a line. An error names the item."""

    def __init__(self, batch: Batch, paragraphs: bool | None) -> None:
        for record in batch.records:
            sound(record)
        self._batch, self._items = batch, [_as_lines(text, paragraphs) for text in batch.texts]
        super().__init__("\n".join([*self._items, ""]), _LABEL, 1)
        _require_no_nul(self)

    def item_at(self, offsets: Array) -> Array:
        """The item that holds each of these characters."""
        ends = np.cumsum(np.fromiter(map(len, self._items), np.int64) + 1)
        return np.searchsorted(ends, offsets, "right")

    def place(self, index: int) -> str:
        return self._batch.place(int(self.item_at(np.array(index))))


def _require_no_nul(chunk: Chunk) -> None:
    if (index := chunk.text.find("\0")) >= 0:
        raise RecordError(f"{chunk.place(index)}: a NUL character, so it is binary; give text")


def item_sentences(tokenizer: Tokenizer, batch: Batch) -> tuple[Array, Array]:
    """The items' tokens, and how many each has. One with no words is one empty sentence."""
    chunk, dropped = ItemChunk(batch, tokenizer.preparation.paragraphs), tokenizer.lines_dropped
    tokens, offsets = tokenizer.encode_with_offsets(chunk, as_words=batch.is_split)
    tokenizer.lines_dropped = dropped
    lengths = np.bincount(chunk.item_at(offsets), minlength=len(batch.texts))
    return np.insert(tokens, np.cumsum(lengths)[lengths == 0], END), np.maximum(lengths, 1)


def read(
    text: Any, tokenizer: Tokenizer, reading: ReadOptions, aligned: bool = False
) -> Iterator[Array]:
    """Whole sentences, piece by piece, in the tokenizer's numbers.

    To stay `aligned` with the input, an empty item or tokenized line is a sentence, and an item
    that cannot be read is the piece `UNREADABLE`.
    """
    paragraphs = tokenizer.preparation.paragraphs

    def parts() -> Iterator[Any]:
        for source in _sources(text, reading, paragraphs):
            if isinstance(source, Batch):
                yield source
            else:
                running, records = contents(source, reading, paragraphs, aligned)
                yield from chain(tokenizer.pieces(running, source.label), records)

    for kind, same in groupby(parts(), type):  # Small files are tokenized together.
        tokenizer.empty_lines = aligned and kind is Chunk and tokenizer.preparation.tokenized
        if kind is not Chunk:
            for batch in record_batches(same) if kind is Record else same:
                if aligned:
                    found = apart_from_faults(batch, partial(item_sentences, tokenizer))
                    yield from (own[0] if own else UNREADABLE for _, own in found)
                else:
                    chunk = ItemChunk(batch, paragraphs)
                    yield tokenizer.encode(chunk, as_words=batch.is_split, by_line=True)
        elif isinstance(text, StdinStream):  # `encode_all` would wait for the next piece.
            yield from map(tokenizer.encode, same)
        else:
            yield from tokenizer.encode_all(same)


class Reader:
    """Reads text for a model whose vocabulary is fixed."""

    def __init__(self, preparation: Preparation, vocabulary: Vocabulary) -> None:
        self.tokenizer, self._vocabulary = Tokenizer(preparation, vocabulary), vocabulary
        self._number_of = np.zeros(0, np.int32)
        self._has_warned = False

    @property
    def spellings(self) -> list[str]:
        """The words met so far, known or not."""
        return self.tokenizer.words

    def pieces(
        self, text: Text, reading: ReadOptions, aligned: bool = False
    ) -> Iterator[tuple[Array, Array]]:
        """Each piece of `text` in the model's numbers, and as indices into `spellings`."""
        for spelled in read(text, self.tokenizer, reading, aligned):
            if len(spelled) or spelled is UNREADABLE:
                yield self.numbered(spelled), spelled
        if aligned and self.tokenizer.lines_dropped and not self.tokenizer.preparation.paragraphs:
            warn(
                "raw text is scored by sentence, so blank lines get no score; "
                "--per item (`per` in Python) gives each line one"
            )

    def whole(self, text: Text, reading: ReadOptions) -> Array:
        """All of a text that must have words, as indices into `spellings`."""
        pieces = [spelled for _, spelled in self.pieces(text, reading)]
        if not pieces:
            raise EdgemixError(NO_WORDS)
        return np.concatenate(pieces)

    def whole_numbered(self, text: Text, reading: ReadOptions) -> Array:
        """The same in the model's numbers."""
        return self.numbered(self.whole(text, reading))

    def number(self, word: str) -> int:
        """One word in the model's numbers."""
        spelled = self.tokenizer.spelling(checked_words([word])[0])
        if spelled == START_WORD:
            raise EdgemixError(f"{START_WORD} is only ever a context; it cannot be predicted")
        if self.tokenizer.preparation.characters and not _is_token(spelled):
            raise EdgemixError(f"{word!r} is several characters; this model predicts one at a time")
        return self._vocabulary.numbers.get(spelled, UNKNOWN)

    def tokens(self, words: Words) -> Array:
        """A short text in the model's numbers, with the end of each sentence."""
        is_split = not isinstance(words, str)
        text = words if isinstance(words, str) else _joined(words)
        if is_split and self.tokenizer.preparation.spaces and all(map(_is_token, text.split())):
            spelled = map(self.tokenizer.spelling, [*text.split(), RESERVED_WORDS[END]])
            return self._vocabulary.encode(word for word in spelled if word != START_WORD)
        chunk = Chunk(text.replace("\r\n", "\n").replace("\r", "\n"), _LABEL, 1)
        _require_no_nul(chunk)
        self._has_warned = False
        return self.numbered(self.tokenizer.encode(chunk, as_words=is_split))

    def numbered(self, spelled: Array) -> Array:
        """Indices into `spellings`, as the model's numbers."""
        if new := self.spellings[len(self._number_of) :]:
            numbers = self._vocabulary.encode(new)
            self._number_of = np.append(self._number_of, numbers)
            if self.tokenizer.was_given_words and not self._has_warned:
                self._check_split(new[index] for index in np.flatnonzero(numbers == UNKNOWN))
        return self._number_of.take(spelled)

    def would_split(self, word: str) -> bool:
        """Whether it is unknown as it stands, and in a text would be several tokens."""
        is_known = self.tokenizer.spelling(word) in self._vocabulary
        return not is_known and len(self.tokenizer.split(word)) > 1

    def _check_split(self, unknown: Iterable[str]) -> None:
        """Warn of a caller's word that the model knows only in pieces, as after `str.split`."""
        for word in unknown:
            pieces = self.tokenizer.split(word)
            if len(pieces) > 1 and all(piece in self._vocabulary for piece in pieces):
                self._has_warned = True
                warn(
                    f"{word!r} is scored as <unk>, but in a text this model reads it as the "
                    f"{len(pieces)} tokens {' '.join(pieces)!r}; give those, or a string"
                )
                return
