"""Letter to sound: four ways to use a binary tree, and a multi-way one."""

import pandas as pd

from edgemix.analysis.common.labels import SHAPE_NAMES
from edgemix.analysis.common.tables import Table

_METHODS = {
    "unpruned": "unpruned",
    "pruned": "pruned on held-out words",
    "node": "node-based mixture",
    "edge": "edge-based mixture",
}


def answer(results: pd.DataFrame, is_chosen: bool) -> str:
    """Whether the multi-way tree's lead passes the binary tree's by two standard errors."""
    edge = results[(results["method"] == "edge") & (results["is_chosen"] == is_chosen)]
    lead = edge.set_index("shape")["lead"]
    rise, error = lead["multiway"] - lead["binary"], (edge["lead_error"] ** 2).sum() ** 0.5
    return "yes" if rise > 2 * error else "no, less" if rise < -2 * error else "no clear change"


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out letters.csv."""
    first = results.iloc[0]
    caption = (
        f"{first['corpus']}, {first['words']:,} test words. Accuracy and log-loss (nats) are by "
        "letter, and error rates by edit distance. The lead is the node-based mixture's log-loss "
        "less the edge-based one's, with its standard error over words. Do edges help more as the "
        f"out-degree grows? With the paper's prior: {answer(results, False)}. With priors chosen "
        f"on held-out words: {answer(results, True)}."
    )
    rows = [
        [
            f"{SHAPE_NAMES[row.shape]} ({row.out_degree:.1f})",
            _METHODS[row.method],
            "" if pd.isna(row.prior) else f"{row.prior:g}" + ", chosen" * row.is_chosen,
            f"{row.nodes:,}",
            *(f"{value:.4f}" for value in (row.accuracy, row.log_loss)),
            *(f"{100 * value:.2f} %" for value in (row.phone_error, row.word_error)),
            "" if pd.isna(row.lead) else f"{row.lead:+.4f} ({row.lead_error:.4f})",
        ]
        for row in results.itertuples()
    ]
    figures = ["Nodes", "Accuracy", "Log-loss", "Phone errors", "Word errors", "Edges' lead"]
    return [Table(caption, ["Tree (out-degree)", "Method", "Prior", *figures], rows)]
