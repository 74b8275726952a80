"""Figure 3: accuracy against the node budget, and the table behind it."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from edgemix.analysis import papers
from edgemix.analysis.names import TRANSDUCER_NAMES
from edgemix.analysis.style import BLACK, BLUE, GREEN, GREY, PURPLE, VERMILION, panels, styled
from edgemix.analysis.tables import Table

_LINES = {
    "tree": (VERMILION, "s"),
    "shared": (BLUE, "o"),
    "pruned": (GREEN, "^"),
    "pruned-shared": (PURPLE, "D"),
}


def _plot(axes: Any, results: pd.DataFrame) -> None:
    for method, (colour, marker) in _LINES.items():
        line, look = results[results["method"] == method], {"color": colour, "marker": marker}
        name = TRANSDUCER_NAMES[method]
        axes.plot(line["budget"], line["accuracy"], linestyle="-", label=name, **look)
        if method in papers.FIGURE3:
            points = zip(*papers.FIGURE3[method].items(), strict=True)
            faint = {"linestyle": ":", "linewidth": 1, "markerfacecolor": "white"}
            axes.plot(*points, label=f"paper, its own data: {name}", **look, **faint)
    for row in results[results["budget"].isna() & (results["labels"] == "binary")].itertuples():
        dashes = "-." if row.method == "lookahead" else "--" if row.model == "edge" else ":"
        colour = GREY if row.method == "lookahead" else BLACK
        label = f"{row.model} {TRANSDUCER_NAMES[row.method]}"
        axes.axhline(row.accuracy, color=colour, linestyle=dashes, linewidth=0.9, label=label)
    budgets = sorted(results["budget"].dropna().astype(int).unique())
    axes.set_xscale("log")
    axes.set_xticks(budgets, map(str, budgets))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("node budget")


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw figure3.csv: the whole range, and its top enlarged."""
    figure, (whole, top) = panels(2, height=3.7)
    for axes in (whole, top):
        _plot(axes, results)
    binary = results[results["labels"] == "binary"]
    ours = binary[binary["method"].str.startswith("pruned")]["accuracy"]
    top.set_ylim(ours.min() - 0.015, binary["accuracy"].max() + 0.004)
    whole.set(ylabel="test accuracy", title="all methods")
    top.set_title("the top, enlarged")
    figure.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(f"Inside or outside a noun phrase, on {results['corpus'].iloc[0]}")
    return figure


def _cells(row: Any) -> list[str]:
    budgeted = pd.notna(row.budget)
    paper = papers.FIGURE3.get(row.method, {}).get(row.budget)
    if (row.method, row.model) == ("mixture", "node"):
        paper = papers.UNBUDGETED_ACCURACY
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
