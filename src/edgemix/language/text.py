"""What a caller may give as text, and how it becomes token arrays."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.decoding import Chunk
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary

Words = str | Sequence[str]  # text to be split, or words already split
Text = PathLike | Iterable[Words | os.PathLike[str]]
NO_WORDS = "the text has no words; give at least one sentence"
_SENTENCES_AT_ONCE = 4096
_CHECKED_FOR_FILES = 8
_BLANK = re.compile(r"[ \t-\r]")


def _chunk(text: str) -> Chunk:
    try:
        data = text.replace("\r\n", "\n").replace("\r", "\n").encode()
    except UnicodeEncodeError:
        raise EdgemixError("the text holds bytes that are not UTF-8; decode it properly") from None
    if b"\0" in data:
        raise EdgemixError("the text holds a NUL character, so it is binary; give plain text")
    return Chunk(data.removeprefix("\ufeff".encode()), "the text", 1)


def checked_words(words: Iterable[str]) -> list[str]:
    """Words that a caller has already split."""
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


def read(text: Text, tokenizer: Tokenizer, encoding: str) -> Iterator[Array]:
    """Whole sentences, piece by piece, in the tokenizer's numbers."""
    if isinstance(text, str | os.PathLike):
        yield from tokenizer.encode_all(tokenizer.chunks_of(text, encoding))
        return
    if isinstance(text, io.TextIOBase) and tokenizer.preparation.paragraphs:
        text = ("".join(lines) for _, lines in groupby(text, str.isspace))
    for form, items in groupby(text, _form):
        yield from _read_alike(items, form, tokenizer, encoding)


def _read_alike(
    items: Iterator[Any], form: type, tokenizer: Tokenizer, encoding: str
) -> Iterator[Array]:
    if form is os.PathLike:
        for path in items:
            yield from read(os.fspath(path), tokenizer, encoding)
        return
    lines = items if form is str else map(_joined, items)
    while batch := list(islice(lines, _SENTENCES_AT_ONCE)):
        if form is str and any(map(_names_a_file, batch[:_CHECKED_FOR_FILES])):
            raise EdgemixError(
                "these strings would be sentences; give files as pathlib.Path objects"
            )
        yield tokenizer.encode(_chunk("\n\n".join(batch)), as_words=form is list)


def _names_a_file(item: str) -> bool:
    return len(os.path.splitext(item)[1]) > 1 and os.path.isfile(item)


class Reader:
    """Reads text for a model whose vocabulary is fixed."""

    def __init__(self, preparation: Preparation, vocabulary: Vocabulary) -> None:
        self._tokenizer, self._vocabulary = Tokenizer(preparation), vocabulary
        self._number_of = np.zeros(0, np.int32)

    @property
    def spellings(self) -> list[str]:
        """The words met so far, known or not."""
        return self._tokenizer.words

    def pieces(self, text: Text, encoding: str) -> Iterator[tuple[Array, Array]]:
        """Each piece of `text` in the model's numbers, and as indices into `spellings`."""
        for spelled in read(text, self._tokenizer, encoding):
            if len(spelled):
                yield self._numbered(spelled), spelled

    def tokens(self, words: Words) -> Array:
        """A short text in the model's numbers, with the end of each sentence."""
        split = not isinstance(words, str)
        chunk = _chunk(words if isinstance(words, str) else _joined(words))
        return self._numbered(self._tokenizer.encode(chunk, as_words=split))

    def _numbered(self, spelled: Array) -> Array:
        if new := self.spellings[len(self._number_of) :]:
            self._number_of = np.append(self._number_of, self._vocabulary.encode(new))
        return self._number_of.take(spelled)
