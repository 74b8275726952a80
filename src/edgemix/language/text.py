"""What a caller may give as text, and how it becomes token arrays."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import Any

import numpy as np

from edgemix.base.arrays import MARKERS, START_WORD, UNKNOWN, Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.characters import GRAPHEME
from edgemix.corpus.io.encodings import Chunk
from edgemix.corpus.io.formats import ReadOptions, strip_html
from edgemix.corpus.io.stdin import StdinStream
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary

Words = str | Sequence[str]  # text to be split, or words already split
Text = PathLike | Iterable[Words | os.PathLike[str]]
NO_WORDS = "the text has no words; give at least one sentence"
_CHARACTERS_AT_ONCE = 1 << 19
_CHECKED_FOR_FILES = 8
_TABLE_MARKS = ("columns", "column_names")
_ONE_COLUMN = "this is a table, whose names would be read; give one column, such as table['text']"
_BLANK_LINES = re.compile(r"\n[ \t-\r]*\n")
_BLANK = re.compile(r"[ \t-\r]")


def _chunk(text: str) -> Chunk:
    try:
        data = text.replace("\r\n", "\n").replace("\r", "\n").encode()
    except UnicodeEncodeError:
        raise EdgemixError("the text holds bytes that are not UTF-8; decode it properly") from None
    if b"\0" in data:
        raise EdgemixError("the text holds a NUL character, so it is binary; give plain text")
    return Chunk(data, "the text", 1)


def _is_table(value: object) -> bool:
    """Iterating over a DataFrame, a data set or a dict would give only its names."""
    return isinstance(value, Mapping) or any(hasattr(type(value), name) for name in _TABLE_MARKS)


def checked_words(words: Iterable[str]) -> list[str]:
    """Words that a caller has already split."""
    if _is_table(words):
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


def _form(item: object) -> type:
    return os.PathLike if isinstance(item, os.PathLike) else str if isinstance(item, str) else list


def read(
    text: Any, tokenizer: Tokenizer, reading: ReadOptions, aligned: bool = False
) -> Iterator[Array]:
    """Whole sentences, piece by piece, in the tokenizer's numbers.

    To stay `aligned` with the input, an empty item or tokenized line is a sentence.
    """
    if isinstance(text, StdinStream):
        tokenizer.empty_lines = aligned and tokenizer.preparation.tokenized
        yield from map(tokenizer.encode, tokenizer.chunks_arriving(text, reading))
        return
    if isinstance(text, str | os.PathLike):
        for running, records in tokenizer.contents_of(text, reading):
            tokenizer.empty_lines = aligned and tokenizer.preparation.tokenized
            yield from tokenizer.encode_all(running or ())
            yield from _read_items(records, False, tokenizer, aligned)
        return
    if _is_table(text):
        if reading.column is None or reading.column not in getattr(text, "column_names", text):
            raise EdgemixError(_ONE_COLUMN)
        text, reading = text[reading.column], replace(reading, column=None)
    if isinstance(text, bytes) or not isinstance(text, Iterable):
        raise EdgemixError(f"a text must be a path, or sentences in a list, not {text!r:.60}")
    if isinstance(text, io.TextIOBase) and tokenizer.preparation.paragraphs:
        text = ("".join(lines) for blank, lines in groupby(text, str.isspace) if not blank)
    for form, items in groupby(text, _form):
        if form is os.PathLike:
            for path in items:
                yield from read(os.fspath(path), tokenizer, reading, aligned)
        elif reading.column is not None or reading.format not in (None, "plain"):
            raise EdgemixError("`format` and `column` are for files; give a path")
        elif form is list:
            yield from _read_items(map(_joined, items), True, tokenizer, aligned)
        else:
            first = list(islice(items, _CHECKED_FOR_FILES))
            if any(map(_names_a_file, first)):
                raise EdgemixError(
                    "these strings would be sentences; give files as pathlib.Path objects"
                )
            strings = chain(first, items)  # noqa: B031
            plain = map(strip_html, strings) if reading.strip_html else strings
            yield from _read_items(plain, False, tokenizer, aligned)


def _read_items(
    items: Iterator[str], as_words: bool, tokenizer: Tokenizer, aligned: bool
) -> Iterator[Array]:
    def as_lines(item: str) -> str:
        """An item with no blank line in it, and a whole paragraph on each line."""
        if not aligned and not tokenizer.preparation.paragraphs:
            return item + "\n"
        paragraphs = _BLANK_LINES.split(item.replace("\r\n", "\n").replace("\r", "\n").strip("\n"))
        inner = " " if tokenizer.preparation.paragraphs else "\n"
        return "\n".join(p.replace("\n", inner) for p in paragraphs if p.strip(" \t")) + "\n"

    while True:
        batch, size = [], 0
        while size < _CHARACTERS_AT_ONCE and (item := next(items, None)) is not None:
            batch.append(as_lines(item))
            size += len(batch[-1])
        if not batch:
            return
        tokenizer.empty_lines = aligned
        yield tokenizer.encode(_chunk("".join(batch)), as_words=as_words, by_line=True)


def _names_a_file(item: str) -> bool:
    return len(os.path.splitext(item)[1]) > 1 and os.path.isfile(item)


class Reader:
    """Reads text for a model whose vocabulary is fixed."""

    def __init__(self, preparation: Preparation, vocabulary: Vocabulary) -> None:
        self._tokenizer, self._vocabulary = Tokenizer(preparation, vocabulary), vocabulary
        self._number_of = np.zeros(0, np.int32)

    @property
    def spellings(self) -> list[str]:
        """The words met so far, known or not."""
        return self._tokenizer.words

    def pieces(
        self, text: Text, reading: ReadOptions, aligned: bool = False
    ) -> Iterator[tuple[Array, Array]]:
        """Each piece of `text` in the model's numbers, and as indices into `spellings`."""
        for spelled in read(text, self._tokenizer, reading, aligned):
            if len(spelled):
                yield self._numbered(spelled), spelled
        if aligned and self._tokenizer.lines_dropped and not self._tokenizer.preparation.paragraphs:
            warn("raw text is scored by sentence, so blank lines get no score")

    def whole(self, text: Text, reading: ReadOptions) -> Array:
        """All of a text that must have words, as indices into `spellings`."""
        pieces = [spelled for _, spelled in self.pieces(text, reading)]
        if not pieces:
            raise EdgemixError(NO_WORDS)
        return np.concatenate(pieces)

    def whole_numbered(self, text: Text, reading: ReadOptions) -> Array:
        """The same in the model's numbers."""
        return self._numbered(self.whole(text, reading))

    def number(self, word: str) -> int:
        """One word in the model's numbers."""
        spelled = self._tokenizer.spelling(checked_words([word])[0])
        if spelled == START_WORD:
            raise EdgemixError(f"{START_WORD} is only ever a context; it cannot be predicted")
        if (
            self._tokenizer.preparation.characters
            and spelled not in MARKERS
            and len(GRAPHEME.findall(spelled)) > 1
        ):
            raise EdgemixError(f"{word!r} is several characters; this model predicts one at a time")
        return self._vocabulary.numbers.get(spelled, UNKNOWN)

    def tokens(self, words: Words) -> Array:
        """A short text in the model's numbers, with the end of each sentence."""
        split = not isinstance(words, str)
        chunk = _chunk(words if isinstance(words, str) else _joined(words))
        return self._numbered(self._tokenizer.encode(chunk, as_words=split))

    def _numbered(self, spelled: Array) -> Array:
        if new := self.spellings[len(self._number_of) :]:
            self._number_of = np.append(self._number_of, self._vocabulary.encode(new))
        return self._number_of.take(spelled)
