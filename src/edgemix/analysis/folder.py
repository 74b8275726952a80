"""Folders of results: their tables, and the figures that are drawn from them."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from edgemix.analysis import rendering
from edgemix.analysis.common import tables
from edgemix.analysis.exhibits import EXHIBITS, FIGURE, TABLE, names_in
from edgemix.base.errors import EdgemixError, require_choice
from edgemix.base.files import PathLike
from edgemix.base.tidy import join_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def corpus_folders(folder: PathLike) -> dict[str, Path]:
    """Each corpus's folder, given a run's folder, a checkout, or one corpus's folder."""
    if not isinstance(folder, str | os.PathLike):
        raise EdgemixError(f"give each folder as an argument of its own, not {folder!r}")
    root = Path(folder).expanduser()
    if folder == "" or not root.is_dir():
        raise EdgemixError(f"{str(folder)!r} is no folder; give one that a run filled")
    for place in (root, root / "results", root / "published", root / "results/published"):
        if found := sorted(filter(names_in, [place, *place.glob("*")])):
            return {path.resolve().name: path.absolute() for path in found}
    raise EdgemixError(f"{folder} holds no results; give a folder such as results/published")


def _run_names(roots: Sequence[Path]) -> list[str]:
    """The shortest ends of the folders' paths that tell them apart."""
    paths = [Path(os.path.abspath(root)).parts for root in roots]
    for length in range(1, max(map(len, paths)) + 1):
        if len(set(names := [Path(*parts[-length:]).as_posix() for parts in paths])) == len(paths):
            return names
    raise EdgemixError("a folder of results is given twice; give each once")


class Results:
    """The tables and figures of one or more runs of the workflow, by corpus and name.

    Get one from `edgemix.results`. As the last value of a notebook's cell, it lists what it holds.

    Parameters
    ----------
    folder : path
        A run's results folder, or one corpus's folder in it.
    *others : path
        The folders of further runs.
    """

    _others: Sequence[tuple[Path, dict[str, Path]]] = ()  # Older pickles lack these two.
    _runs: Sequence[str] = ()

    def __init__(self, folder: PathLike, *others: PathLike) -> None:
        found = [corpus_folders(path) for path in (folder, *others)]
        roots = [Path(path).expanduser() for path in (folder, *others)]
        (self._root, self._folders), *self._others = zip(roots, found, strict=True)
        self._runs = _run_names(roots)

    @property
    def corpora(self) -> list[str]:
        """The corpora that have results.

        Returns
        -------
        list of str
            Those of any of the runs.
        """
        return list(dict.fromkeys(corpus for _, corpus, _ in self._places()))

    def names(self, corpus: str) -> list[str]:
        """List the tables that a corpus has.

        Parameters
        ----------
        corpus : str
            One of `corpora`.

        Returns
        -------
        list of str
            Names for `table`. Those that have a figure serve for `figure` too.

        Raises
        ------
        EdgemixError
            If there is no such corpus. The message lists those that there are.
        """
        require_choice("corpus", corpus, self.corpora)
        found = {name for _, own, at in self._places() if own == corpus for name in names_in(at)}
        return [name for name in EXHIBITS if name in found]

    def table(self, corpus: str | Sequence[str], name: str) -> pd.DataFrame:
        """Read the numbers behind a figure or table.

        Parameters
        ----------
        corpus : str or list of str
            One of `corpora`, or several, whose rows are then joined.
        name : str
            One of `names(corpus)`, such as "table1".

        Returns
        -------
        pandas.DataFrame
            The rows of the CSV file. If several folders are open, these are the rows of each run
            that has the table, and a first column `run` holds the name of its folder.

        Raises
        ------
        EdgemixError
            If there is no such corpus or table, or its file cannot be read.

        Examples
        --------
        >>> table = edgemix.results("results/published").table("ptb", "table1")
        >>> table["model"].unique().tolist()
        ['katz', 'kneser-ney', 'node', 'edge']
        """
        sources = self._sources(corpus, name, "table", self.names)
        return self._joined(sources, lambda path: join_tables([path]))

    def figure(
        self,
        corpus: str | Sequence[str],
        name: str,
        *,
        width: float | None = None,
        grey: bool = False,
        title: bool = True,
    ) -> "Figure":
        """Draw a figure from its table.

        Parameters
        ----------
        corpus : str or list of str
            One of `corpora`, or several to show in one figure. Each run that has the table is
            shown too.
        name : str
            The figure, such as "figure4".
        width : float, optional
            In inches, from 2 to 50. The type keeps its size, and panels, titles and the legend are
            rearranged to fit. By default a figure is 3.5 or 7 inches wide.
        grey : bool, default False
            Use only black and greys, with dashes, markers and hatching to tell series apart.
        title : bool, default True
            False leaves out the title and the note, for a figure that gets a caption.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure. Its `savefig` writes PDF, SVG or PNG, by the file's suffix.

        Raises
        ------
        EdgemixError
            If there is no such corpus or figure, its table cannot be drawn, or `width` is out of
            range.

        Examples
        --------
        >>> results = edgemix.results("results/published")
        >>> figure = results.figure("ptb", "figure4", width=3.3, grey=True)
        >>> figure.savefig("figure4.svg")
        >>> float(figure.get_figwidth())
        3.3
        """
        from edgemix.analysis.common.style import require_width  # matplotlib is slow to import.

        require_width(width)
        sources = self._sources(corpus, name, "figure", self._figures)
        table = self._joined(sources, rendering.read_for_display)
        paths = [path for _, path in sources]
        return rendering.draw(table, paths, width=width, grey=grey, title=title)

    def __repr__(self) -> str:
        lines = (f"  {corpus}: {', '.join(self.names(corpus))}" for corpus in self.corpora)
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        rows = [[c, ", ".join(self.names(c)), ", ".join(self._figures(c))] for c in self.corpora]
        return tables.Table(self._title(), ["Corpus", "Tables", "Figures"], rows).html()

    def _title(self) -> str:
        return f"Results in {', '.join(map(str, [self._root, *dict(self._others)]))}"

    def _places(self) -> Iterator[tuple[str, str, Path]]:
        """Each run's name, with each of its corpora and that corpus's folder."""
        found = [self._folders, *(folders for _, folders in self._others)]
        for run, folders in zip(self._runs or [""], found, strict=True):
            yield from ((run, corpus, place) for corpus, place in folders.items())

    def _figures(self, corpus: str) -> list[str]:
        return [name for name in self.names(corpus) if FIGURE[0] in EXHIBITS[name].suffixes]

    def _sources(
        self, corpus: str | Sequence[str], name: str, kind: str, choices: Callable[[str], list[str]]
    ) -> list[tuple[str, Path]]:
        """The CSV files of an exhibit, each with the name of its run."""
        wanted = list(dict.fromkeys(corpus)) if pd.api.types.is_list_like(corpus) else [str(corpus)]
        for own in wanted or [""]:
            require_choice(f"{kind} for {own}," if len(wanted) > 1 else kind, name, choices(own))
        return [
            (run, place / f"{name}.csv")
            for own in wanted
            for run, found, place in self._places()
            if found == own and name in names_in(place)
        ]

    def _joined(
        self, sources: list[tuple[str, Path]], read: Callable[[Path], pd.DataFrame]
    ) -> pd.DataFrame:
        parts = [read(path).assign(**{"run": run} if self._others else {}) for run, path in sources]
        table = pd.concat(parts, ignore_index=True)
        return table[["run", *table.columns.drop("run")]] if self._others else table


