"""The rows of a table in CSV or TSV, as spreadsheets and scripts save it."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from edgemix.base.decoding import line_place
from edgemix.base.errors import EdgemixError

QUOTED_CELL = re.compile(r'"(?:[^"]|"")*+"')
_OPEN_CELL = re.compile(r'"(?:[^"]|"")*+')
_LINES_AROUND = 1000


class Header(NamedTuple):
    """The line that names the columns, its number, and what separates them."""

    line: str
    number: int
    delimiter: str

    @property
    def names(self) -> list[str]:
        """Without their quotes and padding."""
        cells = next(csv.reader([self.line], delimiter=self.delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]


def with_row_names(header: Header, lines: Iterator[str]) -> tuple[Header, Iterator[str]]:
    r"""R's `write.table` gives its row names no heading, and writes a quote as \". Mend both."""
    first = list(islice(lines, 1))
    line, lines = "".join(first), chain(first, lines)
    cells = header._replace(line=line.replace('\\"', '""')).names
    is_quoted = header.line.startswith('"') and line.startswith('"')
    is_numbered = header.delimiter == "\t" and line.partition("\t")[0].isdigit()
    is_longer = len(cells) == len(header.names) + 1 and not line.endswith(header.delimiter)
    if not (is_longer and (is_quoted or is_numbered)):
        return header, lines
    header = header._replace(line='""' * is_quoted + header.delimiter + header.line)
    return header, (own.replace('\\"', '""') for own in lines) if is_quoted else lines


def _quotes_are_text(lines: list[str], width: int) -> bool:
    """Whether a TSV file was written with no quoting, as by most scripts.

    Spreadsheets and pandas quote a cell that holds a quote or a line end. Excel also quotes one
    with a comma, and some writers quote a whole column.
    """
    rows = [line.split("\t") for line in lines if line.strip()]
    for row, following in pairwise([*rows, [""] * width]):
        for cell in (cell for cell in row if cell.startswith('"')):
            if _OPEN_CELL.fullmatch(cell):  # It goes on in the next line, unless that is a row.
                if width > 1:
                    return len(row) == width == len(following)
                return any('"' in own[0].strip('"') for own in rows[: rows.index(row)])
            if '""' in cell or not QUOTED_CELL.fullmatch(cell):
                return not QUOTED_CELL.fullmatch(cell)
    for column in zip_longest(*rows, fillvalue=""):
        quoted = [cell for cell in column if cell.startswith('"')]
        bare = "".join(cell for cell in column if not cell.startswith('"'))
        if '"' in bare or (bare and any("," in bare or "," not in cell for cell in quoted)):
            return True
    return False


def rows(lines: Iterator[str], header: Header, label: str) -> Iterator[tuple[str, list[str]]]:
    """The place and cells of each row in the `lines` under a header. An empty row has no cells."""
    csv.field_size_limit(2**31 - 1)
    names, number, delimiter = header.names, header.number, header.delimiter
    is_padded = 0 < header.line.count(delimiter + " ") == len(names) - 1
    quotes_are_text = None if delimiter == "\t" and '"' not in header.line else False
    parser = partial(csv.reader, delimiter=delimiter, skipinitialspace=is_padded, strict=True)
    before: deque[str] = deque(maxlen=_LINES_AROUND)
    while (line := next(lines, None)) is not None:
        place = line_place(label, number := number + 1)
        if '"' in line and quotes_are_text is None:
            ahead = list(islice(lines, _LINES_AROUND))
            lines = chain(ahead, lines)
            quotes_are_text = _quotes_are_text([*before, line, *ahead], len(names))
        before.append(line)
        try:
            if '"' in line and not quotes_are_text:
                row = parser(own + "\n" for own in chain([line], lines))
                cells, number = next(row), number + row.line_num - 1
            else:
                cells = [cell.lstrip(" " * is_padded) for cell in line.split(delimiter)]
        except csv.Error as error:
            raise EdgemixError(f"{place}: {error}; check the row and its quotes") from None
        stripped = [cell.strip() for cell in cells]
        # In a table of one column, `""` is how an empty cell is written.
        if any(stripped) or (len(names) == 1 and '"' in line):
            if len(names) == 1 or stripped != names:  # Files that were joined repeat the header.
                yield place, cells if any(stripped[len(names) :]) else cells[: len(names)]
        elif len(cells) >= len(names):
            yield place, []


def surplus(cells: list[str], names: list[str]) -> str:
    """The fault of a row that has more cells than there are columns, or nothing."""
    fault = f"{len(cells)} fields where the header has {len(names)}; check the row and its quotes"
    return fault if len(cells) > len(names) else ""
