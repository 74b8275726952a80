"""Where the sound in a file really starts and ends.

libsndfile decodes one stream, and believes its header. Real files have tags, padding, false or
missing lengths, and several streams joined. So each file is first cut into well-formed streams.
"""

import re
from collections.abc import Iterator

from edgemix.base.errors import EdgemixError
from edgemix.corpus.speech.containers import chunked, mpeg, xiph
from edgemix.corpus.speech.containers.stream import (
    CONVERT,
    Content,
    Stream,
    after_tags,
    before_tags,
    joined_files,
)

_SPHERE_START = re.compile(rb"NIST_1A\n")


def _sphere_streams(content: Content, start: int, end: int) -> Iterator[Stream]:
    for span in joined_files(content, _SPHERE_START, start, end):
        header = content[span.start : span.start + 1024]
        if b"shorten" in header:
            raise EdgemixError("it is SPHERE packed by shorten; convert it with `sph2pipe -f wav`")
        count = re.search(rb"sample_count -i (\d+)", header)
        yield Stream([span], int(count[1]) if count else 0)


def streams_in(content: Content) -> list[Stream]:
    """The streams of a sound file, in order. Its format is known by its content."""
    if content[4:8] == b"ftyp":
        raise EdgemixError(f"it is MP4 or M4A; {CONVERT}")
    start = after_tags(content, 0, len(content))
    end, mark = before_tags(content, start, len(content)), content[start : start + 4]
    if mark in chunked.LAYOUTS:
        found = chunked.streams(content, start, end)
    elif mark == b"OggS":
        found = xiph.ogg_streams(content, start, end)
    elif mark == b"fLaC":
        found = xiph.flac_streams(content, start, end)
    elif mark == b"NIST":
        found = list(_sphere_streams(content, start, end))
    else:
        found = mpeg.streams(content, start, end)
    return found or [Stream([range(len(content))])]  # libsndfile may know it, or say what is wrong.
