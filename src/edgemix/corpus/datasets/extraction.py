"""From a corpus's entry in the config, and its files, to verified UTF-8 text."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import text_presets
from edgemix.corpus.datasets.download import ContentChecksum, verify_file
from edgemix.corpus.datasets.speech_presets import SPEECH_FORMATS, unpack
from edgemix.corpus.datasets.splits import DOCUMENT_ENDS
from edgemix.corpus.io import formats
from edgemix.corpus.io.archives import Member, members

Entry = Mapping[str, Any]


def _documents(member: Member, entry: Entry, selector: str) -> Iterable[Iterable[bytes]]:
    """The text of a whole file, or of each of its records or articles, in pieces."""
    if entry["format"] == "python":
        return [text_presets.python_string(member, entry["encoding"], selector)]
    if entry["format"] == "uds":
        return [text_presets.uds(member, entry["encoding"])]
    column = entry["column"] if entry["format"] not in ("plain", "wikiextractor") else None
    reading = formats.ReadOptions(entry["encoding"], entry["format"], column, entry["strip_html"])
    running, records = formats.contents(member, reading)
    if running is not None:
        return [(chunk.data for chunk in running)]
    return ([record.text.encode() + b"\n\n"] for record in records)


def extract(paths: Sequence[str], entry: Entry, folder: Path) -> str:
    """Write `all.txt`, or a file for each standard part. Returns the content's checksum."""
    if entry["format"] in SPEECH_FORMATS:
        return unpack(paths, entry, folder)
    for path in paths:
        verify_file(path, entry["sha256"], path)
    checksum = ContentChecksum()
    taken_by: dict[str, str] = {}
    for part, selector in sorted((entry["parts"] or {"all": entry["members"]}).items()):
        pattern = entry["members"] if entry["format"] == "python" else selector
        has_text, ends = False, []
        with (folder / f"{part}.txt").open("wb") as file:
            found = (member for path in paths for member in members(path, pattern))
            for member in checksum.watch(found):
                if entry["format"] != "python" and taken_by.setdefault(member.label, part) != part:
                    raise EdgemixError(
                        f"{member.label} would be both {taken_by[member.label]} and {part} text; "
                        "`parts` must pick different files from one folder or archive"
                    )
                for document in _documents(member, entry, selector):
                    for text in document:
                        has_text = has_text or bool(text.strip())
                        file.write(text)
                    ends.append(file.tell())
                file.write(b"\n\n")
        if not has_text:
            raise EdgemixError(f"{', '.join(paths)} is empty; point the corpus at some text")
        if part == "all":
            np.save(folder / DOCUMENT_ENDS, ends)
    return checksum.verify(entry["content_sha256"], ", ".join(paths))
