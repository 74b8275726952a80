"""Word classes.

Test perplexity of blends with class-based models, with their time, memory and size.
"""

import pandas as pd

from edgemix.analysis.common.labels import Labels
from edgemix.analysis.common.settings import unknown_words_notes
from edgemix.analysis.common.tables import Table, cell, percent_change

_MODELS = Labels(
    {
        "kneser-ney": "modified Kneser-Ney 5-gram",
        "words": "edge mixture (default)",
        "edge": "blend of edge mixtures",
        "node": "blend of node mixtures",
        "unmixed": "blend with no mixing",
    }
)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out classes.csv, whose first row is the baseline."""
    first = results.iloc[0]
    caption = (
        f"Test perplexity on {first['corpus']}, with {first['alphabet'] - 2:,.0f} words and "
        f"{first['train_tokens']:,.0f} training tokens. The 5-gram is estimated as KenLM does "
        "it. Seconds and peak memory are those of training, with the clustering of words included. "
        f"{unknown_words_notes(results)}"
    )
    rows = [
        [
            _MODELS[row.model],
            "" if pd.isna(row.classes) else str(row.classes),
            cell(row.frozen, ".1f"),
            percent_change(row.frozen, first["frozen"]),
            cell(row.adapting, ".1f"),
            cell(row.seconds, ",.1f"),
            *(cell(value, ",.0f") for value in (row.peak_mb, row.file_mb)),
        ]
        for row in results.itertuples()
    ]
    header = [
        "Model",
        "Classes",
        "Frozen",
        "Against the 5-gram",
        "Adapting",
        "Seconds",
        "Peak MB",
        "File MB",
    ]
    return [Table(caption.strip(), header, rows)]
