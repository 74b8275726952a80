"""Standard input, when it must be answered line by line and not read ahead."""

import io
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from edgemix.corpus.io.archives import STANDARD_INPUT, Member, is_packed
from edgemix.corpus.io.formats import ReadOptions, contents

_MOST_BYTES = 1 << 20
# Too little to tell a compressor, or an encoding, by.
_PART_OF_A_MARK = re.compile(rb"[\0\x1f\xfd-\xff].{0,4}|\xef\xbb?|BZh?(\d\S{0,5})?|\(\xb5/?")


@dataclass
class StdinStream:
    """Plain text, in whatever pieces the other end of a pipe writes."""

    blocks: Iterator[bytes]


def arriving(reading: ReadOptions, before_waiting: Callable[[], object]) -> StdinStream | None:
    """Standard input as it comes, or None if it is a file, or must be unpacked or parsed."""
    is_plain = reading.format in (None, "plain") and reading.column is None
    stream: Any = sys.stdin and sys.stdin.buffer
    if not is_plain or reading.strip_html or stream is None or stream.seekable():
        return None
    head = stream.peek(_MOST_BYTES)
    if is_packed(head) or _PART_OF_A_MARK.fullmatch(head):
        return None
    contents(Member(STANDARD_INPUT, io.BytesIO(head)), reading)  # It warns of CSV and the like.

    def next_block() -> bytes:
        before_waiting()
        return bytes(stream.read1(_MOST_BYTES))

    return StdinStream(iter(next_block, b""))
