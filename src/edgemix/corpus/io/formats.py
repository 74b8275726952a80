"""Taking the text out of the forms in which people keep it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from edgemix.base.decoding import Block, line_place
from edgemix.base.errors import EdgemixError, require_choice, warn
from edgemix.corpus.io.delimited import has_suffix, looks_like_table, table_records
from edgemix.corpus.io.encodings import Chunk, Source, TextFile, regrouped
from edgemix.corpus.io.html_text import HtmlText, strip_html
from edgemix.corpus.io.json_records import json_records
from edgemix.corpus.io.records import Batch, Record, record_batches
from edgemix.corpus.io.wikiextractor import articles

_PARAGRAPH = re.compile(r"\S.*(?:\n[^\S\n]*\S.*)*")
_HTML = re.compile(r"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)\b")


class Format(NamedTuple):
    """A way to keep many texts in one file."""

    records: Callable[[TextFile, str], Iterator[Record]]  # given the name of the text's column
    opening: str = "(?!)"  # a pattern for how such a file starts
    has_columns: bool = False


FORMATS = {
    "csv": Format(table_records, has_columns=True),
    "jsonl": Format(json_records, r'\s*\{\s*"[^"\n]+"\s*:', True),
    "json": Format(json_records, r'\s*\[\s*(\{\s*"[^"\n]+"\s*:|"([^"\\\n]|\\.)*"\s*[,\]])', True),
    "wikiextractor": Format(articles, r"\s*<doc id="),
}


@dataclass(frozen=True)
class ReadOptions:
    """How the text is got out of a file. With neither `format` nor `column`, it is plain."""

    encoding: str = "utf-8"
    format: str | None = None
    column: str | None = None
    strip_html: bool = False

    def __post_init__(self) -> None:
        if self.format is None:
            return
        require_choice("format", self.format, ["plain", *FORMATS])
        if self.column is not None and (self.is_plain or not FORMATS[self.format].has_columns):
            raise EdgemixError(f"{self.format} text has no columns; choose csv or jsonl")

    @property
    def is_plain(self) -> bool:
        """Whether a file is running text, and has no records."""
        return self.format == "plain" or (self.format is None and self.column is None)


class Contents(NamedTuple):
    """A file's running text, or else its records: a row, an object or an article each."""

    running: Iterator[Block]
    records: Iterator[Record]


def _detect_format(file: TextFile) -> str:
    """The format that a file's start suggests."""
    found = next((name for name, own in FORMATS.items() if re.match(own.opening, file.head)), None)
    found = "html" if _HTML.match(file.head) else found
    return found or ("csv" if looks_like_table(file.head, file.label) else "plain")


def _plain_text(source: Source, reading: ReadOptions) -> TextFile:
    file = TextFile(source, reading.encoding)
    found = reading.format or _detect_format(file)
    if found != "plain" and not (found == "html" and reading.strip_html):
        flag = "--strip-html (`strip_html`" if found == "html" else f"--format {found} (`format`"
        warn(
            f"{source.label} looks like {found}, but is read as plain text; pass {flag} in "
            "Python or a config), or --format plain if that is meant"
        )
    return file


def _without_html(blocks: Iterator[Block]) -> Iterator[Block]:
    parser, line = HtmlText(), 1
    for text, line in blocks:
        yield parser.text_of(text, last=False), line
    yield parser.text_of("", last=True), line


def _records(source: Source, reading: ReadOptions) -> Iterator[Record]:
    file = TextFile(source, reading.encoding)
    is_json = _detect_format(file) in ("json", "jsonl") or has_suffix(file.label, "jsonl?")
    name = reading.format or ("json" if is_json else "csv")
    for record in FORMATS[name].records(file, reading.column or "text"):
        yield record._replace(text=strip_html(record.text)) if reading.strip_html else record


def contents(source: Source, reading: ReadOptions) -> Contents:
    """Read a file."""
    if not reading.is_plain:
        records = _records(source, reading)
        return Contents(iter(()), (record for record in records if not record.is_empty_row))
    running = _plain_text(source, reading).blocks
    return Contents(_without_html(running) if reading.strip_html else running, iter(()))


def _lines(chunk: Chunk, parser: HtmlText | None) -> Batch:
    texts = chunk.lines() if parser is None else list(map(parser.text_of_line, chunk.lines()))
    return Batch(texts, lambda index: line_place(chunk.label, chunk.first_line + index))


def _paragraphs(chunk: Chunk) -> Batch:
    found = list(_PARAGRAPH.finditer(chunk.text))
    return Batch([match[0] for match in found], lambda index: chunk.place(found[index].start()))


def file_items(source: Source, reading: ReadOptions, paragraphs: bool = False) -> Iterator[Batch]:
    """Every record, or every line of plain text, blank ones included; or else its `paragraphs`."""
    if not reading.is_plain:
        return record_batches(_records(source, reading))
    if paragraphs:
        return map(_paragraphs, regrouped(contents(source, reading).running, source.label, "\n\n"))
    parser = HtmlText() if reading.strip_html else None
    return (_lines(chunk, parser) for chunk in _plain_text(source, reading).chunks())
