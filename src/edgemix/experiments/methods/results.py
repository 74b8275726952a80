"""What measuring a row gives, and how jobs hand it on. Those jobs need no pandas."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.files import PathLike, atomic
from edgemix.corpus.datasets.cuts import Cut

# The columns of a table of methods. Each parameter has one too.
COLUMNS = (
    *("method", "chosen", "valid_perplexity", "perplexity", "bits", "at_end", "family"),
    *("pruning", "estimator", "counts", "weights", "prior", "contexts", "depth", "escape"),
    *("adapt", "use", "order"),
)
_OF_THE_RUN = (
    "corpus run vocabulary cut_depth alphabet train_tokens tokens_trained test_tokens unknown_rate "
    "train_unknown_rate min_count seed split own rival difference low high confidence sentences"
)


def column_for(parameter: str) -> str:
    """A parameter's column has its name, unless tables have such a column already."""
    is_taken = parameter in (*COLUMNS, *_OF_THE_RUN.split())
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
