"""MP3 and MP2 files, frame by frame.

Without a Xing header the decoder guesses the length from the first frame, and stops there. So the
frames are counted, and each stream is given a header that tells the truth.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from edgemix.corpus.speech.containers.stream import Content, Stream, after_tags

# Kilobits a second, by whether the version is MPEG-1, and by layer (ISO 11172-3 and 13818-3).
_LOW_BITRATES = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_BITRATES = {
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 2): _LOW_BITRATES,
    (False, 3): _LOW_BITRATES,
}
_SYNC = re.compile(rb"\xff(?=[\xe2-\xff])")
_FRAMES_TO_BELIEVE = 8  # in a row, after bytes that are no frame
_MOST_LEADING_BYTES = 1 << 16
_HAS_FRAMES, _HAS_BYTES = 1, 2  # flags of a Xing header
_VBRI_AT = 36


class _Header(NamedTuple):
    """A frame's size in bytes; what must not change within a stream; where Xing's mark would be."""

    size: int
    layer: int
    rate: int
    is_mono: bool
    xing_at: int


@cache
def _parsed(second: int, third: int, is_mono: bool) -> _Header | None:
    version, layer = second >> 3 & 3, 4 - (second >> 1 & 3)
    bitrate, rate, padding = third >> 4, third >> 2 & 3, third >> 1 & 1
    if second < 0xE0 or version == 1 or layer in (1, 4) or bitrate in (0, 15) or rate == 3:
        return None
    is_mpeg1 = version == 3
    rate = (44100, 48000, 32000)[rate] // {3: 1, 2: 2, 0: 4}[version]
    bits = 1000 * _BITRATES[is_mpeg1, layer][bitrate - 1]
    size = (144 if is_mpeg1 or layer == 2 else 72) * bits // rate + padding
    side_information = ((17, 9), (32, 17))[is_mpeg1][is_mono]
    return _Header(size, layer, rate, is_mono, 4 + side_information)


def _header(content: Content, at: int) -> _Header | None:
    head = content[at : at + 4]
    return _parsed(head[1], head[2], head[3] >= 0xC0) if len(head) == 4 and head[0] == 255 else None


def _starts_frames(content: Content, at: int, end: int) -> bool:
    """Any bytes may look like one header, but not like several that follow each other."""
    first = _header(content, at)
    for count in range(_FRAMES_TO_BELIEVE):
        if (header := _header(content, at)) is None or first is None or header.rate != first.rate:
            return count > 1 and after_tags(content, at, end) == end
        at += header.size
    return True


def _next_frame(content: Content, at: int, limit: int, end: int) -> int | None:
    places = (sync.start() for sync in _SYNC.finditer(content, at, limit))
    return next((place for place in places if _starts_frames(content, place, end)), None)


@dataclass
class _Run:
    """Frames of one rate and number of channels, from one Xing header to the next."""

    header: _Header
    first: bytes  # its first frame
    spans: list[range] = field(default_factory=list)  # its frames of sound
    frames: int = 0
    has_gaps: bool = False
    ends_in_a_frame: bool = False

    def add(self, start: int, stop: int) -> None:
        """Count one frame of sound."""
        if self.spans and self.spans[-1].stop == start:
            start = self.spans.pop().start
        self.spans.append(range(start, stop))
        self.frames += 1


def _is_length_header(frame: bytes, header: _Header) -> bool:
    return header.layer == 3 and (
        frame.startswith((b"Xing", b"Info"), header.xing_at) or frame.startswith(b"VBRI", _VBRI_AT)
    )


def _runs(content: Content, start: int, end: int) -> Iterator[_Run]:
    at, run = _next_frame(content, start, min(start + _MOST_LEADING_BYTES, end), end), None
    while at is not None and at < end:
        header = _header(content, at)
        if run and (header is None or header[1:] != run.header[1:]):
            after = after_tags(content, at, end)
            if (found := _next_frame(content, after, end, end)) != at:
                run.has_gaps |= found is not None and found > after
                at = found
                continue
        if header is None or at + header.size > end:
            if run:
                run.ends_in_a_frame = True
            break
        frame = content[at : at + header.size]
        is_length = _is_length_header(frame, header)
        if run is None or is_length or header[1:] != run.header[1:]:
            yield from [run] if run else []
            run = _Run(header, frame)
        if not is_length:
            run.add(at, at + header.size)
        at += header.size
    yield from [run] if run else []


def _true_xing_frame(run: _Run) -> tuple[bytes, int]:
    """A Xing frame with the run's real length; and the frames that its own header stated."""
    frame, at, stated = bytearray(run.first), run.header.xing_at, 0
    is_xing = frame.startswith((b"Xing", b"Info"), at) and len(frame) >= at + 16
    if is_xing and frame[at + 7] & _HAS_FRAMES:
        stated = int.from_bytes(frame[at + 8 : at + 12])  # The frame has the encoder's delay too.
    else:
        if frame.startswith(b"VBRI", _VBRI_AT):
            stated = int.from_bytes(frame[_VBRI_AT + 14 : _VBRI_AT + 18])
        head = bytes([255, frame[1] | 1, 0x90 | frame[2] & 0x0C, frame[3]])  # roomy, with no CRC
        frame = bytearray(head.ljust((_header(head, 0) or run.header).size, b"\0"))
        frame[at : at + 8] = b"Xing" + (_HAS_FRAMES | _HAS_BYTES).to_bytes(4)
    frame[at + 8 : at + 12] = run.frames.to_bytes(4)
    if frame[at + 7] & _HAS_BYTES:
        frame[at + 12 : at + 16] = min(len(frame) + sum(map(len, run.spans)), 2**32 - 1).to_bytes(4)
    return bytes(frame), stated


def streams(content: Content, start: int, end: int) -> list[Stream]:
    """The MPEG audio in a span; none if it holds something else."""
    found = []
    for run in (run for run in _runs(content, start, end) if run.frames):
        xing, stated = _true_xing_frame(run) if run.header.layer == 3 else (b"", 0)
        missing = max(stated - run.frames - 1, 0)  # Some encoders count the header as a frame.
        # An editor cuts between frames and may leave the old header. A broken copy ends in one.
        shortfall = missing / run.frames if run.ends_in_a_frame else 0.0
        found.append(Stream([xing, *run.spans], 0, shortfall, missing > 0, run.has_gaps))
    return found
