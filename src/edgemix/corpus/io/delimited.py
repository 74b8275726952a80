"""The records of a table: finding its header, and the column of its text."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

from edgemix.base.delimited import Header, rows, surplus, with_row_names
from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.encodings import TextFile
from edgemix.corpus.io.records import NAME_A_COLUMN, Record, find_column

_DELIMITERS = ",;\t|"
_MAX_TITLE_ROWS = 10
_NAME = re.compile(r"([^\W\d][\w. ]{0,29})?")


def has_suffix(label: str, suffixes: str) -> bool:
    """Whether a file's name, compressed or not, ends in one of these suffixes."""
    return bool(re.search(rf"\.({suffixes})(\.(gz|bz2|xz|zstd?|z))?$", label, re.IGNORECASE))


def looks_like_table(head: str) -> bool:
    """Whether a header of names stands over rows of its width, as no prose has it."""
    top = head.split("\n", _MAX_TITLE_ROWS)[:_MAX_TITLE_ROWS]
    for delimiter in (own for own in _DELIMITERS if own in top[0]):
        header, *body = filter(None, csv.reader(top, delimiter=delimiter))
        body = body[:-1] if body[2:] else body  # The last may be cut short.
        if body and all(map(_NAME.fullmatch, header)) and {*map(len, body)} == {len(header)}:
            has_numbers = any(all(map(str.isdigit, cells)) for cells in zip(*body, strict=True))
            return len(header) > 1 and (has_numbers or bool(find_column(header, "text")))
    return False


def _find_header(top: list[str], column: str, label: str) -> Header:
    """The first line that names the column. It also shows what separates the columns."""
    delimiters = "\t" * has_suffix(label, "tsv") + _DELIMITERS
    found: list[Header] = []
    for number, line in enumerate(top, 1):
        spaced = " " * line.startswith('"')  # as R writes a table
        headers = (Header(line, number, delimiter) for delimiter in delimiters + spaced)
        found += [own for own in headers if find_column(own.names, column) is not None][:1]
    if not found:
        first = next((line.strip() for line in top if line.strip()), "")
        raise EdgemixError(
            f"{label} has no column {column!r} in its header {first[:80]!r}; "
            f"name one {NAME_A_COLUMN}, or pass --format plain if it is no table"
        )
    if found[0].names[0] and not any(found[0].names[1:]):  # It may be a title above the table.
        return next((header for header in found if any(header.names[1:])), found[0])
    return found[0]


def _distinct(names: list[str]) -> list[str]:
    """The names, with the column's number added to one that is empty or repeated."""
    return [
        name if name and name not in names[:index] else f"{name or 'column'}_{index + 1}"
        for index, name in enumerate(names)
    ]


def table_records(file: TextFile, column: str) -> Iterator[Record]:
    """A record for each row, and for each empty one that others follow."""
    csv.field_size_limit(2**31 - 1)
    lines = file.lines()
    top = list(islice(lines, _MAX_TITLE_ROWS))
    header = _find_header(top, column, file.label)
    header, body = with_row_names(header, chain(top[header.number :], lines))
    names, keys = header.names, _distinct(header.names)
    index = names.index(column := find_column(names, column))
    if names.count(column) > 1:
        raise EdgemixError(f"{file.label} has two columns called {column!r}; rename one")
    held: list[Record] = []
    for place, row in rows(body, header, file.label):
        is_short, fault = 0 < len(row) <= index, surplus(row, names)
        fault = f"the row ends before its {column!r}; check the row" if is_short else fault
        fields = dict(zip_longest(keys, row[: len(keys)], fillvalue=""))
        text = "" if fault else fields[keys[index]]
        held.append(Record(text, place, fields, column, not row, fault))
        if row:
            yield from held
            held = []
