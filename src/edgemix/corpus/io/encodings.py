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
from edgemix.corpus.io.records import RecordError
from edgemix.corpus.io.stdin import StdinStream

MAX_WORD_BYTES = 4096
Source = Member | StdinStream
# Where a long line may be cut, or 0, and whether that is inside a sentence. It is given its place.
Cutter = Callable[[str, str], tuple[int, bool]]
_BLOCK_BYTES, _SIGNATURE_BYTES = 1 << 20, 8
_HEAD_CHARACTERS = 1 << 16
_NOT_IN_A_WORD = re.compile(r"[\W\u3000-\U0010ffff]")


class Chunk:
    """A piece of text, with where they came from."""

    def __init__(self, text: str, label: str, first_line: int, is_open: bool = False) -> None:
        self.text, self.label, self.first_line = text, label, first_line
        self.is_open = is_open  # whether its last sentence goes on in the next chunk
        self._data: bytes | None = None

    @property
    def data(self) -> bytes:
        """The text in UTF-8, which the tokenizer's kernels read."""
        if self._data is None:
            try:
                self._data = self.text.encode()
            except UnicodeEncodeError as error:
                raise RecordError(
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
    return RecordError(f"{place}: a word of more than {MAX_WORD_BYTES} bytes; remove or split it")


def _uncut(text: str, place: str) -> tuple[int, bool]:
    """Refuse a long text that is all one word by any rule, as Han and kana would not be."""
    if not _NOT_IN_A_WORD.search(text):
        raise word_too_long(place)
    return 0, False


def regrouped(
    blocks: Iterable[Block], label: str, separator: str = "\n", cutter: Cutter = _uncut
) -> Iterator[Chunk]:
    """The text in pieces that end at `separator`, or where `cutter` says if a block has none."""
    pending, line = [""], 0
    for text, last_line in blocks:
        line = line or max(last_line - text.count("\n"), 1)
        if pending[-1].endswith("\n"):  # The separator may lie across two blocks.
            pending[-1], text = pending[-1][:-1], "\n" + text
        found = text.rfind(separator)
        stop, is_open = found + len(separator) if found >= 0 else 0, False
        if not stop and len(text) > MAX_WORD_BYTES:
            stop, is_open = cutter(text, line_place(label, last_line))
        if stop:
            yield Chunk("".join([*pending, text[:stop]]), label, line, is_open)
            pending, line = [], max(last_line - text.count("\n", stop), 1)
        pending.append(text[stop:])
    if any(pending):
        yield Chunk("".join(pending), label, line)


class TextFile:
    """A file to be read once, as bytes or as text. Its start can be looked at before that."""

    def __init__(self, source: Source, encoding: str = "utf-8") -> None:
        if isinstance(source, StdinStream):
            self.first_bytes, rest = next(source.blocks, b""), source.blocks
        else:
            self.first_bytes = source.stream.read(_SIGNATURE_BYTES + _BLOCK_BYTES)
            rest = iter(partial(source.stream.read, _BLOCK_BYTES), b"")
        self.label, self.data = source.label, chain([self.first_bytes], rest)
        self._rest = decoded(self.data, source.label, encoding)
        self._first: list[Block] = []

    @property
    def blocks(self) -> Iterator[Block]:
        """Its text, as it comes."""
        self._first = self._first or list(islice(self._rest, 1))
        return chain(self._first, self._rest)

    @property
    def head(self) -> str:
        """The start of its text."""
        return next(self.blocks, ("", 1))[0][:_HEAD_CHARACTERS]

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
