import pandas as pd

from edgemix.corpus.prepared import Cut
from edgemix.pipeline import studies
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import write_table

with reporting(snakemake):
    cut, params = Cut.open(snakemake.input[0]), snakemake.params
    rows = getattr(studies, params.study)(cut, **params.options)
    about = {"corpus": snakemake.wildcards.corpus, "alphabet": cut.alphabet}
    table = pd.DataFrame(about | {"train_tokens": cut.test_start} | row for row in rows)
    print(table.to_string(index=False))
    write_table(table, snakemake.output[0])
