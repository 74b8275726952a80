"""Figure 4 and Table 1: the paper's methods, laid out as the paper has them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.methods.curves import curve_points, edges_against_nodes
from edgemix.experiments.methods.results import Result
from edgemix.experiments.methods.tables import differences_table

Trial = Mapping[str, Any]


def _by_estimator(results: Iterable[Result]) -> dict[str, dict[tuple[str, str], Result]]:
    """The mixtures, by estimator, and then by pruning and adaptation."""
    found: dict[str, dict[tuple[str, str], Result]] = {}
    for result in (result for result in results if "pruning" in result.row):
        row = result.row
        found.setdefault(row["estimator"], {})[row["pruning"], row["adapt"]] = result
    return found


def _first(trial: Trial) -> Row:
    return {"vocabulary": trial["vocabulary"], "depth": trial["depth"]}


def figure4(trial: Trial, cut: Cut, results: Iterable[Result]) -> pd.DataFrame:
    """One cut's curves."""
    tables = []
    for estimator, own in _by_estimator(results).items():
        edge, node = own["edge", "none"], own["node", "none"]
        about = _first(trial) | {"alphabet": cut.alphabet, "estimator": estimator}
        curve = edges_against_nodes(curve_points(cut.test_start), edge.curve, node.curve)
        mixing = {key: edge.row[key] for key in ("prior", "escape")}
        tables.append(pd.DataFrame({**about, **curve, **mixing, **cut.coverage}))
    return pd.concat(tables)


def _rows(results: Sequence[Result], differences: pd.DataFrame) -> Iterator[Row]:
    """An edge-based mixture's rivals are the node-based one, Katz and the user's baselines."""
    baselines = {(own.name, "none"): own for own in results if "use" in own.row}
    users = [name for name, _ in baselines if name not in ("katz", "kneser-ney")]
    for estimator, mixtures in _by_estimator(results).items():
        for (model, adapt), result in (baselines | mixtures).items():
            row = {"estimator": estimator, "model": model, "adapt": adapt}
            row |= {"perplexity": result.row["perplexity"]}
            for name in (
                ["node", "katz", *users] if model == "edge" else ["katz"] * (model in users)
            ):
                rival = mixtures[name, adapt].name if name == "node" else name
                found = differences.loc[result.name, rival][["difference", "low", "high"]]
                row |= {
                    f"minus_{name}{e}": v for e, v in zip(("", "_low", "_high"), found, strict=True)
                }
            yield row | {
                "online_perplexity": np.exp(result.curve[-1]) if len(result.curve) else np.nan,
                "bits": result.row["bits"],
                "order": result.row["depth"] + 1,
                "escape": mixtures["edge", "none"].row["escape"],
            }


def table1(
    trial: Trial, cut: Cut, results: Sequence[Result], resamples: int, confidence: float
) -> pd.DataFrame:
    """One cut's rows: a pivot of the methods and their differences."""
    bootstrap = {"resamples": resamples, "confidence": confidence, "seed": trial["seed"]}
    differences = differences_table(results, cut, **bootstrap).set_index(["method", "rival"])
    table = pd.DataFrame(_rows(results, differences.sort_index()))
    last = {"confidence": confidence}
    last |= {key: table.pop(key) for key in ("online_perplexity", "bits", "order")} | cut.sizes
    last |= {**cut.coverage, "prior": trial["prior"], "escape": table.pop("escape")}
    return table.assign(**_first(trial), **last)[[*_first(trial), *table, *last]]


def joined(tables: Sequence[pd.DataFrame], trials: Sequence[Trial], is_swept: bool) -> pd.DataFrame:
    """Each trial's table. In a sweep, `train_tokens` is the limit that was asked for."""
    if is_swept:
        tables = [
            table.rename(columns={"train_tokens": "tokens_trained"}).assign(
                seed=trial["seed"], train_tokens=trial["train_tokens"]
            )
            for table, trial in zip(tables, trials, strict=True)
        ]
    # No escape rule applies to a user's estimator, so its rows come once for each rule.
    return pd.concat(tables).drop_duplicates()
