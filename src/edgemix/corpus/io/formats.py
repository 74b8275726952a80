"""Taking the text out of the forms in which people keep it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from edgemix.base.decoding import Block, line_place
from edgemix.base.errors import EdgemixError, require_choice
from edgemix.corpus.io import html_text, parquet, sgml, tagged, treebank, wikiextractor
from edgemix.corpus.io.delimited import has_suffix, looks_like_table, table_records
from edgemix.corpus.io.encodings import Chunk, Source, TextFile, regrouped
from edgemix.corpus.io.json_records import json_records
from edgemix.corpus.io.records import Batch, Record, record_batches, sound, starting_well
from edgemix.corpus.io.wrapping import PARAGRAPH, is_hard_wrapped, unwrapped

_NEVER = "(?!)"
_JSON_KEY = r'\{\s*"[^"\n]+"\s*:'
_MARKUP = re.compile(r"(?is)\s*(<\?xml|<!doctype|<(?!s>|unk>)(\w++)[^<>]*>.*</\2>)")


class Format(NamedTuple):
    """A way to keep texts in a file, with patterns for such a file's suffix and its start."""

    records: Callable[[TextFile, str], Iterator[Record]]  # given the name of the text's column
    suffixes: str = _NEVER
    opening: str = _NEVER
    has_columns: bool = False


FORMATS = {
    "csv": Format(table_records, "csv|tsv", has_columns=True),
    "jsonl": Format(json_records, "jsonl|ndjson", rf"\s*{_JSON_KEY}", True),
    "json": Format(json_records, "json", rf'\s*\[\s*({_JSON_KEY}|"([^"\\\n]|\\.)*"\s*[,\]])', True),
    "parquet": Format(parquet.parquet_records, "parquet", has_columns=True),
    "html": Format(html_text.page_records, "x?html?", html_text.OPENING),
    "wikiextractor": Format(wikiextractor.articles, opening=r"\s*<doc id="),
    "sgml": Format(sgml.news_articles, opening=sgml.OPENING),
    "conll": Format(tagged.conll_sentences, "conll[ux]?", tagged.CONLL_OPENING),
    "treebank": Format(tagged.treebank_sentences, "mrg|prd", treebank.OPENING),
}


@dataclass(frozen=True)
class ReadOptions:
    """How the text is got out of a file. With no `format`, each file's name and start tell."""

    encoding: str = "utf-8"
    format: str | None = None
    column: str | None = None
    strip_html: bool = False

    def __post_init__(self) -> None:
        if self.format is not None:
            require_choice("format", self.format, ["plain", *FORMATS])
            if self.column is not None and not has_columns(self.format):
                raise EdgemixError(f"{self.format} text has no columns; choose csv or jsonl")


def has_columns(name: str | None) -> bool:
    """Whether a format keeps the text in one of several fields."""
    return name in FORMATS and FORMATS[name].has_columns


def _format_of(file: TextFile, reading: ReadOptions) -> str:
    """The one that is given, or in the file's name, or else shown by its start."""
    if reading.format or file.first_bytes.startswith(parquet.MAGIC):
        return reading.format or "parquet"
    named = next((n for n, own in FORMATS.items() if has_suffix(file.label, own.suffixes)), None)
    head = file.head
    found = next((n for n, own in FORMATS.items() if re.match(own.opening, head)), None)
    if reading.column is not None:
        return next(filter(has_columns, (found, named)), None) or "csv"
    if not head.strip():
        return "plain"
    if not (named or found or has_suffix(file.label, "md")) and _MARKUP.match(head):
        if not reading.strip_html:
            raise EdgemixError(
                f"{file.label} is XML or other markup; pass --strip-html (`strip_html` in Python "
                "or a config) for the text between its tags, or --format plain to keep them"
            )
        return "plain"
    found = found or (None if named or not looks_like_table(head) else "csv")
    if found and not has_columns(found) and (found != "html" or reading.strip_html):
        return found  # Such files go by any name.
    named = "plain" if has_suffix(file.label, "txt|text|md") else named
    if named and found and named != found and {named, found} != {"json", "jsonl"}:
        raise EdgemixError(
            f"{file.label} is named as {named}, but holds {found}; pass --format {found} "
            f"(`format` in Python or a config), or --format {named} if that is meant"
        )
    return named or found or "plain"


def _without_html(blocks: Iterator[Block]) -> Iterator[Block]:
    parser, line = html_text.HtmlText(), 1
    for text, line in blocks:
        yield parser.text_of(text, last=False), line
    yield parser.text_of("", last=True), line


def _running(file: TextFile, reading: ReadOptions, paragraphs: bool | None) -> Iterator[Block]:
    blocks = _without_html(file.blocks) if reading.strip_html else file.blocks
    is_wrapped = paragraphs is None and is_hard_wrapped(file.head)
    return unwrapped(regrouped(blocks, file.label, "\n\n")) if is_wrapped else blocks


def _records(file: TextFile, name: str, reading: ReadOptions) -> Iterator[Record]:
    records = starting_well(FORMATS[name].records(file, reading.column or "text"))
    if not reading.strip_html or name == "html":
        return records
    return (record._replace(text=html_text.strip_html(record.text)) for record in records)


class Contents(NamedTuple):
    """A file's running text, or else its records: a row, an object or an article each."""

    running: Iterator[Block]
    records: Iterator[Record]


def contents(
    source: Source, reading: ReadOptions, paragraphs: bool | None = False, aligned: bool = False
) -> Contents:
    """Read a file. If `paragraphs` is None, the lines of a hard-wrapped one are joined.

    To stay `aligned` with it, the records include empty rows and those that cannot be read.
    """
    file = TextFile(source, reading.encoding)
    if (name := _format_of(file, reading)) == "plain":
        return Contents(_running(file, reading, paragraphs), iter(()))
    records = _records(file, name, reading)
    texts = (sound(record) for record in records if not record.is_empty_row)
    return Contents(iter(()), records if aligned else texts)


def _lines(chunk: Chunk, parser: html_text.HtmlText | None) -> Batch:
    texts = chunk.lines() if parser is None else list(map(parser.text_of_line, chunk.lines()))
    return Batch(texts, lambda index: line_place(chunk.label, chunk.first_line + index))


def _paragraphs(chunk: Chunk) -> Batch:
    found = list(PARAGRAPH.finditer(chunk.text))
    return Batch([match[0] for match in found], lambda index: chunk.place(found[index].start()))


def file_items(
    source: Source, reading: ReadOptions, paragraphs: bool | None = False
) -> Iterator[Batch]:
    """Every record, or every line of plain text, blank ones included; or else its `paragraphs`."""
    file = TextFile(source, reading.encoding)
    name = _format_of(file, reading)
    if name != "plain" and not (name == "html" and reading.strip_html and paragraphs is False):
        return record_batches(_records(file, name, reading))
    if paragraphs or (paragraphs is None and is_hard_wrapped(file.head)):
        return map(_paragraphs, regrouped(_running(file, reading, paragraphs), file.label, "\n\n"))
    parser = html_text.HtmlText() if reading.strip_html else None
    return (_lines(chunk, parser) for chunk in file.chunks())
