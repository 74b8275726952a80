import pickle
from pathlib import Path

import pandas as pd

from edgemix.base.tidy import write_table
from edgemix.experiments import chunks
from edgemix.pipeline.job import reporting
from edgemix.transducer.tables import arc_table

with reporting(snakemake):
    params, about = snakemake.params, dict(snakemake.wildcards)
    parts = Path(snakemake.input[0], "parts.pickle").read_bytes()
    (train, documents), (test, _) = pickle.loads(parts)
    # Only these two spend their budget on whichever contexts come first.
    others = params.entry["orders"] - 1 if about["method"] in ("tree", "shared") else 0
    orders = [train, *chunks.reordered(train, documents, others, params.seed)]
    bootstrap = params.bootstrap | {"seed": params.seed}
    rows, arcs = [], pd.DataFrame()
    for point in chunks.plan(about["method"], params.settings):
        found = [chunks.run(own, test, *point, snakemake.threads, bootstrap) for own in orders]
        chunker, row = found[0]
        if others:
            row |= chunks.spread([own["accuracy"] for _, own in found])
        rows.append(about | row)
        if row["budget"] == min(params.settings["budgets"]):
            arcs = pd.DataFrame(about | dict(arc_table(chunker.transducer)))
    write_table(pd.DataFrame(rows), snakemake.output.scores)
    write_table(arcs, snakemake.output.arcs)
