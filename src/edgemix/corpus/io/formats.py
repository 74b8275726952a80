"""Taking the text out of the forms in which people keep it."""

import csv
import html
import io
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from edgemix.base.errors import EdgemixError, require_choice, warn
from edgemix.corpus.io.archives import Member
from edgemix.corpus.io.encodings import Chunk, chunks, lines, opening_text
from edgemix.corpus.io.html_text import HtmlText

FORMATS = ("plain", "csv", "jsonl", "wikiextractor")
_COLUMN = "text"
_DELIMITERS = ",;\t|"
_HEAD_BYTES, _MOST_TITLE_ROWS = 1 << 16, 10
_WIKI_WRAPPER = re.compile(rb"<doc [^\n]*>\n[^\n]*\n|</doc>")  # the opening takes the title along
_ENTITY = re.compile(r"&#?\w+;")  # Unlike in HTML, "&copy" with no semicolon is just text.
_SIGNS = {
    "jsonl": r'\s*\{\s*"[^"\n]+"\s*:',
    "wikiextractor": r"\s*<doc id=",
    "html": r"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)\b",
}


@dataclass(frozen=True)
class ReadOptions:
    """How the text is got out of a file. With no `format`, it is plain unless it is plainly not."""

    encoding: str = "utf-8"
    format: str | None = None
    column: str | None = None
    strip_html: bool = False

    def __post_init__(self) -> None:
        require_choice("format", "plain" if self.format is None else self.format, FORMATS)
        if self.column is not None and self.format in ("plain", "wikiextractor"):
            raise EdgemixError(f"{self.format} text has no columns; choose csv or jsonl")


class Contents(NamedTuple):
    """A file's running text, or else its records: a cell, a field or an article each."""

    running: Iterator[Chunk] | None
    records: Iterator[str]


def _csv_cells(member: Member, encoding: str, column: str) -> Iterator[str]:
    csv.field_size_limit(2**31 - 1)
    text = (line + "\n" for line in lines(member, encoding))
    above = []
    for line in islice(text, _MOST_TITLE_ROWS):  # The header shows what separates the columns.
        above.append(line)
        headers = {
            d: [n.strip() for n in next(csv.reader([line], delimiter=d), [])] for d in _DELIMITERS
        }
        if delimiter := next((d for d in headers if column in headers[d]), None):
            break
    else:
        first = next((line.strip() for line in above if line.strip()), "")
        raise EdgemixError(
            f"{member.label} has no column {column!r} in its header {first[:80]!r}; "
            "name one with --column (`column` in a config)"
        )
    names, rows = headers[delimiter], csv.reader(text, delimiter=delimiter, strict=True)
    index = names.index(column)
    try:
        if names.count(column) > 1:
            raise csv.Error(f"two columns are called {column!r}")
        for row in rows:
            is_header_again = len(names) > 1 and [cell.strip() for cell in row] == names
            if is_header_again or (len(row) != 1 and not "".join(row).strip()):
                continue
            if len(row) <= index or any(row[len(names) :]):
                raise csv.Error(f"{len(row)} fields where the header has {len(names)}")
            yield row[index]
    except csv.Error as error:
        place = f"{member.label}, line {len(above) + rows.line_num}"
        raise EdgemixError(f"{place}: {error}; check the row and its quotes") from None


def _json_rows(member: Member, encoding: str, column: str) -> Iterator[dict[str, Any]]:
    for number, line in enumerate(lines(member, encoding), 1):
        if not line.strip():
            continue
        place = f"{member.label}, line {number}"
        try:
            row = json.loads(line, strict=False)
        except (ValueError, RecursionError):
            row = None
        if not isinstance(row, dict):
            raise EdgemixError(f"{place}: not a JSON object; JSON Lines has one on each line")
        if not isinstance(row.get(column), str):
            raise EdgemixError(
                f"{place}: no text under {column!r}, of the keys {', '.join(row)}; "
                "mend the line, or name another with --column (`column` in a config)"
            )
        if re.search("[\0\ud800-\udfff]", row[column]):
            raise EdgemixError(f"{place}: a NUL or half a character is escaped; mend the line")
        yield row


