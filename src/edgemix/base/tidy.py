"""Tidy tables: the CSV files in which experiments hand their results on."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from edgemix.base.files import PathLike, atomic

Row = dict[str, Any]


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a CSV file. Nine digits hide the last bits, which differ between processors."""
    with atomic(path) as partial:
        table.to_csv(partial, index=False, float_format="%.9g", lineterminator="\n")


def join_tables(paths: Iterable[PathLike]) -> pd.DataFrame:
    """The rows of several CSV files. Only an empty cell is missing: "nan" may be a word."""
    names = {"corpus": str, "word": str}
    tables = [pd.read_csv(p, keep_default_na=False, na_values=[""], dtype=names) for p in paths]
    return pd.concat(tables, ignore_index=True)
