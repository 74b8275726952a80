"""The one place where bytes become text: byte-order marks, encodings and line ends.

Text is decoded once. The tokenizer's kernels read UTF-8, so a file that is in UTF-8 keeps its
bytes beside its text, and any other text is encoded once, when a kernel asks for it.
"""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import AnyStr

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.io.archives import Member, members
from edgemix.corpus.io.stdin import StdinStream

MAX_WORD_BYTES = 4096
Source = Member | StdinStream
LongWordTest = Callable[[bytes], bool]
_BLOCK_BYTES = 1 << 20
_NOT_IN_A_WORD = re.compile(r"[\W\u3000-\U0010ffff]")
_BYTE_ORDER_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_UNDECODABLE = "\udcff\0"  # Stands where decoding failed, so that the error can name the line.
_REMEDY = "name its encoding with --encoding (`encoding` in a config), such as cp1252 or utf-16-le"


class Chunk:
    """Whole lines of text, with where they came from. Bytes must be UTF-8."""

    def __init__(self, content: bytes | str, label: str, first_line: int) -> None:
        self.text = content.decode() if isinstance(content, bytes) else content
        self.label, self.first_line = label, first_line
        self._data = content if isinstance(content, bytes) else None

    @property
    def data(self) -> bytes:
        """The text in UTF-8."""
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


def line_place(label: str, line: int) -> str:
    """How a message names a line of a file."""
    return f"{label}, line {line}"


def word_too_long(place: str) -> EdgemixError:
    """The error for a word over the limit."""
    return EdgemixError(f"{place}: a word of more than {MAX_WORD_BYTES} bytes; remove or split it")


def is_one_word(block: bytes) -> bool:
    """Whether a long block is all one word by any rule, as Han and kana would not be."""
    return len(block) > MAX_WORD_BYTES and not _NOT_IN_A_WORD.search(block.decode(errors="ignore"))


def _codec_name(encoding: str) -> str:
    try:
        b"\0".decode(encoding, "replace")
    except (LookupError, UnicodeError):
        raise EdgemixError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    return codecs.lookup(encoding).name


def _blocks(source: Source, encoding: str) -> tuple[Iterator[bytes], str]:
    """The bytes after any byte-order mark, and their encoding."""
    if isinstance(source, StdinStream):
        head, rest = next(source.blocks, b""), source.blocks
    else:
        head = source.stream.read(len(codecs.BOM_UTF32) + _BLOCK_BYTES)
        rest = iter(lambda: source.stream.read(_BLOCK_BYTES), b"")
    for mark, marked_encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return chain([head.removeprefix(mark)], rest), marked_encoding
    return chain([head], rest), _codec_name(encoding)


def _decoded(blocks: Iterable[bytes], encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        yield from map(decoder.decode, blocks)
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            yield error.object[: error.start].decode(encoding, "replace")
        yield _UNDECODABLE


def _unix_line_ends(blocks: Iterable[AnyStr], cr: AnyStr, lf: AnyStr) -> Iterator[AnyStr]:
    after_return = False
    for block in filter(None, blocks):
        rest = block.removeprefix(lf) if after_return else block
        after_return = block.endswith(cr)
        yield rest.replace(cr + lf, lf).replace(cr, lf) if cr in rest else rest


def _pieces(
    blocks: Iterable[AnyStr],
    literal: Callable[[str], AnyStr],
    label: str,
    separator: str,
    holds_long_word: Callable[[AnyStr], bool],
) -> Iterator[tuple[AnyStr, int]]:
    """Pieces that end at `separator`, each with the number of its first line."""
    nothing, nul, lf, end = map(literal, ("", "\0", "\n", separator))
    pending: list[AnyStr] = []
    line = 1
    for block in _unix_line_ends(blocks, literal("\r"), lf):
        if pending and (reach := len(end) - 1):  # The separator may lie across two blocks.
            pending[-1], block = pending[-1][:-reach], pending[-1][-reach:] + block
        # A NUL means a binary file, which is refused without waiting for a line to end.
        head, found, tail = block.rpartition(nul if nul in block else end)
        if found:
            pending.extend((head, found))
            piece, pending = nothing.join(pending), []
            yield piece, line
            line += piece.count(lf)
        elif lf not in block and holds_long_word(block):
            raise word_too_long(line_place(label, line + sum(part.count(lf) for part in pending)))
        pending.append(tail)
    if any(pending):
        yield nothing.join(pending), line


def _checked(piece: bytes | str, label: str, line: int, encoding: str) -> Chunk:
    """The piece as a chunk, unless it is binary or in another encoding."""
    try:
        chunk = Chunk(piece, label, line)
    except UnicodeDecodeError as error:
        before, nul, _ = error.object.partition(b"\0")
        fault = "\0" if nul else _UNDECODABLE
        valid = before if nul else before[: error.start]
        chunk = Chunk(valid.decode(errors="replace") + fault, label, line)
    if (index := chunk.text.find("\0")) < 0:
        return chunk
    cause = "a NUL byte, so the file is binary; if not,"
    if chunk.text.endswith(_UNDECODABLE, 0, index + 1):
        cause = f"not valid {encoding.upper()};"
    raise EdgemixError(f"{chunk.place(index)}: {cause} {_REMEDY}")


def chunks(
    source: Source,
    encoding: str = "utf-8",
    separator: str = "\n",
    holds_long_word: LongWordTest = is_one_word,
) -> Iterator[Chunk]:
    """A file's text, in pieces that end at `separator`. A byte-order mark beats `encoding`."""
    blocks, encoding = _blocks(source, encoding)
    pieces: Iterator[tuple[bytes | str, int]]
    if encoding == "utf-8":
        pieces = _pieces(blocks, str.encode, source.label, separator, holds_long_word)
    else:
        pieces = _pieces(
            _decoded(blocks, encoding),
            str,
            source.label,
            separator,
            lambda block: holds_long_word(block.encode(errors="replace")),
        )
    for piece, line in pieces:
        yield _checked(piece, source.label, line, encoding)


def lines(member: Member, encoding: str = "utf-8") -> Iterator[str]:
    """A file's lines, as `Chunk.lines` gives them."""
    return chain.from_iterable(map(Chunk.lines, chunks(member, encoding)))


def placed_lines(path: PathLike, encoding: str = "utf-8") -> Iterator[tuple[str, str]]:
    """The lines at `path` that are not blank, stripped, each after its file and number."""
    for member in members(path):
        for number, line in enumerate(lines(member, encoding), 1):
            if line.strip():
                yield line_place(member.label, number), line.strip(" \t")


def lenient_lines(path: PathLike, encoding: str | None) -> list[tuple[str, str]]:
    """Like `placed_lines`. With no encoding, what is not UTF-8 is read as Windows's, and warns."""
    try:
        return list(placed_lines(path, encoding or "utf-8"))
    except EdgemixError as error:
        if encoding is not None or "not valid UTF-8" not in str(error) or not os.path.isfile(path):
            raise
    read = list(placed_lines(path, "cp1252"))
    warn(f"{path} is not UTF-8, and is read as cp1252; if that is wrong, give --encoding")
    return read
