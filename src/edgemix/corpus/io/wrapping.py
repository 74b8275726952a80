"""Hard-wrapped text, whose lines end where they were full and not where a sentence does."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import fmean

from edgemix.base.decoding import Block
from edgemix.corpus.io.encodings import Chunk

PARAGRAPH = re.compile(r"\S.*(?:\n[^\S\n]*\S.*)*")
_STOP = re.compile(r"[.!?\u2026\u3002\u0964\u061f][\"'\u2019\u201d\u00bb)]*(?:\s|$)|\u3002")
_LEAST_BREAKS, _WIDTHS, _LONGEST_WORD = 4, range(30, 133), 15


def _goes_on(line: str, following: str) -> bool:
    return following[0].isalpha() and not following[0].isupper() and not _STOP.search(line[-3:])


def is_hard_wrapped(head: str) -> bool:
    """Whether a text has stops, and most of its lines are full and break off in mid-sentence."""
    lines = [line.rstrip() for line in head.split("\n")[:-1]]
    breaks = [(one, two.lstrip()[:_LONGEST_WORD]) for one, two in pairwise(lines) if one and two]
    if len(breaks) < _LEAST_BREAKS:
        return False
    width = sorted(len(one) for one, _ in breaks)[len(breaks) * 9 // 10]
    return (
        width in _WIDTHS
        and fmean(len(one + two.split()[0]) >= 0.9 * width for one, two in breaks) >= 0.7
        and fmean(_goes_on(one, two) for one, two in breaks) >= 0.4
        and len(_STOP.findall(head)) >= 0.1 * len(breaks)
    )


def _joined(paragraph: re.Match[str]) -> str:
    return paragraph[0].replace("\n", " ") + "\n" * paragraph[0].count("\n")


def unwrapped(pieces: Iterable[Chunk]) -> Iterator[Block]:
    """Each paragraph on its first line. The others are left blank, so lines keep their numbers."""
    for piece in pieces:
        yield PARAGRAPH.sub(_joined, piece.text), piece.first_line + piece.text.count("\n")
