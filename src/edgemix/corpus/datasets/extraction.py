"""From a corpus's entry in the config, and its files, to verified UTF-8 text."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import text_presets
from edgemix.corpus.datasets.documents import Document, write_documents
from edgemix.corpus.datasets.download import ContentChecksum, verify_file
from edgemix.corpus.datasets.speech_presets import SPEECH_FORMATS, unpack
from edgemix.corpus.io import formats
from edgemix.corpus.io.archives import Member, members
from edgemix.corpus.io.encodings import TextFile
from edgemix.corpus.io.tagged import conll_sentences

Entry = Mapping[str, Any]
Lines = Callable[[TextFile], Iterator[str]] | None  # takes the place of reading a file as prose


def _documents(member: Member, entry: Entry, selector: str, lines: Lines) -> Iterator[Document]:
    """A whole file, or each of its records or articles. A blank line follows each."""
    keeps_lines = False
    if entry["format"] == "python":
        pieces = text_presets.python_string(member, entry["encoding"], selector)
    elif entry["format"] == "uds":
        pieces = text_presets.uds(member, entry["encoding"])
        if not lines:  # As prose, it is just its words.
            trees = Member(member.label, io.BytesIO(b"".join(pieces)))
            pieces = (f"{own.text}\n".encode() for own in conll_sentences(TextFile(trees), ""))
    elif lines:
        own = lines(TextFile(member, entry["encoding"]))
        pieces, keeps_lines = (f"{line}\n".encode() for line in own), True
    else:
        column = entry["column"] if formats.has_columns(entry["format"] or "csv") else None
        options = (entry["encoding"], entry["format"], column, entry["strip_html"])
        paragraphs = False if entry["tokenized"] else entry["paragraphs"]
        running, records = formats.contents(member, formats.ReadOptions(*options), paragraphs)
        yield from (Document([record.text.encode() + b"\n\n"], record.place) for record in records)
        pieces, keeps_lines = (text.encode() for text, _ in running), not entry["strip_html"]
    yield Document(chain(pieces, [b"\n\n"]), member.label, keeps_lines)


def extract(paths: Sequence[str], entry: Entry, folder: Path, lines: Lines = None) -> str:
    """Write `all.txt`, or a file for each standard part. Returns the content's checksum."""
    if entry["format"] in SPEECH_FORMATS:
        return unpack(paths, entry, folder)
    for path in paths:
        verify_file(path, entry["sha256"], path)
    checksum = ContentChecksum()
    taken_by: dict[str, str] = {}

    def documents(part: str, selector: str) -> Iterator[Document]:
        pattern = entry["members"] if entry["format"] == "python" else selector
        for member in checksum.watch(own for path in paths for own in members(path, pattern)):
            if entry["format"] != "python" and member.label in taken_by:
                raise EdgemixError(
                    f"{member.label} would be read twice, as {taken_by[member.label]} and {part} "
                    "text; `parts` and `path` must pick each file only once"
                )
            taken_by[member.label] = part
            yield from _documents(member, entry, selector, lines)

    for part, selector in sorted((entry["parts"] or {"all": entry["members"]}).items()):
        if not write_documents(documents(part, selector), folder / f"{part}.txt"):
            raise EdgemixError(f"{', '.join(paths)} is empty; point the corpus at some text")
    return checksum.verify(entry["content_sha256"], ", ".join(paths))
