"""Figure 3: merging contexts.

Test errors in telling the tokens inside a phrase from those outside, when a model may have only so
many nodes. No setting was chosen on test data.
"""

from itertools import count
from typing import Any

import pandas as pd
from matplotlib.ticker import FixedLocator

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.error_rates import plot_rates
from edgemix.analysis.common.labels import TRANSDUCER_NAMES
from edgemix.analysis.common.palette import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    PURPLE,
    VERMILION,
    series_style,
)
from edgemix.analysis.common.settings import groups
from edgemix.analysis.common.style import canvas, legend, legend_label, styled_by_corpus
from edgemix.analysis.common.tables import Table, cell

_BUDGETED = {
    "tree": {"color": VERMILION, "marker": "s"},
    "shared": {"color": BLUE, "marker": "o"},
    "pruned": {"color": GREEN, "marker": "^"},
    "pruned-shared": {"color": PURPLE, "marker": "D"},
}
_UNBUDGETED = {
    ("mixture", "node"): {"color": BLACK, "marker": "x"},
    ("mixture", "edge"): {"color": BLACK, "marker": "+"},
    ("lookahead", "edge"): {"color": GREY, "marker": "*"},
}
_ERROR_TICKS = (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 30, 50)


def _plot_errors(axes: Any, x: Any, rows: pd.DataFrame, **style: Any) -> None:
    """Plot error rates, with their intervals if the table has them."""
    if "accuracy_low" not in rows:
        axes.plot(x, 100 * (1 - rows["accuracy"]), **style)
        return
    columns = {"accuracy": "error_rate", "accuracy_high": "low", "accuracy_low": "high"}
    plot_rates(axes, x, 1 - rows[list(columns)].rename(columns=columns), **style)


def _phrase(results: pd.DataFrame) -> str:
    label = results["phrase"].iloc[0] if "phrase" in results else "NP"
    return "noun phrase" if label == "NP" else f"{label} phrase"


def _intervals(results: pd.DataFrame) -> str:
    level = f"{100 * results['confidence'].iloc[0]:g} % " if "confidence" in results else ""
    return f"{level}confidence intervals, from a bootstrap over test sentences."


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw figure3.csv, as errors on a log scale, where good methods stand apart too."""
    figure = canvas(3.8)
    axes, free = figure.subplots(1, 2, sharey=True, width_ratios=(5.5, 1))
    further_styles = map(series_style, count(len(_BUDGETED) + 1))
    for rows in groups(results.dropna(subset="budget"), ["method"]):
        method, line = rows["method"].iloc[0], rows.sort_values("budget")
        style, name = _BUDGETED.get(method) or next(further_styles), TRANSDUCER_NAMES[method]
        label = legend_label(name)
        _plot_errors(axes, line["budget"], line, label=label, **{"linestyle": "-"} | style)
        if paper_numbers.is_stand_in(results) and (paper := paper_numbers.FIGURE3.get(method)):
            faint = {"linestyle": ":", "linewidth": 1, "markerfacecolor": "white"}
            errors = 100 * (1 - pd.Series(paper))
            axes.plot(errors, label=f"paper, its own data: {name}", **style, **faint)
    unbudgeted = results[results["budget"].isna() & (results["labels"] == "binary")]
    for place, row in enumerate(unbudgeted.itertuples()):
        style = _UNBUDGETED.get((row.method, row.model)) or next(further_styles)
        style = style | {"linestyle": "", "markersize": 7}
        label = legend_label(f"{row.model} {TRANSDUCER_NAMES[row.method]}")
        _plot_errors(free, [place], unbudgeted.iloc[[place]], label=label, **style)
    budgets = sorted(results["budget"].dropna().astype(int).unique())
    axes.set(xscale="log", xlabel="node budget", ylabel="test errors, %")
    axes.set_xticks(budgets, map(str, budgets))
    errors = 1 - results.filter(["accuracy", "accuracy_high"]).to_numpy()
    if 0 < 3 * errors.min() < errors.max():  # A log scale has no zero, and few ticks if short.
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=FixedLocator(_ERROR_TICKS), major_formatter="{x:g}")
    axes.minorticks_off()
    free.set(xlim=(-1, len(unbudgeted)), xticks=[], xlabel="no budget")
    legend(title=f"Bars are {_intervals(results)}" if "accuracy_low" in results else None)
    figure.suptitle(f"Inside or outside {_phrase(results)}s, on {results['corpus'].iloc[0]}")


def _cells(row: Any, has_paper: bool) -> list[str]:
    paper = paper_numbers.FIGURE3.get(row.method, {}).get(row.budget)
    if (row.method, row.model) == ("mixture", "node"):
        paper = paper_numbers.UNBUDGETED_ACCURACY
    name, accuracy = TRANSDUCER_NAMES[row.method], cell(row.accuracy, ".4f")
    if pd.notna(getattr(row, "accuracy_low", None)):
        accuracy += f" [{row.accuracy_low:.4f}, {row.accuracy_high:.4f}]"
    return [
        name if pd.notna(row.budget) else f"{row.model} {name}, {row.labels} labels",
        cell(row.budget, ".0f"),
        accuracy,
        *[cell(paper, ".3f")] * has_paper,
        cell(100 * row.f1, ".2f"),
        *(cell(size, ",.0f") for size in (row.nodes, row.arcs, row.bytes)),
        cell(row.seconds, ".2f"),
        row.setting if pd.notna(row.setting) else "",
    ]


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out figure3.csv."""
    first, has_paper = results.iloc[0], paper_numbers.is_stand_in(results)
    caption = (
        f"Accuracy on {first['corpus']}'s {first['tokens']:,.0f} test tokens, each of which is "
        f"inside or outside a phrase. F1 counts whole {_phrase(results)}s; binary labels cannot "
        "separate two that touch. Merging has the setting that was best on the training data, and "
        "our methods the one that was best on a held-out tenth of it. Our methods hold the whole "
        "tree in memory while they train. The paper's methods see no following tags."
    ) + f" Brackets hold {_intervals(results)}" * ("accuracy_low" in results)
    sizes = ["Nodes", "Arcs", "Bytes", "Seconds"]
    header = [
        "Method",
        "Budget",
        "Accuracy",
        *["Paper"] * has_paper,
        "F1",
        *sizes,
        "Chosen setting",
    ]
    return [Table(caption, header, [_cells(row, has_paper) for row in results.itertuples()])]
