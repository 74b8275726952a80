from pathlib import Path

import pandas as pd

from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.documents import naming_sources
from edgemix.experiments import chunks
from edgemix.pipeline.job import reporting
from edgemix.transducer.tables import arc_table

text = Path(snakemake.input[0])
with reporting(snakemake), naming_sources(text):
    params, about = snakemake.params, dict(snakemake.wildcards)
    parts = chunks.read_parts(text, params.entry["split"], params.seed, **params.columns)
    rows, arcs = [], pd.DataFrame()
    for fixed, choices in chunks.plan(about["method"], params.settings):
        fixed["phrase"] = params.columns["phrase"]
        chunker, row = chunks.run(parts[0], parts[1], fixed, choices, snakemake.threads)
        ends = chunks.accuracy_interval(chunker, parts[1], seed=params.seed, **params.bootstrap)
        rows.append(about | row | ends)
        if row["budget"] == min(params.settings["budgets"]):
            arcs = pd.DataFrame(about | dict(arc_table(chunker.transducer)))
    write_table(pd.DataFrame(rows), snakemake.output.scores)
    write_table(arcs, snakemake.output.arcs)
