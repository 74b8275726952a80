from pathlib import Path

import pandas as pd

from edgemix.base.tidy import write_table
from edgemix.corpus.speech.dictionary import first_pronunciations
from edgemix.experiments.letters.trees import experiment, prepare
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    params = snakemake.params
    words = first_pronunciations(Path(snakemake.input[0], "all.txt"))
    parts, phones = prepare(words, params.settings["reach"], params.entry["split"], params.seed)
    for name, part in parts.items():
        print(f"{name}: {len(part.labels):,} letters, {len(part.aligned()[1]):,} of them aligned")
    multiway = snakemake.wildcards.shape == "multiway"
    tables = experiment(parts, phones, multiway, params.settings["beta"], params.settings["priors"])
    for rows, path in zip(tables, snakemake.output, strict=True):
        write_table(pd.DataFrame(dict(snakemake.wildcards) | row for row in rows), path)
