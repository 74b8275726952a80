"""Tables in CSV and TSV, as spreadsheets and scripts save them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, warn
from edgemix.corpus.io.encodings import line_place
from edgemix.corpus.io.records import NAME_A_COLUMN, Record, find_column

QUOTED_CELL = re.compile(r'"(?:[^"]|"")*+"')
_OPEN_CELL = re.compile(r'"(?:[^"]|"")*+')
_DELIMITERS = ",;\t|"
_MAX_TITLE_ROWS, _LINES_AHEAD = 10, 1000


class _Header(NamedTuple):
    names: list[str]
    delimiter: str
    line: str
    number: int


def has_suffix(label: str, suffixes: str) -> bool:
    """Whether a file's name, compressed or not, ends in one of these suffixes."""
    return bool(re.search(rf"\.({suffixes})(\.\w+)?$", label, re.IGNORECASE))


def looks_like_table(head: str, label: str) -> bool:
    """Whether a header of short names stands over rows of its width, or the name says so."""
    if has_suffix(label, "csv|tsv"):
        return True
    for delimiter in _DELIMITERS:
        try:
            header, *rows = islice(
                filter(None, csv.reader(io.StringIO(head), delimiter=delimiter)), 6
            )
        except (csv.Error, ValueError):
            continue
        are_names = all(re.fullmatch(r"(\w[\w ]{0,29})?", name) for name in header)
        widths = {len(row) for row in rows[:-1] or rows}
        if len(header) > 1 and are_names and widths == {len(header)}:
            return True
    return False


def _find_header(top: list[str], column: str, label: str) -> _Header:
    """The first line that names the column. It also shows what separates the columns."""
    delimiters = "\t" * has_suffix(label, "tsv") + _DELIMITERS
    found = []
    for number, line in enumerate(top, 1):
        for delimiter in delimiters:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            names = [cell.strip() for cell in cells]
            if find_column(names, column) is not None:
                found.append(_Header(names, delimiter, line, number))
                break
    if not found:
        first = next((line.strip() for line in top if line.strip()), "")
        raise EdgemixError(
            f"{label} has no column {column!r} in its header {first[:80]!r}; "
            f"name one {NAME_A_COLUMN}"
        )
    if found[0].names[0] and not any(found[0].names[1:]):  # It may be a title above the table.
        return next((header for header in found if any(header.names[1:])), found[0])
    return found[0]


def _quotes_are_text(lines: Iterable[str], width: int) -> bool | None:
    """Whether a TSV file was written with no quoting, or None if these lines do not tell.

    Spreadsheets and pandas quote a cell that holds a quote or a line end. Most scripts do not.
    """
    verdict = None
    rows = [line.split("\t") for line in lines if line.strip()]
    for row, following in pairwise([*rows, [""] * width]):
        for cell in (cell for cell in row if '"' in cell):
            if QUOTED_CELL.fullmatch(cell):
                if '""' in cell:
                    return False
            elif _OPEN_CELL.fullmatch(cell):  # It goes on in the next line, unless that is a row.
                is_row = len(row) == width == len(following)
                return verdict if width == 1 else is_row
            elif cell.startswith('"'):
                return True
            else:
                verdict = True
    return verdict


class _Rows:
    """The rows under a header. `line` and `has_quotes` describe the latest."""

    def __init__(self, lines: Iterator[str], header: _Header, label: str) -> None:
        self._lines, self._header, self._label = lines, header, label
        self._ahead: list[str] = []  # lines that were looked at, the next one last
        self._lines_read = self.line = header.number
        may_be_unquoted = header.delimiter == "\t" and '"' not in header.line
        self._quotes_are_text = None if may_be_unquoted else False
        self.has_quotes = self._has_warned = False

    def __iter__(self) -> Iterator[list[str]]:
        delimiter = self._header.delimiter
        is_padded = 0 < self._header.line.count(delimiter + " ") == len(self._header.names) - 1
        parsed = csv.reader(
            (line + "\n" for line in iter(self._next_line, None)),
            delimiter=delimiter,
            skipinitialspace=is_padded,
            strict=True,
        )
        while (line := self._next_line()) is not None:
            self.line, self.has_quotes = self._lines_read, '"' in line
            if self.has_quotes and self._quotes_are_text is None:
                self._decide_quoting(line)
            if not self.has_quotes or self._quotes_are_text:
                cells = line.split(delimiter)
                yield [cell.lstrip(" ") for cell in cells] if is_padded else cells
            else:
                self._ahead.append(line)
                self._lines_read -= 1
                yield next(parsed)

    def _next_line(self) -> str | None:
        self._lines_read += 1
        return self._ahead.pop() if self._ahead else next(self._lines, None)

    def _decide_quoting(self, line: str) -> None:
        wanted = 3 if self._has_warned else _LINES_AHEAD  # The long look is taken only once.
        self._ahead[:0] = list(islice(self._lines, max(wanted - len(self._ahead), 0)))[::-1]
        sample = [line, *self._ahead[: -wanted - 1 : -1]]
        self._quotes_are_text = _quotes_are_text(sample, len(self._header.names))
        if self._quotes_are_text is None and not self._has_warned:
            self._has_warned = True
            warn(
                f"{line_place(self._label, self.line)}: the quotes around a cell are dropped, as "
                "a spreadsheet would; if they are part of the text, save the table as CSV"
            )


def _distinct(names: list[str]) -> list[str]:
    """The names, with the column's number added to one that is empty or repeated."""
    return [
        name if name and name not in names[:index] else f"{name or 'column'}_{index + 1}"
        for index, name in enumerate(names)
    ]


def table_records(
    lines: Iterator[str], label: str, column: str, empty_rows: bool = False
) -> Iterator[Record]:
    """A record for each row. With `empty_rows`, also for an empty one that others follow."""
    csv.field_size_limit(2**31 - 1)
    top = list(islice(lines, _MAX_TITLE_ROWS))
    header = _find_header(top, column, label)
    names, keys = header.names, _distinct(header.names)
    column = find_column(names, column)
    index, rows = names.index(column), _Rows(chain(top[header.number :], lines), header, label)
    empty: list[Record] = []
    try:
        if names.count(column) > 1:
            raise csv.Error(f"two columns are called {column!r}")
        for row in rows:
            place = line_place(label, rows.line)
            if len(names) > 1 and [cell.strip() for cell in row] == names:  # joined files
                continue
            # In a table of one column, `""` is how an empty cell is written.
            if not any(map(str.strip, row)) and not (len(names) == 1 and rows.has_quotes):
                if empty_rows and len(row) >= len(names):
                    empty.append(Record("", place, dict.fromkeys(keys, ""), column))
                continue
            if len(row) <= index or any(map(str.strip, row[len(names) :])):
                raise csv.Error(f"{len(row)} fields where the header has {len(names)}")
            yield from empty
            empty = []
            row += [""] * (len(names) - len(row))
            yield Record(row[index], place, dict(zip(keys, row, strict=False)), column)
    except csv.Error as error:
        place = line_place(label, rows.line)
        raise EdgemixError(f"{place}: {error}; check the row and its quotes") from None
