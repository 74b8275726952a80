"""A well-formed stream, as spans of a file with mended headers; and the tags around streams."""

import io
import mmap
import re
from bisect import bisect_right
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

Content = bytes | mmap.mmap
CONVERT = "convert it first, as with `ffmpeg -i FILE out.wav`"

_ID3V2 = re.compile(rb"ID3[\x02-\x04]..[\x00-\x7f]{4}", re.DOTALL)
_ID3V1_BYTES, _APE_HEADER_BYTES = 128, 32
_NOT_ZERO = re.compile(rb"[^\x00]")


class Stream(NamedTuple):
    """What the decoder is given, and what the header said before it was mended."""

    parts: list[bytes | range]  # new bytes, and spans of the file
    stated_frames: int = 0
    shortfall: float = 0.0  # how much the header promises beyond the end, as a share of the sound
    may_be_cut: bool = False
    has_gaps: bool = False


class StreamFile(io.RawIOBase):
    """A stream's parts, read as one file."""

    def __init__(self, content: Content, stream: Stream) -> None:
        self._content, self._parts = content, stream.parts
        self._starts = [0, *accumulate(map(len, stream.parts))]
        self._position = 0

    def is_at_end(self) -> bool:
        """Whether the last byte has been read."""
        return self._position >= self._starts[-1]

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Move, as in any file."""
        self._position = max((0, self._position, self._starts[-1])[whence] + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        """Fill a buffer, as far as the parts go."""
        filled = 0
        while filled < len(buffer) and not self.is_at_end():
            number = bisect_right(self._starts, self._position) - 1
            offset = self._position - self._starts[number]
            part = self._parts[number][offset : offset + len(buffer) - filled]
            data = self._content[part.start : part.stop] if isinstance(part, range) else part
            buffer[filled : filled + len(data)] = data
            filled += len(part)
            self._position += len(part)
        return filled


def after_tags(content: Content, at: int, end: int) -> int:
    """The first place from `at` on that is neither an ID3 or APE tag nor a padding of zeros."""
    while at < end:
        head = content[at : at + _APE_HEADER_BYTES]
        if _ID3V2.match(head):
            size = sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
            at += 10 + size + (10 if head[5] & 0x10 else 0)  # The flag says that it has a footer.
        elif head.startswith(b"APETAGEX") and len(head) == _APE_HEADER_BYTES:
            is_header = head[23] & 0x20
            at += _APE_HEADER_BYTES + (int.from_bytes(head[12:16], "little") if is_header else 0)
        elif head.startswith(b"TAG"):
            at += _ID3V1_BYTES
        elif head.startswith(b"\0"):
            at = found.start() if (found := _NOT_ZERO.search(content, at, end)) else end
        else:
            break
    return min(at, end)


def before_tags(content: Content, start: int, end: int) -> int:
    """Where the ID3v1 and APE tags that close a span begin."""
    if end - _ID3V1_BYTES > start and content[end - _ID3V1_BYTES : end].startswith(b"TAG"):
        end -= _ID3V1_BYTES
    footer = content[max(end - _APE_HEADER_BYTES, start) : end]
    if footer.startswith(b"APETAGEX") and len(footer) == _APE_HEADER_BYTES:
        has_header = footer[23] & 0x80
        end -= int.from_bytes(footer[12:16], "little") + (_APE_HEADER_BYTES if has_header else 0)
    return max(end, start)


def joined_files(content: Content, mark: re.Pattern[bytes], start: int, end: int) -> list[range]:
    """The span of each file that begins with `mark`, without its closing tags."""
    starts = [found.start() for found in mark.finditer(content, start, end)]
    return [range(at, before_tags(content, at, stop)) for at, stop in pairwise([*starts, end])]
