"""Tidy tables: the CSV files, with a row for each observation, that experiments write."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike, atomic

Row = dict[str, Any]
# These hold the user's own words and names, which stay text even if they look like numbers.
WORD_COLUMNS = ("corpus", "run", "word", "before", "heard", "model", "estimator")
_FORMULA = r"'*[-+=@]."  # A spreadsheet would run such a word, unless an apostrophe leads it.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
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
        guarded.to_csv(partial, index=False, float_format="%.9g", lineterminator="\n")


def _decoded(path: PathLike) -> str:
    """A file's text, in whichever encoding a spreadsheet saved it."""
    data = Path(path).expanduser().read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise EdgemixError(f"{path} is a spreadsheet's own file; save it as CSV")
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:  # The header is ASCII, so a zero is half a character.
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding or 0 in data:
            raise EdgemixError(f"{path} is damaged, or is not text; make it again") from None
        warn(f"{path} is not UTF-8, so it is read as Windows-1252; save it as UTF-8 to be sure")
        return data.decode("cp1252", errors="replace")


def _rows(path: PathLike) -> list[list[str]]:
    """The header, and each row that holds something, whatever the separator and decimal mark."""
    text = re.sub(r"\Asep=.(?=[\r\n])", "", _decoded(path)).lstrip("\r\n")  # Excel's hint
    separator = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            is_blank = not any(map(str.strip, row))
            if is_blank or row in rows[:1]:  # Files that were joined repeat the header.
                continue
            if rows and any(map(str.strip, row[len(rows[0]) :])):
                raise csv.Error(f"it has {len(row)} cells, and the header {len(rows[0])}")
            rows.append(row)
    except csv.Error as error:
        raise EdgemixError(f"{path}, line {reader.line_num}: {error}; mend that line") from None
    if not rows:
        raise EdgemixError(f"{path} is empty; delete it, and run the workflow again")
    header = [name.strip() for name in rows[0]]

    def cleaned(name: str, cell: str) -> str:
        is_decimal = (
            separator != "," and name not in WORD_COLUMNS and _DECIMAL_COMMA.fullmatch(cell)
        )
        return cell.replace(",", ".") if is_decimal else cell

    return [header, *(list(map(cleaned, header, row)) for row in rows[1:])]


def _read(path: PathLike) -> pd.DataFrame:
    csv.writer(text := io.StringIO()).writerows(_rows(path))
    text.seek(0)
    names = dict.fromkeys(WORD_COLUMNS, str)
    return pd.read_csv(text, keep_default_na=False, na_values=[""], dtype=names)


def join_tables(paths: Iterable[PathLike]) -> pd.DataFrame:
    """The rows of several CSV files. Only an empty cell is missing: "nan" may be a word."""
    joined = pd.concat(map(_read, paths), ignore_index=True)
    return _with_words_changed(joined, f"^'(?={_FORMULA})", "")
