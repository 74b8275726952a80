"""Table 1: test perplexities, beside the paper's."""

from typing import Any

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.labels import ESTIMATOR_NAMES, cut_title
from edgemix.analysis.common.tables import Table

_MODELS = {
    "katz": "Katz back-off",
    "kneser-ney": "Kneser-Ney",
    "node": "Node-based mixture",
    "edge": "Edge-based mixture",
}
_ADAPTATIONS = {"none": "", "weights": ", adapting weights", "all": ", adapting all"}


def _interval(row: Any, name: str) -> str:
    if pd.isna(row[name]):
        return ""
    return f"{row[name]:+.2f} [{row[name + '_low']:+.2f}, {row[name + '_high']:+.2f}]"


def _cells(row: Any) -> list[str]:
    order = f" {row['order']}-gram" if row["model"] in ("katz", "kneser-ney") else ""
    paper = paper_numbers.TABLE1.get((row["model"], row["adapt"] != "none"))
    return [
        _MODELS[row["model"]] + order + _ADAPTATIONS[row["adapt"]],
        f"{row['perplexity']:.2f}",
        "" if paper is None else f"{paper:.1f}",
        _interval(row, "minus_node"),
        _interval(row, "minus_katz"),
    ]


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out table1.csv: a table for each cut and estimator."""
    tables = []
    for _, block in results.groupby(["vocabulary", "depth", "estimator"], sort=False):
        first = block.iloc[0]
        caption = (
            f"{first['corpus']}, {cut_title(block)}, "
            f"{ESTIMATOR_NAMES[first['estimator']]}: {first['train_tokens']:,} training and "
            f"{first['test_tokens']:,} test tokens, {100 * first['unknown_rate']:.2f} % of them "
            f"unknown. Brackets hold {100 * first['confidence']:g} % intervals. The paper has one "
            "table (NAB text, Good-Turing) and one kind of adaptation."
        )
        header = ["Model", "Perplexity", "Paper", "Edge minus node", "Edge minus Katz"]
        tables.append(Table(caption, header, [_cells(row) for _, row in block.iterrows()]))
    return tables
