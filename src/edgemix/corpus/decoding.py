"""The one place where bytes become text: byte-order marks, encodings and line ends."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from edgemix.base.errors import EdgemixError
from edgemix.corpus.archives import Member

_BLOCK_BYTES = 1 << 20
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


def _ending_at(blocks: Iterable[bytes], separator: bytes) -> Iterator[bytes]:
    pending: list[bytes] = []
    for block in blocks:
        # A NUL means a binary file, which is refused without waiting for a line to end.
        head, found, tail = block.rpartition(separator if b"\0" not in block else b"\0")
        if found:
            yield b"".join([*pending, head, found])
            pending = []
        pending.append(tail)
    if any(pending):
        yield b"".join(pending)


def chunks(member: Member, encoding: str = "utf-8", separator: bytes = b"\n") -> Iterator[Chunk]:
    """A file's text, in pieces that end at `separator`. A byte-order mark beats `encoding`."""
    encoding = _codec_name(encoding)
    head = member.stream.read(4)
    for mark, marked_encoding in _MARKS:
        if head.startswith(mark):
            head, encoding = head.removeprefix(mark), marked_encoding
            break
    head += member.stream.read(_BLOCK_BYTES)
    blocks: Iterable[bytes] = chain([head], iter(lambda: member.stream.read(_BLOCK_BYTES), b""))
    if encoding != "utf-8":
        blocks = _as_utf8(blocks, encoding)
    line = 1
    for data in _ending_at(_unix_line_ends(blocks), separator):
        chunk = Chunk(data, member.label, line)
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
    """A file's lines, without their ends."""
    for chunk in chunks(member, encoding):
        yield from chunk.data.decode().removesuffix("\n").split("\n")
