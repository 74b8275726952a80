"""A file's text, in whole lines that know their place."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice

from edgemix.base.decoding import Block, decoded
from edgemix.base.decoding import line_place as line_place
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.io.archives import Member, members
from edgemix.corpus.io.stdin import StdinStream

MAX_WORD_BYTES = 4096
Source = Member | StdinStream
_BLOCK_BYTES = 1 << 20
_HEAD_CHARACTERS = 1 << 16
_NOT_IN_A_WORD = re.compile(r"[\W\u3000-\U0010ffff]")


class Chunk:
    """Whole lines of text, with where they came from."""

    def __init__(self, text: str, label: str, first_line: int) -> None:
        self.text, self.label, self.first_line = text, label, first_line
        self._data: bytes | None = None

    @property
    def data(self) -> bytes:
        """The text in UTF-8, which the tokenizer's kernels read."""
        if self._data is None:
            try:
                self._data = self.text.encode()
            except UnicodeEncodeError as error:
                raise EdgemixError(
                    f"{self.place(error.start)}: bytes that are not UTF-8; decode the text properly"
                ) from None
        return self._data

    def lines(self) -> list[str]:
        """Its lines, without their ends, or the byte-order marks of files that were joined."""
        return [line.lstrip("\ufeff") for line in self.text.removesuffix("\n").split("\n")]

    def place(self, index: int) -> str:
        """The file and line of a character, for an error message."""
        return line_place(self.label, self.first_line + self.text.count("\n", 0, index))

    def place_of_byte(self, offset: int) -> str:
        """The same for a byte of `data`."""
        return self.place(len(self.data[:offset].decode(errors="ignore")))


def word_too_long(place: str) -> EdgemixError:
    """The error for a word over the limit."""
    return EdgemixError(f"{place}: a word of more than {MAX_WORD_BYTES} bytes; remove or split it")


def _is_one_word(text: str) -> bool:
    """Whether a long text is all one word by any rule, as Han and kana would not be."""
    return len(text) > MAX_WORD_BYTES and not _NOT_IN_A_WORD.search(text)


def regrouped(
    blocks: Iterable[Block],
    label: str,
    separator: str = "\n",
    holds_long_word: Callable[[str], bool] = _is_one_word,
) -> Iterator[Chunk]:
    """The text in pieces that end at `separator`. An endless word is refused as it begins."""
    pending, line = [""], 0
    for text, last_line in blocks:
        line = line or max(last_line - text.count("\n"), 1)
        if pending[-1].endswith("\n"):  # The separator may lie across two blocks.
            pending[-1], text = pending[-1][:-1], "\n" + text
        head, found, tail = text.rpartition(separator)
        if found:
            yield Chunk("".join([*pending, head, found]), label, line)
            pending, line = [], max(last_line - tail.count("\n"), 1)
        elif "\n" not in text and holds_long_word(text):
            raise word_too_long(line_place(label, last_line))
        pending.append(tail)
    if any(pending):
        yield Chunk("".join(pending), label, line)


class TextFile:
    """A file that is being decoded. Its `head` can be looked at before it is read, once."""

    def __init__(self, source: Source, encoding: str = "utf-8") -> None:
        if isinstance(source, StdinStream):
            data = source.blocks
        else:  # The first block holds any byte-order mark whole.
            read = source.stream.read
            data = chain([read(4 + _BLOCK_BYTES)], iter(partial(read, _BLOCK_BYTES), b""))
        rest = decoded(data, source.label, encoding)
        first = list(islice(rest, 1))
        self.label, self.head = source.label, first[0][0][:_HEAD_CHARACTERS] if first else ""
        self.blocks: Iterator[Block] = chain(first, rest)

    def chunks(self, separator: str = "\n") -> Iterator[Chunk]:
        """Its text, in pieces that end at `separator`."""
        return regrouped(self.blocks, self.label, separator)

    def lines(self) -> Iterator[str]:
        """Its lines, as `Chunk.lines` gives them."""
        return chain.from_iterable(map(Chunk.lines, self.chunks()))


def placed_lines(path: PathLike, encoding: str = "utf-8") -> Iterator[tuple[str, str]]:
    """The lines at `path` that are not blank, stripped, each after its file and number."""
    for member in members(path):
        for number, line in enumerate(TextFile(member, encoding).lines(), 1):
            if line.strip():
                yield line_place(member.label, number), line.strip(" \t")
