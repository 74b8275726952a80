"""What the jobs that run the paper's mixtures share, whether the run is split or not."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.text.curves import Pieces, measure
from edgemix.experiments.text.losses import labels, write_losses
from edgemix.mixture.replay.driver import Replay, ReplaySettings


def replay_for(job: Any, adapt: str) -> Replay:
    """The replay that a Snakemake job's input, wildcards and params describe."""
    cut, wildcards = Cut.open(job.input[0]), job.wildcards
    depth, prior = job.params.cut["depth"], job.params.prior
    settings = ReplaySettings(depth, wildcards.estimator, wildcards.escape, prior)
    return Replay(cut.text, cut.alphabet, settings, test_start=cut.test_start, adapt=adapt)


def write_results(job: Any, run: Callable[[str], Pieces]) -> None:
    """Write the job's learning curve and its test losses. `run` takes an adaptation."""
    cut = Cut.open(job.input[0])
    curve, losses = measure(run, cut.text, cut.test_start, job.params.adaptations)
    about = labels(job.wildcards.corpus, job.params.cut) | {"alphabet": cut.alphabet}
    table = pd.DataFrame(about | {"estimator": job.wildcards.estimator} | curve)
    print(table.to_string(index=False))
    write_table(table, job.output.curve)
    write_losses(losses, job.output.losses)
