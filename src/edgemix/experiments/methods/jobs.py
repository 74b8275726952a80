"""The workflow's jobs that measure methods, whole or in shards."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.files import atomic_folder
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.methods import planning
from edgemix.experiments.methods.baselines import Baseline
from edgemix.experiments.methods.grids import naming
from edgemix.experiments.methods.measuring import Engine
from edgemix.experiments.methods.mixtures import Compiler
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.experiments.methods.results import write_results
from edgemix.experiments.methods.rows import Row, resolve
from edgemix.mixture.replay import shards
from edgemix.mixture.replay.plan import Plan


def try_out(config: planning.Config) -> None:
    """Run a config's own methods on made-up data, so that a broken one stops no long job."""
    compiler, rows = Compiler(), []
    for methods in (planning.users_methods(config, config), config["controls"]):
        for depth in {cut["depth"] for cut in config["cuts"]}:
            found = resolve(planning.with_baselines(methods, config, depth), depth, compiler)
        rows += found
    for row in rows:
        with naming(row.method):
            if isinstance(model := row.candidates[0].model, Baseline):
                model.try_out()


def _rows(job: Any) -> list[Row]:
    return resolve(job.params.job["methods"], job.params.job.get("depth", 1))


def measure_job(job: Any) -> None:
    """Measure the methods of a Snakemake job's `params.job`, which `planning` made."""

    def gather(number: int, plan: Plan) -> Iterable[Array]:
        return shards.gather(plan, [Path(folder, str(number)) for folder in job.input.shards])

    cut, own = Cut.open(job.input.tokens), job.params.job
    classes = dict(zip(own.get("classes", []), map(np.load, job.input.classes), strict=True))
    labels = Labels(cut.train, cut.words, classes=classes)
    engine = Engine(cut, labels, job.threads, gather=gather if job.input.shards else None)
    results = engine.measure(_rows(job), own.get("validate", True))
    print(*(result.row for result in results), sep="\n")
    write_results(results, job.output[0])


def shard_job(job: Any) -> None:
    """Write one shard of each replay that `measure_job` will ask for."""
    cut, share = Cut.open(job.input.tokens), (int(job.wildcards.shard), int(job.wildcards.shards))
    mixtures = [mixture for row in _rows(job) for mixture in row.mixtures]
    planned = plans(mixtures, cut.text, cut.test_start, Labels(cut.train, cut.words))
    with atomic_folder(job.output[0]) as folder:
        for number, (_, plan) in enumerate(planned):
            shards.write_shard(plan, *share, folder / str(number), job.threads)
