"""Making an exhibit from CSV files that a user may have edited, or saying why that fails."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from edgemix.analysis.common.corpora import entry_of
from edgemix.analysis.common.settings import SOURCES, groups
from edgemix.analysis.common.tables import Table
from edgemix.analysis.exhibits import source_of
from edgemix.base.errors import EdgemixError
from edgemix.base.provenance import PACKAGE
from edgemix.base.tidy import WORD_COLUMNS, join_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Made = TypeVar("Made")
_MISFITS = (LookupError, AttributeError, ValueError, TypeError, ArithmeticError)
_MOST_SUSPECTS = 5  # Trying a table without a row means drawing it again.
_NO_VALUE = r"(?i)\s*(#?n/?a|[-?\u2013\u2014])?\s*"  # as people mark a cell that is empty
_MEASURED = ("valid_perplexity", "perplexity", "bits")
_TEXT_COLUMNS = {*WORD_COLUMNS, "classes", "weights", "phone", "name", "setting", "ours", "paper"}


def read_for_display(path: Path, beside_papers: bool | None = None) -> pd.DataFrame:
    """An exhibit's table, with what a user's added row may leave out or misspell put right.

    It gains the column `beside_papers`: the corpus's key, by default from the folder's manifest.
    """
    table = join_tables([path])
    if table.empty and path.stem not in ("verdicts", "grid"):
        raise EdgemixError(
            f"{path} has a header but no rows; delete it, and run the workflow again"
        )
    texts = table.select_dtypes(exclude=["number", "bool"]).columns.difference(_TEXT_COLUMNS)
    # A method's settings may be numbers in one row and words in the next.
    for name in texts.intersection(_MEASURED) if "at_end" in table else texts:
        cells = table[name].astype(str).str.replace("\N{MINUS SIGN}", "-")
        numbers = pd.to_numeric(cells, errors="coerce")
        strays = table[name][numbers.isna() & ~cells.str.fullmatch(_NO_VALUE)].dropna()
        if 0 < len(strays) <= numbers.count():
            raise EdgemixError(
                f"{path}: {strays.iloc[0]!r} in column {name} is no number; correct or empty it"
            )
        if strays.empty and numbers.count():
            table[name] = numbers
    if "corpus" in table and table["corpus"].nunique() == 1:
        table["corpus"] = table["corpus"].dropna().iloc[0]
    if beside_papers is None and "corpus" in table:
        names = table["corpus"].dropna().unique()
        beside = [name for name in names if entry_of(name, path.parent).get("beside_papers")]
        return table.assign(beside_papers=table["corpus"].isin(beside))
    return table.assign(beside_papers=bool(beside_papers))


def _works(make: Callable[[pd.DataFrame], object], table: pd.DataFrame) -> bool:
    try:
        make(table.reset_index(drop=True))
    except _MISFITS:
        return False
    return True


def _cause(error: Exception, make: Callable[[pd.DataFrame], object], table: pd.DataFrame) -> str:
    """Why a table could not be shown. A row is blamed only if the others work without it."""
    name = error.name if isinstance(error, AttributeError) else error.args and error.args[0]
    is_named = isinstance(error, KeyError | AttributeError) and isinstance(name, str)
    if is_named and not table.eq(name).any(axis=None):
        return f"it has no column or row {str(name).removeprefix('Column not found: ')!r}"
    gaps = table.isna().loc[:, table.isna().sum() == 1]
    suspects = [*gaps.index[gaps.any(axis=1)], *table.index[-1:], *table.index[:1]]
    for row in list(dict.fromkeys(suspects))[:_MOST_SUSPECTS]:
        if len(table) > 1 and _works(make, table.drop(index=row)):
            lacking = ", ".join(name for name in gaps if gaps.loc[row, name])
            fault = f"has no {lacking}" if lacking else "does not fit with the others"
            return f"row {row + 1} under the header {fault}; correct or remove it"
    return f"its rows are not those that the workflow writes ({error!r}); make it again"


def _made(make: Callable[[pd.DataFrame], Made], table: pd.DataFrame, paths: Sequence[Path]) -> Made:
    try:
        return make(table)
    except _MISFITS as error:
        cause = str(error) if isinstance(error, EdgemixError) else _cause(error, make, table)
        raise EdgemixError(f"cannot show {', '.join(map(str, paths))}: {cause}") from error


def _module(name: str) -> Any:
    # It is imported by name, so that the code hash of one exhibit leaves out all the others.
    path = source_of(name).relative_to(PACKAGE.parent).with_suffix("")
    return import_module(".".join(path.parts))


def draw(table: pd.DataFrame, paths: Sequence[Path], **options: Any) -> "Figure":
    """The figure of a table that was read from `paths`, whose name says which exhibit it is."""
    return _made(partial(_module(paths[0].stem).draw, **options), table, paths)


def tabulate(path: Path, beside_papers: bool | None = None) -> list[Table]:
    """The readable tables of a CSV file, for each corpus in it."""
    lay_out = _module(path.stem).tabulate

    def each_corpus(table: pd.DataFrame) -> list[Table]:
        parts = groups(table, SOURCES) or [table]
        return [made for rows in parts for made in lay_out(rows.reset_index(drop=True))]

    return _made(each_corpus, read_for_display(path, beside_papers), [path])
