"""A folder of results: its tables, and its figures drawn from them."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from edgemix.analysis.common import tables
from edgemix.analysis.exhibits import EXHIBITS, FIGURE, TABLE, source_of
from edgemix.base.errors import EdgemixError, require_choice
from edgemix.base.files import PathLike
from edgemix.base.provenance import PACKAGE
from edgemix.base.tidy import join_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _made(source: Path, maker: str) -> Any:
    # Each exhibit's module is hashed by name, so that editing one redraws no other.
    module = source_of(source.stem).relative_to(PACKAGE.parent).with_suffix("")
    make = getattr(import_module(".".join(module.parts)), maker)
    try:
        return make(join_tables([source]))
    except (KeyError, IndexError, AttributeError) as error:
        raise EdgemixError(f"{source} lacks a row or column ({error}); make it again") from error


def render(source: Path, suffixes: tuple[str, ...]) -> None:
    """Draw the `FIGURE`, or lay out the `TABLE`, beside its CSV file."""
    paths = [source.with_suffix(f".{suffix}") for suffix in suffixes]
    if suffixes == TABLE:
        tables.save(_made(source, "tabulate"), paths)
    else:
        from edgemix.analysis.common import (
            style,  # Tables need no matplotlib, which is slow to import.
        )

        style.save(_made(source, "draw"), paths)


def _names_in(folder: Path) -> list[str]:
    return [name for name in EXHIBITS if (folder / f"{name}.csv").is_file()]


class Results:
    """What a run made, by corpus and name. Get one from `edgemix.results`."""

    def __init__(self, folder: PathLike) -> None:
        self._root = root = Path(folder).expanduser()
        if folder == "" or not root.is_dir():
            raise EdgemixError(f"{str(folder)!r} is no folder; give one that a run filled")
        for place in (root, root / "results", root / "published", root / "results/published"):
            found = sorted(path for path in [place, *place.glob("*")] if _names_in(path))
            if found:
                self._folders = {path.resolve().name: path.absolute() for path in found}
                return
        raise EdgemixError(f"{folder} holds no results; give a folder such as results/published")

    @property
    def corpora(self) -> list[str]:
        """The corpora that have results."""
        return list(self._folders)

    def names(self, corpus: str) -> list[str]:
        """A corpus's tables."""
        require_choice("corpus", corpus, self._folders)
        return _names_in(self._folders[corpus])

    def table(self, corpus: str, name: str) -> pd.DataFrame:
        """The tidy table behind an exhibit."""
        require_choice("table", name, self.names(corpus))
        return join_tables([self._folders[corpus] / f"{name}.csv"])

    def figure(self, corpus: str, name: str) -> "Figure":
        """A new matplotlib figure, drawn from its table."""
        require_choice("figure", name, self._having(corpus, FIGURE))
        return _made(self._folders[corpus] / f"{name}.csv", "draw")

    def __repr__(self) -> str:
        lines = (f"  {corpus}: {', '.join(self.names(corpus))}" for corpus in self.corpora)
        return "\n".join([f"Results in {self._root}", *lines])

    def _repr_html_(self) -> str:
        rows = [
            [c, ", ".join(self.names(c)), ", ".join(self._having(c, FIGURE))] for c in self.corpora
        ]
        return tables.Table(
            f"Results in {self._root}", ["Corpus", "Tables", "Figures"], rows
        ).html()

    def _having(self, corpus: str, suffixes: tuple[str, ...]) -> list[str]:
        return [name for name in self.names(corpus) if suffixes[0] in EXHIBITS[name].suffixes]


def results(folder: PathLike = "results") -> Results:
    """Open a run's `results` folder, the published one, or a single corpus's."""
    return Results(folder)


def redraw(folder: PathLike) -> list[Path]:
    """Make each figure and table again from its CSV file. Returns a file of each."""
    found, made = Results(folder), []
    for corpus, place in found._folders.items():
        for suffixes in (FIGURE, TABLE):
            for name in found._having(corpus, suffixes):
                render(place / f"{name}.csv", suffixes)
                made.append(place / f"{name}.{suffixes[0]}")
    return made
