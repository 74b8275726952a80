"""What the jobs that run the paper's mixtures share, whether the run is sharded or not."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from edgemix.base.plugins import blaming
from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.text import methods
from edgemix.experiments.text.curves import Pieces, measure
from edgemix.experiments.text.losses import write_losses
from edgemix.mixture.replay.driver import Replay, ReplaySettings


def _settings(job: Any) -> ReplaySettings:
    wildcards, estimator = job.wildcards, methods.estimator(job.params.estimator)
    return ReplaySettings(int(wildcards.depth), estimator, wildcards.escape, float(wildcards.prior))


def replay_for(job: Any, adapt: str) -> Replay:
    """The replay that a Snakemake job's input, wildcards and params describe."""
    cut = Cut.open(job.input.tokens)
    return Replay(cut.text, cut.alphabet, _settings(job), test_start=cut.test_start, adapt=adapt)


def write_results(job: Any, run: Callable[[str], Pieces]) -> None:
    """Write the job's learning curve and its test losses. `run` takes an adaptation."""
    cut, settings = Cut.open(job.input.tokens), _settings(job)
    with blaming(job.params.estimator):
        curve, losses = measure(run, cut.text, cut.test_start, job.params.adaptations)
    about = {"vocabulary": job.params.cut["vocabulary"], "depth": settings.depth}
    about |= {"alphabet": cut.alphabet, "estimator": job.wildcards.estimator}
    table = pd.DataFrame({**about, **curve, **settings.columns(), **about, **cut.coverage})
    print(table.to_string(index=False))
    write_table(table, job.output.curve)
    write_losses(losses, job.output.losses)
