"""The records of a table: finding its header, and the column of its text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

from edgemix.base.delimited import Header, rows
from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.encodings import TextFile
from edgemix.corpus.io.records import NAME_A_COLUMN, Record, find_column

_DELIMITERS = ",;\t|"
_MAX_TITLE_ROWS = 10


def has_suffix(label: str, suffixes: str) -> bool:
    """Whether a file's name, compressed or not, ends in one of these suffixes."""
    return bool(re.search(rf"\.({suffixes})(\.\w+)?$", label, re.IGNORECASE))


def looks_like_table(head: str, label: str) -> bool:
    """Whether a header of short names stands over rows of its width, or the name says so."""
    if has_suffix(label, "csv|tsv"):
        return True
    for delimiter in _DELIMITERS:
        try:
            header, *body = islice(
                filter(None, csv.reader(io.StringIO(head), delimiter=delimiter)), 6
            )
        except (csv.Error, ValueError):
            continue
        are_names = all(re.fullmatch(r"(\w[\w ]{0,29})?", name) for name in header)
        widths = {len(row) for row in body[:-1] or body}
        if len(header) > 1 and are_names and widths == {len(header)}:
            return True
    return False


def _find_header(top: list[str], column: str, label: str) -> Header:
    """The first line that names the column. It also shows what separates the columns."""
    delimiters = "\t" * has_suffix(label, "tsv") + _DELIMITERS
    found: list[Header] = []
    for number, line in enumerate(top, 1):
        headers = (Header(line, number, delimiter) for delimiter in delimiters)
        found += [own for own in headers if find_column(own.names, column) is not None][:1]
    if not found:
        first = next((line.strip() for line in top if line.strip()), "")
        raise EdgemixError(
            f"{label} has no column {column!r} in its header {first[:80]!r}; "
            f"name one {NAME_A_COLUMN}"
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
    names, keys = header.names, _distinct(header.names)
    index = names.index(column := find_column(names, column))
    if names.count(column) > 1:
        raise EdgemixError(f"{file.label} has two columns called {column!r}; rename one")
    held: list[Record] = []
    for place, row in rows(chain(top[header.number :], lines), header, file.label):
        if 0 < len(row) <= index:
            raise EdgemixError(f"{place}: the row ends before its {column!r}; check the row")
        fields = dict(zip_longest(keys, row, fillvalue=""))
        held.append(Record(fields[keys[index]], place, fields, column, is_empty_row=not row))
        if row:
            yield from held
            held = []
