"""What measuring a row gives, how jobs hand it on, and the tables that are made of it."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import Array
from edgemix.base.files import PathLike, atomic
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.bootstrap import paired_differences, unit_bounds
from edgemix.experiments.methods.curves import curve_points

# The columns of a table of methods. Each parameter has one too.
_FIRST = ("method", "chosen", "valid_perplexity", "perplexity", "bits", "at_end", "family")
_SETTINGS = ("pruning", "estimator", "counts", "weights", "prior", "contexts", "depth", "escape")
_BASELINES = ("adapt", "use", "order")
_OF_THE_RUN = (
    "corpus run vocabulary cut_depth alphabet train_tokens tokens_trained test_tokens unknown_rate "
    "train_unknown_rate min_count seed split own rival difference low high confidence sentences"
)


def column_for(parameter: str) -> str:
    """A parameter's column has its name, unless tables have such a column already."""
    is_taken = parameter in (*_FIRST, *_SETTINGS, *_BASELINES, *_OF_THE_RUN.split())
    return f"{parameter} (parameter)" if is_taken else parameter


@dataclass
class Result:
    """A row's chosen model, and its losses as -ln p."""

    row: dict[str, Any]  # of the table of methods
    grid: list[dict[str, Any]]
    losses: Array  # on each of the test text's units, as `unit_bounds` gives them
    curve: Array = field(default_factory=lambda: np.zeros(0))  # a mixture's, at `curve_points`
    token_losses: Array = field(default_factory=lambda: np.zeros(0))  # These two are not stored.
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The row's name."""
        return self.row["method"]


def write_results(results: Sequence[Result], path: PathLike) -> None:
    """Store results for a later job."""
    about = [[own.row, own.grid, own.curve.tolist()] for own in results]
    text, losses = json.dumps(about, default=np.generic.item), [own.losses for own in results]
    with atomic(path) as partial:
        np.savez(partial, about=np.frombuffer(text.encode(), np.uint8), losses=losses)


def _read_results(path: PathLike) -> list[Result]:
    with np.load(path) as stored:
        both = zip(json.loads(stored["about"].tobytes()), stored["losses"], strict=True)
    return [Result(row, grid, losses, np.array(curve)) for (row, grid, curve), losses in both]


def measured_trials(job: Any) -> Iterator[tuple[dict[str, Any], Cut, list[Result]]]:
    """For each of a Snakemake job's `trials`: its settings, its cut, and its methods' results."""
    paths = iter(job.input.results)
    for trial, tokens in zip(job.params.trials, job.input.tokens, strict=True):
        results = [own for path in islice(paths, len(trial["jobs"])) for own in _read_results(path)]
        yield trial, Cut.open(tokens), results


def _methods_table(results: Iterable[Result]) -> pd.DataFrame:
    """A row for each method, with its settings."""
    table = pd.DataFrame(result.row for result in results)
    return table.reindex(columns=dict.fromkeys([*_FIRST, *_SETTINGS, *_BASELINES, *table]))


def _grid_table(results: Iterable[Result]) -> pd.DataFrame:
    """A row for each combination that was tried. It holds nothing from the test text."""
    table = pd.DataFrame(point for result in results for point in result.grid)
    keys = [name for name in table if name not in ("method", "valid_perplexity")]
    return table.reindex(columns=["method", *keys, "valid_perplexity"])


def curves_table(results: Iterable[Result], cut: Cut) -> pd.DataFrame:
    """Each mixture's mean online loss so far, at points in the training text."""
    points = curve_points(cut.test_start)
    rows = (
        (result.name, tokens, loss)
        for result in results
        for tokens, loss in zip(points, result.curve, strict=False)
    )
    return pd.DataFrame(rows, columns=["method", "tokens", "loss"])


def differences_table(results: Iterable[Result], cut: Cut, **bootstrap: Any) -> pd.DataFrame:
    """A row for each ordered pair of methods."""
    losses = {result.name: result.losses for result in results}
    return paired_differences(losses, np.diff(unit_bounds(cut.test)), **bootstrap)


def tables(
    trial: Mapping[str, Any],
    cut: Cut,
    results: Sequence[Result],
    asked: Sequence[tuple[str, bool]],
    bootstrap: Mapping[str, Any],
) -> dict[str, pd.DataFrame]:
    """One cut's exhibits, by name. `asked` orders the methods, and marks the user's own."""
    place, own = {name: n for n, (name, _) in enumerate(asked)}, [n for n, mark in asked if mark]
    results = sorted(results, key=lambda result: place.get(result.row["family"], len(place)))
    methods = _methods_table(results)
    methods = methods.assign(own=methods["family"].isin(own), **cut.sizes, **cut.coverage)
    differences = differences_table(results, cut, **bootstrap, seed=trial["seed"])
    about = methods.set_index("method")
    for column in ("perplexity", "own", "order", "adapt"):
        differences[column] = differences["method"].map(about[column])
    for column in ("own", "order", "adapt"):
        differences[f"rival_{column}"] = differences["rival"].map(about[column])
    found = {"methods": methods, "differences": differences, "grid": _grid_table(results)}
    labels = {"vocabulary": trial["vocabulary"], "cut_depth": trial["depth"], "seed": trial["seed"]}
    swept = {key: trial.get(key) for key in ("train_tokens", "prior", "escape")}
    found["sweep_differences"] = differences.assign(**swept, tokens_trained=cut.test_start)
    return {name: table.assign(**labels, alphabet=cut.alphabet) for name, table in found.items()}
