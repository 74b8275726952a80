"""Tidy tables: the CSV files in which experiments hand their results on."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from edgemix.base.files import PathLike, atomic

Row = dict[str, Any]
_WORD_COLUMNS = ("corpus", "word", "before", "heard")  # These hold the user's own text.
_FORMULA = r"'*[-+=@]."  # A spreadsheet would run such a word, unless an apostrophe leads it.


def _with_words_changed(table: pd.DataFrame, pattern: str, replacement: str) -> pd.DataFrame:
    def changed(cell: object) -> object:
        return re.sub(pattern, replacement, cell) if isinstance(cell, str) else cell

    return table.assign(
        **{name: table[name].map(changed) for name in _WORD_COLUMNS if name in table}
    )


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a CSV file. Nine digits hide the last bits, which differ between processors."""
    with atomic(path) as partial:
        guarded = _with_words_changed(table, f"^(?={_FORMULA})", "'")
        guarded.to_csv(partial, index=False, float_format="%.9g", lineterminator="\n")


def join_tables(paths: Iterable[PathLike]) -> pd.DataFrame:
    """The rows of several CSV files. Only an empty cell is missing: "nan" may be a word."""
    names = dict.fromkeys(_WORD_COLUMNS, str)
    tables = [pd.read_csv(p, keep_default_na=False, na_values=[""], dtype=names) for p in paths]
    return _with_words_changed(pd.concat(tables, ignore_index=True), f"^'(?={_FORMULA})", "")
