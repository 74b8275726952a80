"""Letter to sound.

Decision trees predict each letter's phone. Do edge-based prunings help more when a node has more
children?
"""

import pandas as pd

from edgemix.analysis.common.labels import SHAPE_NAMES, Labels
from edgemix.analysis.common.tables import Table, cell

_METHODS = Labels(
    {
        "unpruned": "unpruned",
        "pruned": "pruned on held-out words",
        "node": "node-based mixture",
        "edge": "edge-based mixture",
    }
)
_TRENDS = {"yes": "grows", "no, less": "shrinks", "no clear change": "does not clearly change"}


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
        f"Letter to sound on {first['words']:,.0f} test words of {first['corpus']}. Accuracy and "
        "log-loss (in nats) are per letter, and the error rates come from edit distances. The "
        "edges' lead is the node-based mixture's log-loss minus the edge-based one's, with its "
        "standard error over words. The out-degree is the mean number of children of an inner "
        f"node. As it grows, the lead {_TRENDS[answer(results, False)]} under the paper's prior, "
        f"and {_TRENDS[answer(results, True)]} under priors chosen on held-out words."
    )
    rows = [
        [
            f"{SHAPE_NAMES[row.shape]} ({row.out_degree:.1f})",
            _METHODS[row.method],
            ""
            if pd.isna(row.prior)
            else f"{row.prior:.10g}" + ", chosen" * (row.is_chosen is True),
            cell(row.nodes, ",.0f"),
            *(cell(value, ".4f") for value in (row.accuracy, row.log_loss)),
            *(f"{100 * value:.2f} %" for value in (row.phone_error, row.word_error)),
            "" if pd.isna(row.lead) else f"{row.lead:+.4f} ({row.lead_error:.4f})",
        ]
        for row in results.itertuples()
    ]
    figures = ["Nodes", "Accuracy", "Log-loss", "Phone errors", "Word errors", "Edges' lead"]
    return [Table(caption, ["Tree (out-degree)", "Method", "Prior", *figures], rows)]
