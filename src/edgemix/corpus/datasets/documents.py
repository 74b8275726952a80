"""The documents in an extracted text: where each ends, and which file or record it was."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from edgemix.base.decoding import Block, decoded, line_place
from edgemix.base.errors import EdgemixError

_BLOCK_BYTES = 1 << 20


class Document(NamedTuple):
    """A file, a record or an article. `place` names it in a message."""

    pieces: Iterable[bytes]
    place: str
    keeps_lines: bool = False  # whether its lines are those of the file at `place`


def write_documents(documents: Iterable[Document], path: Path) -> bool:
    """Write their text, with an index beside it. Returns whether there is any text."""
    has_text, lines = False, 0
    with path.open("wb") as file, path.with_suffix(".index").open("w") as index:
        for pieces, place, keeps_lines in documents:
            before = lines
            for piece in pieces:
                has_text = has_text or bool(piece.strip())
                lines += piece.count(b"\n")
                file.write(piece)
            index.write(json.dumps([file.tell(), before, lines, place, keeps_lines]) + "\n")
    return has_text


def _index(path: Path) -> Iterator[tuple[int, int, int, str, bool]]:
    with path.with_suffix(".index").open() as index:
        yield from map(json.loads, index)


def document_ends(path: Path) -> list[int]:
    """The byte at which each document of an extracted text ends."""
    return [end for end, *_ in _index(path)]


def read_documents(path: Path, apart: bool) -> Iterator[Iterator[Block]]:
    """The blocks of each document of an extracted text; or, unless `apart`, of all as one."""

    def blocks(end: int, before: int) -> Iterator[Block]:
        data = iter(lambda: file.read(min(end - file.tell(), _BLOCK_BYTES)), b"")
        return ((text, before + line) for text, line in decoded(data, str(path)))

    with path.open("rb") as file:
        for end, before, *_ in _index(path) if apart else [(path.stat().st_size, 0)]:
            yield blocks(end, before)


@contextmanager
def naming_sources(folder: Path) -> Iterator[None]:
    """Let an error about a line of the extracted text name the user's own file and record."""

    def source(found: re.Match[str]) -> str:
        line = int(found[2])
        for _, before, last, place, keeps_lines in _index(Path(found[1])):
            if line <= last:
                return line_place(place, line - before) if keeps_lines else place
        return found[0]

    try:
        yield
    except EdgemixError as error:
        extracted = rf"({re.escape(str(folder))}/\w+\.txt), line (\d+)"
        raise EdgemixError(re.sub(extracted, source, str(error))) from None
