"""Making an exhibit from CSV files that a user may have edited, or saying why that fails."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from edgemix.analysis.common.settings import SOURCES, groups
from edgemix.analysis.common.tables import Table
from edgemix.analysis.exhibits import source_of
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.provenance import PACKAGE
from edgemix.base.tidy import WORD_COLUMNS, join_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEXT_COLUMNS = {*WORD_COLUMNS, "classes", "weights", "phone", "name", "setting", "ours", "paper"}


def read_for_display(path: Path) -> pd.DataFrame:
    """An exhibit's table, with what a user's added row may leave out or misspell put right."""
    table = join_tables([path])
    if table.empty and path.stem != "verdicts":
        raise EdgemixError(
            f"{path} has a header but no rows; delete it, and run the workflow again"
        )
    for name in table.select_dtypes(exclude=["number", "bool"]).columns.difference(_TEXT_COLUMNS):
        numbers = pd.to_numeric(table[name], errors="coerce")
        strays = table[name][numbers.isna()].dropna()
        if 0 < len(strays) <= numbers.count():
            warn(f"{path}: {strays.iloc[0]!r} in column {name} is no number, so it is left out")
            table[name] = numbers
    if "corpus" in table and table["corpus"].nunique() == 1:
        table["corpus"] = table["corpus"].dropna().iloc[0]
    return table


def _cause(error: Exception, table: pd.DataFrame) -> str:
    """The likeliest reason why a table could not be shown."""
    empty = table.isna()
    if len(table) > 2 and (gaps := empty.loc[:, empty.sum() == 1]).sum(axis=1).max() > 0:
        row = gaps.sum(axis=1).idxmax()
        suspect = f"; row {row + 1} alone has no {', '.join(gaps.columns[gaps.loc[row]][:4])}"
    else:
        suspect = ""
    name = error.name if isinstance(error, AttributeError) else error.args and error.args[0]
    if isinstance(error, KeyError | AttributeError) and isinstance(name, str):
        if table.eq(name).any(axis=None):
            return f"it has a row for {name!r}, which this exhibit has no place for"
        return f"it has no column or row {name.removeprefix('Column not found: ')!r}{suspect}"
    return f"its rows are not those that the workflow writes ({error}){suspect}"


@contextmanager
def _explained(table: pd.DataFrame, paths: Sequence[Path]) -> Iterator[None]:
    source = ", ".join(map(str, paths))
    try:
        yield
    except EdgemixError as error:
        raise EdgemixError(f"cannot show {source}: {error}") from None
    except (LookupError, AttributeError, ValueError, TypeError, ArithmeticError) as error:
        cause = " ".join(_cause(error, table).split())
        raise EdgemixError(f"cannot show {source}: {cause}") from error


def _module(name: str) -> Any:
    # It is imported by name, so that the code hash of one exhibit leaves out all the others.
    path = source_of(name).relative_to(PACKAGE.parent).with_suffix("")
    return import_module(".".join(path.parts))


def draw(table: pd.DataFrame, paths: Sequence[Path], **options: Any) -> "Figure":
    """The figure of a table that was read from `paths`, whose name says which exhibit it is."""
    module = _module(paths[0].stem)
    with _explained(table, paths):
        return module.draw(table, **options)


def tabulate(path: Path) -> list[Table]:
    """The readable tables of a CSV file, for each corpus in it."""
    table, module = read_for_display(path), _module(path.stem)
    with _explained(table, [path]):
        parts = groups(table, SOURCES) or [table]
        return [made for rows in parts for made in module.tabulate(rows.reset_index(drop=True))]