def _articles(member: Member, encoding: str, as_json: bool) -> Iterator[str]:
    if as_json:  # Older versions open the text with the title.
        rows = _json_rows(member, encoding, _COLUMN)
        texts = (row[_COLUMN].removeprefix(f"{row.get('title')}\n\n") for row in rows)
    else:
        pieces = chunks(member, encoding, separator=b"</doc>")
        texts = (_WIKI_WRAPPER.sub(b"", chunk.data).decode() for chunk in pieces)
    return (_ENTITY.sub(lambda entity: html.unescape(entity[0]), text) for text in texts)


def _is_table(head: str, label: str) -> bool:
    """Whether a header of short names stands over rows of its width, or the name says so."""
    if re.search(r"\.[ct]sv(\.\w+)?$", label, re.IGNORECASE):
        return True
    for delimiter in _DELIMITERS:
        try:
            header, *rows = islice(
                filter(None, csv.reader(io.StringIO(head), delimiter=delimiter)), 6
            )
        except (csv.Error, ValueError):
            continue
        are_names = all(re.fullmatch(r"(\w[\w ]{0,29})?", name) for name in header)
        if (
            len(header) > 1
            and are_names
            and {len(row) for row in rows[:-1] or rows} == {len(header)}
        ):
            return True
    return False


class _Rewound(io.RawIOBase):
    def __init__(self, head: bytes, member: Member) -> None:
        self._head, self._rest = io.BytesIO(head), member.stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto(buffer)  # type: ignore[attr-defined]


def _recognised(member: Member, encoding: str) -> tuple[str, Member]:
    """The form that a file plainly has, and the file, still unread."""
    start = member.stream.read(_HEAD_BYTES)
    head = opening_text(start, encoding)
    found = next((form for form, sign in _SIGNS.items() if re.match(sign, head)), None)
    form = found or ("csv" if _is_table(head, member.label) else "plain")
    return form, Member(member.label, io.BufferedReader(_Rewound(start, member)))


def _without_html(pieces: Iterator[Chunk], separator: bytes) -> Iterator[Chunk]:
    parser, pending, chunk = HtmlText(), b"", None
    for chunk in pieces:
        text = pending + parser.text_of(chunk.data.decode(), last=False).encode()
        head, found, pending = text.rpartition(separator)
        yield chunk._replace(data=head + found)
    if chunk is not None:
        yield chunk._replace(data=pending + parser.text_of("", last=True).encode())


def contents(
    member: Member, reading: ReadOptions, separator: bytes = b"\n", **limit: Callable[[bytes], bool]
) -> Contents:
    """Read a file. `separator` and `limit` are for `chunks`, where the text is running."""
    encoding, column = reading.encoding, reading.column or _COLUMN
    seen, member = _recognised(member, encoding)
    form = reading.format or "plain"
    if reading.format is None and reading.column is not None:
        form = "jsonl" if seen == "jsonl" else "csv"
    elif reading.format is None and seen != "plain" and not (seen == "html" and reading.strip_html):
        remedy = "--strip-html (`strip_html`" if seen == "html" else f"--format {seen} (`format`"
        warn(
            f"{member.label} looks like {seen}, but is read as plain text; pass {remedy} in "
            "Python or a config), or --format plain if that is meant"
        )
    if form == "plain":
        running = chunks(member, encoding, separator, **limit)
        return Contents(
            _without_html(running, separator) if reading.strip_html else running, iter(())
        )
    if form == "csv":
        records = _csv_cells(member, encoding, column)
    elif form == "jsonl":
        records = (row[column] for row in _json_rows(member, encoding, column))
    else:
        records = _articles(member, encoding, as_json=seen == "jsonl")
    return Contents(None, map(strip_html, records) if reading.strip_html else records)


def strip_html(document: str) -> str:
    """The text of a whole document."""
    return HtmlText().text_of(document, last=True)
