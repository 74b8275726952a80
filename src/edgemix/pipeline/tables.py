"""An exhibit's CSV file, whose rows carry their corpus and the settings that made them."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from edgemix.base.files import PathLike
from edgemix.base.tidy import Row, write_table


def write_exhibit(job: Any, rows: pd.DataFrame | Iterable[Row], path: PathLike) -> None:
    """Write a Snakemake job's rows, after its corpus and before those `labels` that they lack."""
    table = pd.DataFrame(rows).assign(corpus=job.wildcards.corpus)
    table = table.assign(**{k: v for k, v in job.params.labels.items() if k not in table})
    write_table(table[["corpus", *table.columns.drop("corpus")]], path)