def results(folder: PathLike = "results", *others: PathLike) -> Results:
    """Open the results of one or more runs of the workflow.

    Parameters
    ----------
    folder : path, default "results"
        A run's results folder, "results/published", or one corpus's folder in either.
    *others : path
        The folders of further runs. Tables then gain a column `run`, and figures show every run.
        A run is named by its folder, or by as much of its path as tells it from the others.

    Returns
    -------
    Results
        Its `table` gives a DataFrame, and its `figure` a matplotlib figure.

    Raises
    ------
    EdgemixError
        If a folder does not exist, holds no results, or is given twice.

    Examples
    --------
    >>> results = edgemix.results("results/published")
    >>> results.names("ewt")
    ['verdicts', 'figure3', 'graphs']
    """
    return Results(folder, *others)


def render(source: Path, suffixes: tuple[str, ...], beside_papers: bool | None = None) -> None:
    """Draw the `FIGURE`, or lay out the `TABLE`, beside its CSV file."""
    paths = [source.with_suffix(f".{suffix}") for suffix in suffixes]
    if suffixes == TABLE:
        tables.save(rendering.tabulate(source, beside_papers), paths)
    else:
        from edgemix.analysis.common import style  # matplotlib is slow to import.

        table = rendering.read_for_display(source, beside_papers)
        style.save(rendering.draw(table, [source]), paths)


def redraw(folder: PathLike) -> list[Path]:
    """Make each figure and table again from its CSV file. Returns a file of each."""
    made = []
    for place in corpus_folders(folder).values():
        for suffixes in (FIGURE, TABLE):
            for name in names_in(place):
                if suffixes[0] in EXHIBITS[name].suffixes:
                    render(place / f"{name}.csv", suffixes)
                    made.append(place / f"{name}.{suffixes[0]}")
    return made
