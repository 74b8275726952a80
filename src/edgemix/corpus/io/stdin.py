"""Standard input, when it must be answered line by line and not read ahead."""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from edgemix.corpus.io.archives import STANDARD_INPUT, is_packed

_MAX_BYTES = 1 << 20
# Too little to tell a compressor, or an encoding, by.
_PART_OF_A_SIGNATURE = re.compile(rb"[\0\x1f\xfd-\xff].{0,4}|\xef\xbb?|BZh?(\d\S{0,5})?|\(\xb5/?")


@dataclass
class StdinStream:
    """Text in whatever blocks the other end of a pipe writes."""

    blocks: Iterator[bytes]
    label: str = STANDARD_INPUT


def open_pipe(before_waiting: Callable[[], object]) -> StdinStream | None:
    """Standard input as it comes, or None if it is a file or must be unpacked."""
    stream: Any = sys.stdin and sys.stdin.buffer
    if stream is None or stream.seekable():
        return None
    head = stream.peek(_MAX_BYTES)
    if is_packed(head) or _PART_OF_A_SIGNATURE.fullmatch(head):
        return None

    def next_block() -> bytes:
        before_waiting()
        return bytes(stream.read1(_MAX_BYTES))

    return StdinStream(iter(next_block, b""))
