"""Ogg and FLAC files, which may hold several streams end to end."""

import re

from edgemix.corpus.speech.containers.stream import Content, Stream, joined_files

_PAGE_MARK, _PAGE_HEADER_BYTES = b"OggS\0", 27
_FIRST_PAGE, _LAST_PAGE = 2, 4  # flags
_FLAC_START = re.compile(rb"fLaC[\x00\x80]\x00\x00\x22")
_FLAC_LENGTH_AT, _FLAC_LENGTH_BITS = 21, 36


def ogg_streams(content: Content, at: int, end: int) -> list[Stream]:
    """Each link of a chain, from its first page to its last whole one."""
    found: list[Stream] = []
    start, was_first, has_gaps = at, True, False
    numbers: dict[bytes, int] = {}  # the last page of each logical stream
    while (at := content.find(_PAGE_MARK, at, end)) >= 0 and at + _PAGE_HEADER_BYTES <= end:
        header = content[at : at + _PAGE_HEADER_BYTES]
        body = at + _PAGE_HEADER_BYTES + header[26]
        if (stop := body + sum(content[at + _PAGE_HEADER_BYTES : body])) > end:
            break
        is_first = bool(header[5] & _FIRST_PAGE)
        if is_first and not was_first:
            start, has_gaps, numbers = at, False, {}
        else:
            del found[-1:]
        serial, number = header[14:18], int.from_bytes(header[18:22], "little")
        has_gaps |= number != numbers.get(serial, number - 1) + 1
        is_open = not header[5] & _LAST_PAGE
        found.append(Stream([range(start, stop)], may_be_cut=is_open, has_gaps=has_gaps))
        numbers[serial], was_first, at = number, is_first, stop
    return found


def flac_streams(content: Content, start: int, end: int) -> list[Stream]:
    """Each stream, with its length marked as unknown, so that the decoder goes on to its end."""
    found = []
    for span in joined_files(content, _FLAC_START, start, end):
        at = span.start + _FLAC_LENGTH_AT
        others, frames = divmod(int.from_bytes(content[at : at + 5]), 1 << _FLAC_LENGTH_BITS)
        unknown = (others << _FLAC_LENGTH_BITS).to_bytes(5)
        found.append(Stream([span[:_FLAC_LENGTH_AT], unknown, span[_FLAC_LENGTH_AT + 5 :]], frames))
    return found
