from pathlib import Path

import pandas as pd

from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import write_table
from edgemix.transducer import experiment

with reporting(snakemake):
    params, about = snakemake.params, dict(snakemake.wildcards)
    parts = experiment.read_parts(Path(snakemake.input[0]), params.entry["split"], params.seed)
    rows, arcs = [], []
    for fixed, choices in experiment.plan(about["method"], params.settings):
        chunker, row = experiment.run(*parts, fixed, choices, snakemake.threads)
        rows.append(about | row)
        if row["budget"] == min(params.settings["budgets"]):
            arcs = [about | arc for arc in experiment.describe_arcs(chunker)]
    write_table(pd.DataFrame(rows), snakemake.output.scores)
    write_table(pd.DataFrame(arcs), snakemake.output.arcs)
