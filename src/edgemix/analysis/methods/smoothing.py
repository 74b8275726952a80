"""Smoothing and the edges' lead.

Witten-Bell's scale multiplies the weight that a node gives to its parent. The paper's scale is 1.
"""

from typing import Any

import pandas as pd
from matplotlib.ticker import NullLocator

from edgemix.analysis.common.intervals import decimals, with_interval
from edgemix.analysis.common.palette import BLACK, BLUE, GREEN, GREY, VERMILION
from edgemix.analysis.common.settings import cut_title, groups
from edgemix.analysis.common.style import legend, panels, styled_by_corpus
from edgemix.analysis.common.tables import Table, cell

_LEVELS = {
    "none": {"label": "no mixing", "color": GREY, "linestyle": ":", "marker": "x"},
    "node": {"label": "nodes", "color": VERMILION, "linestyle": "--", "marker": "s"},
    "edge": {"label": "edges", "color": BLUE, "linestyle": "-", "marker": "o"},
}
_LEADS = {
    "chosen": {"label": "lead, with chosen priors", "color": BLACK, "linestyle": "-"},
    "half": {"label": "lead, with the prior ½", "color": GREEN, "linestyle": "-."},
}


def _leads(axes: Any, cut: pd.DataFrame) -> None:
    lead, low, high = (-100 * cut[name] / cut["node"] for name in ("difference", "high", "low"))
    for priors, style in _LEADS.items():
        own = cut["priors"] == priors
        axes.plot(cut["scale"][own], lead[own], **style)
        axes.fill_between(
            cut["scale"][own], low[own], high[own], color=style["color"], alpha=0.2, lw=0
        )
    is_paper = (cut["priors"] == "half") & (cut["scale"] == 1)
    mark = {"color": VERMILION, "markersize": 7, "markerfacecolor": "white"}
    axes.plot(cut["scale"][is_paper], lead[is_paper], "D", label="the paper's settings", **mark)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_ylabel("edges' lead over nodes, %")


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw smoothing.csv: for each cut, the perplexities and the lead, against the scale."""
    cuts = groups(results, ["vocabulary", "depth"])
    figure, all_axes = panels(2 * len(cuts), height=2.45)
    for level, lead, cut in zip(all_axes[::2], all_axes[1::2], cuts, strict=True):
        tuned = cut[cut["priors"] == "chosen"]
        for pruning, style in _LEVELS.items():
            level.plot(tuned["scale"], tuned[pruning], markersize=4, **style)
        level.set_ylabel("test perplexity")
        _leads(lead, cut)
        best = tuned["scale"][tuned["valid_edge"].idxmin()]
        for axes in (level, lead):
            axes.axvline(best, color=BLUE, alpha=0.2, lw=6, label="the scale that validation chose")
            axes.set(xscale="log", xlabel="Witten-Bell's scale", title=cut_title(cut))
            axes.set_xticks(tuned["scale"], [f"{scale:.10g}" for scale in tuned["scale"]])
            axes.xaxis.set_minor_locator(NullLocator())
    confidence = 100 * results["confidence"].iloc[0]
    note = "A larger scale smooths more. The perplexities are with chosen priors."
    legend(3, title=f"{note} Bands are {confidence:.10g} % intervals.")
    figure.suptitle(f"Smoothing and the edges' lead on {results['corpus'].iloc[0]}")


def _table(cut: pd.DataFrame) -> Table:
    digits = decimals(cut["low"], cut["high"])
    lines = [
        [
            f"{row.scale:.10g}",
            "chosen" if row.priors == "chosen" else "½",
            *(cell(value, f".{digits}f") for value in (row.none, row.node, row.edge)),
            with_interval(row.difference, row.low, row.high, digits),
            "" if row.priors == "chosen" else _nodes_lead(row),
        ]
        for row in cut.itertuples()
    ]
    caption = (
        f"Test perplexity on {cut['corpus'].iloc[0]}, {cut_title(cut)}, with Witten-Bell's "
        "estimator at each scale. The last column is from the mean online loss, as in Figure 4."
    )
    header = ["Scale", "Priors", "No mixing", "Nodes", "Edges", "Edges minus nodes"]
    return Table(caption, [*header, "Nodes lead in training"], lines)


def _nodes_lead(row: Any) -> str:
    if row.final_difference < 0:
        return "throughout" if row.first_difference < 0 else "at the end"
    return f"until {row.nodes_lead_until:,.0f} tokens" if row.nodes_lead_until else "never"


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out smoothing.csv: a table for each cut."""
    return [_table(cut) for cut in groups(results, ["vocabulary", "depth"])]
