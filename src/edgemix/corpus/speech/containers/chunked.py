"""WAV and its kin, whose header states the length of a chunk of samples, and often wrongly.

A recorder that is interrupted leaves the length too short. A program that writes to a pipe leaves
it huge. What follows the stated end tells which is true: more chunks and tags, or more samples.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from edgemix.base.errors import EdgemixError
from edgemix.corpus.speech.containers import mpeg
from edgemix.corpus.speech.containers.stream import Content, Stream, after_tags


class _Layout(NamedTuple):
    """How a format writes its chunks. All sizes are in bytes."""

    order: Literal["little", "big"]
    first_chunk_at: int = 12
    name_size: int = 4
    length_size: int = 4
    alignment: int = 2
    counted: int = 0  # how much of a chunk's own header its length includes


LAYOUTS = {
    b"RIFF": _Layout("little"),
    b"RIFX": _Layout("big"),
    b"RF64": _Layout("little"),
    b"FORM": _Layout("big"),  # AIFF
    b"riff": _Layout("little", 40, 16, 8, 8, 24),  # Wave64
    b"caff": _Layout("big", 8, 4, 8, 1),
    b".snd": _Layout("big"),  # AU has no chunks, but one length in its header.
}
_NEXT_FILE = re.compile(
    rb"R(IFF|IFX|F64)....WAVE|FORM....AIF[FC]|riff\x2e\x91\xcf\x11|caff\0\x01\0\0|\.snd\0\0\0",
    re.DOTALL,
)
_CHUNK_NAME = re.compile(rb"[\x20-\x7e]{4}")
_METADATA = re.compile(rb"LIST....(INFO|adtl)|(id3|ID3) ....ID3", re.DOTALL)
_MOST_METADATA_BYTES = 1 << 20
_LEAST_UNKNOWN_LENGTH = 0x7F000000
_HEADER_BYTES = 128  # Some writers count the header in the length of the samples.
_MP3_IN_WAV = b"\x55\x00"


class _Chunk(NamedTuple):
    """A chunk's name, the field that states its length, and where its body is said to lie."""

    name: bytes
    length_field: range
    start: int
    stop: int


def _number(content: Content, field: range, layout: _Layout) -> int:
    return int.from_bytes(content[field.start : field.stop], layout.order)


def _chunks(content: Content, at: int, end: int, layout: _Layout) -> Iterator[_Chunk]:
    while (start := at + layout.name_size + layout.length_size) <= end:
        if not _CHUNK_NAME.match(content, at):
            return
        field = range(at + layout.name_size, start)
        length = max(_number(content, field, layout) - layout.counted, 0)
        yield _Chunk(content[at : at + 4], field, start, start + length)
        at = min(start + length, end)
        for _ in range(-length % layout.alignment):  # Some writers leave the padding out.
            at += not _CHUNK_NAME.match(content, at)


def _samples_chunk(content: Content, at: int, end: int, layout: _Layout) -> _Chunk | None:
    mark = content[at : at + 4]
    if mark == b".snd":
        start, field = at + _number(content, range(at + 4, at + 8), layout), range(at + 8, at + 12)
        return _Chunk(mark, field, start, start + _number(content, field, layout))
    chunks = _chunks(content, at + layout.first_chunk_at, end, layout)
    found = next((chunk for chunk in chunks if chunk.name in (b"data", b"SSND")), None)
    if found and mark == b"RF64":  # Its length is in the first chunk, in 64 bits.
        field = range(at + 28, at + 36)
        return _Chunk(found.name, field, found.start, found.start + _number(content, field, layout))
    return found


def _end_of_metadata(content: Content, at: int, end: int, layout: _Layout) -> int | None:
    """Where the next file starts, or `end`, if only chunks and tags lie between. Otherwise None."""
    while (at := after_tags(content, at, end)) < end and not _NEXT_FILE.match(content, at):
        chunk = next(_chunks(content, at, end, layout), None)
        if chunk is None or chunk.stop > end:
            is_scrap = end - at <= 8 or _METADATA.match(content, at)
            return end if is_scrap else None
        at = chunk.stop
    return at


def _real_end(content: Content, samples: _Chunk, end: int, layout: _Layout) -> tuple[int, int]:
    """Where the samples end, and where the next file starts."""
    if samples.stop <= end:
        for padding in {0, (samples.start - samples.stop) % layout.alignment}:
            following = _end_of_metadata(content, samples.stop + padding, end, layout)
            if following is not None:
                return samples.stop, following
    if joined := _NEXT_FILE.search(content, samples.start, end):
        end = joined.start()
    for metadata in _METADATA.finditer(
        content, max(end - _MOST_METADATA_BYTES, samples.start), end
    ):
        return metadata.start(), end
    return end, end


def _holds_mp3(content: Content, at: int, samples: _Chunk, layout: _Layout) -> bool:
    return any(
        chunk.name == b"fmt " and content[chunk.start : chunk.start + 2] == _MP3_IN_WAV
        for chunk in _chunks(content, at + layout.first_chunk_at, samples.start, layout)
    )


def _mended(content: Content, file: range, samples: _Chunk, stop: int, layout: _Layout) -> Stream:
    """One `file`, whose samples really end at `stop`."""
    at = file.start
    field, length = samples.length_field, stop - samples.start
    if length + layout.counted >= 1 << 8 * len(field):
        raise EdgemixError("it holds more than the 4 GB that its format allows; convert it to FLAC")
    true_length = (length + layout.counted).to_bytes(len(field), layout.order)
    # An AIFF file may describe its samples after them, so what follows them stays.
    last = file.stop if stop == samples.stop and samples.name == b"SSND" else stop
    stream = Stream([range(at, field.start), true_length, range(field.stop, last)])
    missing = samples.stop - stop
    if missing <= _HEADER_BYTES or samples.stop - samples.start >= _LEAST_UNKNOWN_LENGTH:
        return stream
    is_wav = content[at : at + 4] == b"RIFF"
    return stream._replace(shortfall=missing / max(length, 1) * is_wav, may_be_cut=True)


def streams(content: Content, at: int, end: int) -> list[Stream]:
    """The sound of each file that is joined in a span, with the true length in its header."""
    found: list[Stream] = []
    while at < end and (layout := LAYOUTS.get(content[at : at + 4])):
        if (samples := _samples_chunk(content, at, end, layout)) is None or samples.start > end:
            return [*found, Stream([range(at, len(content))])]
        # What looked like a closing tag is sound after all, if the header counts it.
        own_end = len(content) if end < samples.stop <= len(content) else end
        stop, following = _real_end(content, samples, own_end, layout)
        if _holds_mp3(content, at, samples, layout):
            found += mpeg.streams(content, samples.start, stop)
        else:
            found.append(_mended(content, range(at, following), samples, stop, layout))
        at = following
    return found
