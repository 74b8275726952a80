"""Figure 3: errors against the node budget, and the table behind it."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.labels import TRANSDUCER_NAMES
from edgemix.analysis.common.style import (
    BLACK,
    BLUE,
    COLUMN_INCHES,
    GREEN,
    GREY,
    PURPLE,
    VERMILION,
    Drawing,
    styled,
)
from edgemix.analysis.common.tables import Table

_LINES = {
    "tree": (VERMILION, "s"),
    "shared": (BLUE, "o"),
    "pruned": (GREEN, "^"),
    "pruned-shared": (PURPLE, "D"),
}
_UNBUDGETED = {
    ("mixture", "node"): (BLACK, "x", 0),
    ("mixture", "edge"): (BLACK, "+", 1),
    ("lookahead", "edge"): (GREY, "*", 0.5),
}
_ERROR_TICKS = (1, 2, 3, 5, 10, 20, 30, 50)


def _errors(accuracy: Any) -> Any:
    return 100 * (1 - pd.Series(accuracy))


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw figure3.csv, as errors on a log scale, where good methods stand apart too."""
    figure = Drawing(figsize=(2 * COLUMN_INCHES, 4.4))
    axes, free = figure.subplots(1, 2, sharey=True, width_ratios=(7, 1))
    for method, (colour, marker) in _LINES.items():
        line, look = results[results["method"] == method], {"color": colour, "marker": marker}
        name = TRANSDUCER_NAMES[method]
        axes.plot(line["budget"], _errors(line["accuracy"]), linestyle="-", label=name, **look)
        if paper := paper_numbers.FIGURE3.get(method):
            faint = {"linestyle": ":", "linewidth": 1, "markerfacecolor": "white"}
            axes.plot(_errors(paper), label=f"paper, its own data: {name}", **look, **faint)
    for row in results[results["budget"].isna() & (results["labels"] == "binary")].itertuples():
        colour, marker, place = _UNBUDGETED[row.method, row.model]
        label = f"{row.model} {TRANSDUCER_NAMES[row.method]}"
        free.plot(place, _errors(row.accuracy), marker, color=colour, markersize=7, label=label)
    budgets = sorted(results["budget"].dropna().astype(int).unique())
    axes.set(xscale="log", yscale="log", xlabel="node budget", ylabel="test errors, per cent")
    axes.set_xticks(budgets, map(str, budgets))
    axes.yaxis.set(major_locator=FixedLocator(_ERROR_TICKS), major_formatter="{x:g}")
    axes.minorticks_off()
    free.set(xlim=(-0.7, 1.7), xticks=[0.5], xticklabels=["no budget"])
    figure.legend(loc="outside lower center", ncols=3)
    figure.suptitle(f"Inside or outside a noun phrase, on {results['corpus'].iloc[0]}")
    return figure


def _cells(row: Any) -> list[str]:
    budgeted = pd.notna(row.budget)
    paper = paper_numbers.FIGURE3.get(row.method, {}).get(row.budget)
    if (row.method, row.model) == ("mixture", "node"):
        paper = paper_numbers.UNBUDGETED_ACCURACY
    name = TRANSDUCER_NAMES[row.method]
    return [
        name if budgeted else f"{row.model} {name}, {row.labels} labels",
        f"{row.budget:.0f}" if budgeted else "",
        f"{row.accuracy:.4f}",
        "" if paper is None else f"{paper:.3f}",
        f"{100 * row.f1:.2f}",
        *(f"{size:,}" for size in (row.nodes, row.arcs, row.bytes)),
        f"{row.seconds:.2f}",
        row.setting if pd.notna(row.setting) else "",
    ]


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out figure3.csv."""
    first = results.iloc[0]
    caption = (
        f"{first['corpus']}, {first['tokens']:,} test tokens. Merging's setting is the best on the "
        "training data, and ours the best on a held-out tenth of it. Ours holds the whole tree "
        "while it trains. The paper's models see no following tags. F1 is over whole noun phrases, "
        "of which binary labels cannot part two that touch."
    )
    sizes = ["Nodes", "Arcs", "Bytes", "Seconds"]
    header = ["Method", "Budget", "Accuracy", "Paper", "F1", *sizes, "Chosen setting"]
    return [Table(caption, header, [_cells(row) for row in results.itertuples()])]
