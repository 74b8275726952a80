"""The tables that are made of methods' results."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import Array
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.bootstrap import interval, resampled_ratios, unit_bounds
from edgemix.experiments.methods.curves import curve_points
from edgemix.experiments.methods.results import COLUMNS, Result


def paired_differences(
    losses: Mapping[str, Array], lengths: Array, resamples: int, confidence: float, seed: int
) -> pd.DataFrame:
    """For each ordered pair of methods, the difference in perplexity and its interval.

    `losses` has each method's -ln p on each unit, and `lengths` the units' tokens.
    """
    stacked, names = np.column_stack(list(losses.values())), np.array(list(losses), object)
    observed = np.exp(stacked.sum(axis=0) / lengths.sum())
    draws = np.exp(resampled_ratios(stacked, lengths, resamples, seed))
    tables = []
    for own, name in enumerate(names):
        low, high = interval(draws[:, [own]] - draws, confidence, axis=0)
        measured = {"difference": (observed[own] - observed).round(9), "low": low, "high": high}
        tables.append(pd.DataFrame({"method": name, "rival": names, **measured}).drop(index=own))
    joined = pd.concat(tables, ignore_index=True)
    return joined.assign(confidence=confidence, sentences=len(lengths))


def _methods_table(results: Iterable[Result]) -> pd.DataFrame:
    """A row for each method, with its settings."""
    table = pd.DataFrame(result.row for result in results)
    return table.reindex(columns=dict.fromkeys([*COLUMNS, *table]))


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
