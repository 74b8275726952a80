"""What the workflow's jobs that use methods' results share."""

from collections.abc import Iterator
from typing import Any

from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.methods.results import Result, read_results


def measured_trials(job: Any) -> Iterator[tuple[dict[str, Any], Cut, list[Result]]]:
    """For each of a Snakemake job's `trials`: its settings, its cut, and its methods' results."""
    for trial, tokens in zip(job.params.trials, job.input.tokens, strict=True):
        places = [tokens.removesuffix("tokens") + f"methods/{name}.npz" for name in trial["jobs"]]
        yield trial, Cut.open(tokens), read_results(places)
