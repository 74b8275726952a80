"""Tidy tables: the CSV files, with a row for each observation, that experiments write."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from edgemix.base.decoding import read_text
from edgemix.base.delimited import Header, rows, surplus
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike, atomic

Row = dict[str, Any]
# These hold the user's own words and names, which stay text even if they look like numbers.
WORD_COLUMNS: tuple[str, ...] = ("corpus", "run", "word", "before", "heard", "model", "estimator")
WORD_COLUMNS += ("method", "rival", "family", "use", "chosen", "at_end")
_SETTINGS = ("prior", "confidence")  # These keep all the digits that they were given.
_FORMULA = r"'*[-+=@]."  # A spreadsheet would run such a word, unless an apostrophe leads it.
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")


def _with_words_changed(table: pd.DataFrame, pattern: str, replacement: str) -> pd.DataFrame:
    def changed(cell: object) -> object:
        return re.sub(pattern, replacement, cell) if isinstance(cell, str) else cell

    return table.assign(
        **{name: table[name].map(changed) for name in WORD_COLUMNS if name in table}
    )


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a CSV file. Nine digits hide the last bits, which differ between processors."""
    with atomic(path) as partial:
        guarded = _with_words_changed(table, f"^(?={_FORMULA})", "'")
        guarded = guarded.astype({name: object for name in _SETTINGS if name in table})
        guarded.to_csv(partial, index=False, float_format="%.9g", lineterminator="\n")


def _read(path: PathLike) -> pd.DataFrame:
    """One table, whatever separator and decimal mark a spreadsheet saved it with."""
    text = re.sub(r"\Asep=.\n", "\n", read_text(path, "save it as CSV in UTF-8"))  # Excel's hint
    lines = iter(text.split("\n"))
    number, line = next(((n, line) for n, line in enumerate(lines, 1) if line.strip()), (0, ""))
    if not line:
        raise EdgemixError(f"{path} is empty; delete it, and run the workflow again")
    header = Header(line, number, max(",;\t", key=line.count))

    def cleaned(name: str, cell: str) -> str:
        may_be_number = header.delimiter != "," and name not in WORD_COLUMNS
        return cell.replace(",", ".") if may_be_number and _DECIMAL_COMMA.fullmatch(cell) else cell

    names = header.names
    body = []
    for place, cells in rows(lines, header, str(path)):
        if fault := surplus(cells, names):
            raise EdgemixError(f"{place}: {fault}")
        body += [map(cleaned, names, cells)] if cells else []
    csv.writer(clean := io.StringIO()).writerows([names, *body])
    clean.seek(0)  # pandas then gives each column its type.
    types = dict.fromkeys(WORD_COLUMNS, str)
    return pd.read_csv(clean, keep_default_na=False, na_values=[""], dtype=types)


def join_tables(paths: Iterable[PathLike]) -> pd.DataFrame:
    """The rows of several CSV files. Only an empty cell is missing: "nan" may be a word."""
    joined = pd.concat(map(_read, paths), ignore_index=True)
    return _with_words_changed(joined, f"^'(?={_FORMULA})", "")
