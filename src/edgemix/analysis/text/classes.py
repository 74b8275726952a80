"""Blends with class-based members, and what they cost."""

import pandas as pd

from edgemix.analysis.common.tables import Table

_MODELS = {
    "kneser-ney": "modified Kneser-Ney 5-gram",
    "words": "edge mixture (default)",
    "edge": "blend of edge mixtures",
    "node": "blend of node mixtures",
    "unmixed": "blend with no mixing",
}


def _cell(value: float, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out classes.csv, whose first row is the baseline."""
    first = results.iloc[0]
    caption = (
        f"Test perplexity on {first['corpus']}, {first['alphabet'] - 2:,} words, "
        f"{first['train_tokens']:,} training tokens. The 5-gram is estimated as KenLM does it. "
        "Seconds and peak memory are for training, clustering included, in the workflow's job."
    )
    rows = [
        [
            _MODELS[row.model],
            _cell(row.classes, ""),
            f"{row.frozen:.1f}",
            f"{100 * (row.frozen / first['frozen'] - 1):+.1f} %",
            _cell(row.adapting, ".1f"),
            f"{row.seconds:,.1f}",
            *(_cell(value, ",.0f") for value in (row.peak_mb, row.file_mb)),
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
    return [Table(caption, header, rows)]
