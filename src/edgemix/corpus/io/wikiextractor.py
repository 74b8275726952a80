"""Wikipedia's articles as WikiExtractor writes them, between `<doc>` tags or in JSON."""

import re
from collections.abc import Iterator

from edgemix.corpus.io.encodings import TextFile, line_place
from edgemix.corpus.io.html_text import without_entities
from edgemix.corpus.io.json_records import json_records
from edgemix.corpus.io.records import Record

_OPENING = re.compile(r"<doc ([^\n]*)>\n[^\n]*\n")  # with the title's line
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')


def _documents(file: TextFile) -> Iterator[Record]:
    for chunk in file.chunks("</doc>"):
        line = chunk.first_line
        for text in chunk.text.split("</doc>"):
            if text.strip():
                opening = _OPENING.search(text)
                start, attributes = (opening.start(), opening[1]) if opening else (0, "")
                fields = dict(_ATTRIBUTE.findall(attributes))
                place = line_place(file.label, line + text.count("\n", 0, start))
                yield Record(_OPENING.sub("", text), place, fields, "text")
            line += text.count("\n")


def articles(file: TextFile, column: str) -> Iterator[Record]:
    """Each one without its title, and with entities decoded."""
    is_json = file.head.lstrip().startswith(("{", "["))
    for record in json_records(file, column) if is_json else _documents(file):
        title = f"{record.fields.get('title')}\n\n" * is_json  # Older versions open with it.
        yield record._replace(text=without_entities(record.text.removeprefix(title)))
