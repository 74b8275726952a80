"""An exhibit's CSV file, whose rows carry their corpus and the settings that made them."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from edgemix.base.files import PathLike
from edgemix.base.tidy import Row, write_table


def labelled(table: pd.DataFrame, corpus: str, labels: Mapping[str, Any]) -> pd.DataFrame:
    """With the corpus as the first column, and as the last ones those `labels` that it lacks."""
    table = table.assign(corpus=corpus, **{k: v for k, v in labels.items() if k not in table})
    return table[["corpus", *table.columns.drop("corpus")]]


def write_exhibit(job: Any, rows: pd.DataFrame | Iterable[Row], path: PathLike) -> None:
    """Write the rows of a Snakemake job, with its corpus and its `labels`."""
    write_table(labelled(pd.DataFrame(rows), job.wildcards.corpus, job.params.labels), path)
