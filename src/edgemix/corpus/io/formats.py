"""Taking the text out of the forms in which people keep it."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, require_choice, warn
from edgemix.corpus.io.delimited import has_suffix, looks_like_table, table_records
from edgemix.corpus.io.encodings import Chunk, LongWordTest, Source, chunks, is_one_word, line_place
from edgemix.corpus.io.html_text import HtmlText, strip_html
from edgemix.corpus.io.json_records import json_records
from edgemix.corpus.io.records import Batch, Record, record_batches
from edgemix.corpus.io.stdin import StdinStream

FORMATS = ("plain", "csv", "jsonl", "json", "wikiextractor")
_COLUMN = "text"
_HEAD_CHARACTERS = 1 << 16
_WIKI_OPENING = re.compile(r"<doc ([^\n]*)>\n[^\n]*\n")  # with the title's line
_PARAGRAPH = re.compile(r"\S.*(?:\n[^\S\n]*\S.*)*")
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')
_ENTITY = re.compile(r"&#?\w+;")  # Unlike in HTML, "&copy" with no semicolon is just text.
_SIGNATURES = {
    "jsonl": r'\s*\{\s*"[^"\n]+"\s*:',
    "json": r'\s*\[\s*(\{\s*"[^"\n]+"\s*:|"([^"\\\n]|\\.)*"\s*[,\]])',
    "wikiextractor": r"\s*<doc id=",
    "html": r"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)\b",
}


@dataclass(frozen=True)
class ReadOptions:
    """How the text is got out of a file. With neither `format` nor `column`, it is plain."""

    encoding: str = "utf-8"
    format: str | None = None
    column: str | None = None
    strip_html: bool = False

    def __post_init__(self) -> None:
        require_choice("format", "plain" if self.format is None else self.format, FORMATS)
        if self.column is not None and self.format in ("plain", "wikiextractor"):
            raise EdgemixError(f"{self.format} text has no columns; choose csv or jsonl")

    @property
    def is_plain(self) -> bool:
        """Whether a file is running text, and has no records."""
        return self.format in (None, "plain") and self.column is None


class Contents(NamedTuple):
    """A file's running text, or else its records: a row, an object or an article each."""

    running: Iterator[Chunk] | None
    records: Iterator[Record]


def _detect_format(source: Source, pieces: Iterator[Chunk]) -> tuple[str, Iterator[Chunk]]:
    """The format that a file's start suggests, and all its pieces again."""
    # A short file's last line is a piece of its own. A pipe must not be kept waiting for one.
    first = list(islice(pieces, 1 if isinstance(source, StdinStream) else 2))
    head = "".join(chunk.text[:_HEAD_CHARACTERS] for chunk in first)
    found = next((name for name, sign in _SIGNATURES.items() if re.match(sign, head)), None)
    found = found or ("csv" if looks_like_table(head, source.label) else "plain")
    return found, chain(first, pieces)


def _plain_text(
    source: Source, reading: ReadOptions, separator: str, holds_long_word: LongWordTest
) -> Iterator[Chunk]:
    pieces = chunks(source, reading.encoding, separator, holds_long_word)
    if reading.format is None:
        found, pieces = _detect_format(source, pieces)
        if found != "plain" and not (found == "html" and reading.strip_html):
            flag = (
                "--strip-html (`strip_html`" if found == "html" else f"--format {found} (`format`"
            )
            warn(
                f"{source.label} looks like {found}, but is read as plain text; pass {flag} in "
                "Python or a config), or --format plain if that is meant"
            )
    return pieces


def _without_html(pieces: Iterator[Chunk], separator: str) -> Iterator[Chunk]:
    parser, pending, chunk = HtmlText(), "", None
    for chunk in pieces:
        text = pending + parser.text_of(chunk.text, last=False)
        head, found, pending = text.rpartition(separator)
        yield Chunk(head + found, chunk.label, chunk.first_line)
    if chunk is not None:
        yield Chunk(pending + parser.text_of("", last=True), chunk.label, chunk.first_line)


def _wiki_documents(pieces: Iterator[Chunk], label: str) -> Iterator[Record]:
    """What stands between `<doc>` and `</doc>`, without the title."""

    def record(document: str) -> Record:
        opening = _WIKI_OPENING.search(document)
        fields = dict(_ATTRIBUTE.findall(opening[1])) if opening else {}
        place = line_place(label, line + document.count("\n", 0, opening.start() if opening else 0))
        return Record(_WIKI_OPENING.sub("", document), place, fields, _COLUMN)

    pending, line = "", 1
    for chunk in pieces:
        *documents, pending = (pending + chunk.text).split("</doc>")
        for document in documents:
            yield record(document)
            line += document.count("\n")
    if pending.strip():
        yield record(pending)


def _article(record: Record) -> Record:
    """Without the title that older versions open a JSON text with, and with entities decoded."""
    text = record.text
    if record.column in record.fields:
        text = text.removeprefix(f"{record.fields.get('title')}\n\n")
    return record._replace(text=_ENTITY.sub(lambda entity: html.unescape(entity[0]), text))


def _records(source: Source, reading: ReadOptions, empty_rows: bool = False) -> Iterator[Record]:
    found, pieces = _detect_format(source, chunks(source, reading.encoding))
    lines, column = chain.from_iterable(map(Chunk.lines, pieces)), reading.column or _COLUMN
    is_wiki = reading.format == "wikiextractor"
    looks_like_json = found in ("json", "jsonl") or has_suffix(source.label, "jsonl?")
    if reading.format in ("json", "jsonl") or (looks_like_json and reading.format != "csv"):
        records = json_records(lines, source.label, column)
    elif is_wiki:
        records = _wiki_documents(pieces, source.label)
    else:
        records = table_records(lines, source.label, column, empty_rows)
    for record in map(_article, records) if is_wiki else records:
        yield record._replace(text=strip_html(record.text)) if reading.strip_html else record


def contents(
    source: Source,
    reading: ReadOptions,
    separator: str = "\n",
    holds_long_word: LongWordTest = is_one_word,
) -> Contents:
    """Read a file. The last two arguments are for `chunks`, where the text is running."""
    if not reading.is_plain:
        return Contents(None, _records(source, reading))
    running = _plain_text(source, reading, separator, holds_long_word)
    return Contents(_without_html(running, separator) if reading.strip_html else running, iter(()))


def _lines(chunk: Chunk, parser: HtmlText | None) -> Batch:
    texts = chunk.lines() if parser is None else list(map(parser.text_of_line, chunk.lines()))
    return Batch(texts, lambda index: line_place(chunk.label, chunk.first_line + index))


def _paragraphs(chunk: Chunk) -> Batch:
    found = list(_PARAGRAPH.finditer(chunk.text))
    return Batch([match[0] for match in found], lambda index: chunk.place(found[index].start()))


def file_items(source: Source, reading: ReadOptions, paragraphs: bool = False) -> Iterator[Batch]:
    """Every record, or every line of plain text, blank ones included; or else its `paragraphs`."""
    if not reading.is_plain:
        return record_batches(_records(source, reading, empty_rows=True))
    if paragraphs:
        return map(_paragraphs, contents(source, reading, "\n\n").running or ())
    parser = HtmlText() if reading.strip_html else None
    return (_lines(chunk, parser) for chunk in _plain_text(source, reading, "\n", is_one_word))
