"""The one place where bytes become text: byte-order marks, encodings and line ends."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.io.archives import Member, members

MAX_WORD_BYTES = 4096
_BLOCK_BYTES = 1 << 20
_NOT_IN_A_WORD = re.compile(r"[\W\u3000-\U0010ffff]")
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_REMEDY = "name its encoding with --encoding (`encoding` in a config), such as cp1252 or utf-16-le"


class Chunk(NamedTuple):
    """Whole lines of valid UTF-8, with where they came from."""

    data: bytes
    label: str
    first_line: int

    def place(self, offset: int) -> str:
        """The file and line of a byte, for an error message."""
        line = self.first_line + self.data.count(b"\n", 0, offset)
        return f"{self.label}, line {line}"


def _codec_name(encoding: str) -> str:
    try:
        b"\0".decode(encoding, "replace")
    except (LookupError, UnicodeError):
        raise EdgemixError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    return codecs.lookup(encoding).name


def _unmarked(head: bytes, encoding: str) -> tuple[bytes, str]:
    for mark, marked_encoding in _MARKS:
        if head.startswith(mark):
            return head.removeprefix(mark), marked_encoding
    return head, _codec_name(encoding)


def opening_text(head: bytes, encoding: str) -> str:
    """A file's first bytes as text, for a guess at its form."""
    head, encoding = _unmarked(head, encoding)
    return re.sub(r"\r\n?", "\n", head.decode(encoding, "replace"))


def _as_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in blocks:
            yield decoder.decode(block).encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            yield error.object[: error.start].decode(encoding, "replace").encode()
        yield b"\xff"  # Never valid UTF-8, so that `chunks` reports it with its line.


def _unix_line_ends(blocks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for block in filter(None, blocks):
        rest = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest


def _is_one_word(block: bytes) -> bool:
    """Whether a long block is all one word by any rule, as Han and kana would not be."""
    return len(block) > MAX_WORD_BYTES and not _NOT_IN_A_WORD.search(block.decode(errors="ignore"))


def word_too_long(place: str) -> EdgemixError:
    """The error for a word over the limit."""
    return EdgemixError(f"{place}: a word of more than {MAX_WORD_BYTES} bytes; remove or split it")


def _ending_at(
    blocks: Iterable[bytes], separator: bytes, holds_long_word: Callable[[bytes], bool]
) -> Iterator[tuple[bytes, bool]]:
    """Pieces that end at `separator`, and whether each broke off in a word over the limit."""
    pending: list[bytes] = []
    for block in blocks:
        if pending and (reach := len(separator) - 1):  # It may lie across two blocks.
            pending[-1], block = pending[-1][:-reach], pending[-1][-reach:] + block
        # A NUL means a binary file, which is refused without waiting for a line to end.
        head, found, tail = block.rpartition(separator if b"\0" not in block else b"\0")
        if found:
            yield b"".join([*pending, head, found]), False
            pending = []
        elif b"\n" not in block and holds_long_word(block):
            yield b"".join(pending), True
        pending.append(tail)
    if any(pending):
        yield b"".join(pending), False


def chunks(
    member: Member,
    encoding: str = "utf-8",
    separator: bytes = b"\n",
    holds_long_word: Callable[[bytes], bool] = _is_one_word,
) -> Iterator[Chunk]:
    """A file's text, in pieces that end at `separator`. A byte-order mark beats `encoding`."""
    head = member.stream.read(len(codecs.BOM_UTF32) + _BLOCK_BYTES)
    blocks = chain([head], iter(lambda: member.stream.read(_BLOCK_BYTES), b""))
    return chunks_in(blocks, member.label, encoding, separator, holds_long_word)


def chunks_in(
    blocks: Iterator[bytes],
    label: str,
    encoding: str,
    separator: bytes,
    holds_long_word: Callable[[bytes], bool],
) -> Iterator[Chunk]:
    """`chunks`, from blocks of any size. The first holds the whole of a byte-order mark."""
    head, encoding = _unmarked(next(blocks, b""), encoding)
    blocks = chain([head], blocks)
    if encoding != "utf-8":
        blocks = _as_utf8(blocks, encoding)
    line = 1
    for data, broke_off in _ending_at(_unix_line_ends(blocks), separator, holds_long_word):
        chunk = Chunk(data, label, line)
        if broke_off:
            raise word_too_long(chunk.place(len(data)))
        if b"\0" in data:
            place = chunk.place(data.index(b"\0"))
            raise EdgemixError(f"{place}: a NUL byte, so the file is binary; if not, {_REMEDY}")
        try:
            data.decode()
        except UnicodeDecodeError as error:
            place = chunk.place(error.start)
            raise EdgemixError(f"{place}: not valid {encoding.upper()}; {_REMEDY}") from None
        yield chunk
        line += data.count(b"\n")


def lines(member: Member, encoding: str = "utf-8") -> Iterator[str]:
    """A file's lines, without their ends, or the byte-order marks of files that were joined."""
    for chunk in chunks(member, encoding):
        yield from (
            line.lstrip("\ufeff") for line in chunk.data.decode().removesuffix("\n").split("\n")
        )


def placed_lines(path: PathLike, encoding: str = "utf-8") -> Iterator[tuple[str, str]]:
    """The lines at `path` that are not blank, stripped, each after its file and number."""
    for member in members(path):
        for number, line in enumerate(lines(member, encoding), 1):
            if line.strip():
                yield f"{member.label}, line {number}", line.strip(" \t")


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
