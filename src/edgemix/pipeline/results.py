"""The files in which jobs hand results on: tidy tables, and each test sentence's loss."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from edgemix.arrays import Array
from edgemix.files import PathLike, atomic

Losses = dict[tuple[str, str], Array]  # by model and adaptation


def labels(corpus: str, cut: Mapping[str, int]) -> dict[str, str | int]:
    """The first columns of every table about a cut."""
    return {"corpus": corpus, "vocabulary": cut["vocabulary"], "depth": cut["depth"]}


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a CSV file. Nine digits hide the last bits, which differ between processors."""
    with atomic(path) as partial:
        table.to_csv(partial, index=False, float_format="%.9g", lineterminator="\n")


def join_tables(paths: Iterable[PathLike]) -> pd.DataFrame:
    """The rows of several CSV files. Only an empty cell is missing: "nan" may be a word."""
    names = {"corpus": str, "word": str}
    tables = [pd.read_csv(p, keep_default_na=False, na_values=[""], dtype=names) for p in paths]
    return pd.concat(tables, ignore_index=True)


def write_losses(losses: Mapping[tuple[str, str], Array], path: PathLike) -> None:
    """Store each test sentence's -ln p."""
    with atomic(path) as partial:
        np.savez(partial, allow_pickle=False, **{" ".join(key): v for key, v in losses.items()})


def read_losses(path: PathLike) -> Losses:
    """Read what `write_losses` stored."""
    with np.load(path) as stored:
        return {tuple(key.split(" ")): stored[key] for key in stored}
