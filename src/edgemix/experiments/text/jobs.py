"""What the jobs that run the paper's mixtures share, whether the run is sharded or not."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from edgemix.base.plugins import blaming
from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.text import methods
from edgemix.experiments.text.curves import Pieces, measure
from edgemix.experiments.text.losses import write_losses
from edgemix.mixture.replay.driver import Replay, ReplaySettings


class MixtureJob:
    """The mixtures that a Snakemake job's input, wildcards and params describe."""

    def __init__(self, job: Any) -> None:
        wildcards, estimator = job.wildcards, methods.estimator(job.params.estimator)
        depth, prior = int(wildcards.depth), float(wildcards.prior)
        self._job, self._cut = job, Cut.open(job.input.tokens)
        self._settings = ReplaySettings(depth, estimator, wildcards.escape, prior)

    def replay(self, adapt: str) -> Replay:
        """Under one adaptation."""
        cut = self._cut
        return Replay(
            cut.text, cut.alphabet, self._settings, test_start=cut.test_start, adapt=adapt
        )

    def write_results(self, run: Callable[[str], Pieces]) -> None:
        """Write the learning curve and the test losses. `run` takes an adaptation."""
        job, cut, settings = self._job, self._cut, self._settings
        with blaming(job.params.estimator):
            curve, losses = measure(run, cut.text, cut.test_start, job.params.adaptations)
        about = {"vocabulary": job.params.cut["vocabulary"], "depth": settings.depth}
        about |= {"alphabet": cut.alphabet, "estimator": job.wildcards.estimator}
        rules = {name: value for name, value in settings.columns().items() if name not in about}
        table = pd.DataFrame({**about, **curve, **rules, **cut.coverage})
        print(table.to_string(index=False))
        write_table(table, job.output.curve)
        write_losses(losses, job.output.losses)
