"""Figure 3: merging contexts.

Test accuracy in telling the tokens inside a phrase from those outside, when a model may have only
so many nodes. No setting was chosen on test data.
"""

from itertools import count
from typing import Any

import pandas as pd

from edgemix.analysis.common import paper_numbers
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
from edgemix.analysis.common.style import label_rows, legend, legend_label, panels, styled_by_corpus
from edgemix.analysis.common.tables import Table, cell

_STYLES = {
    "tree": {"color": VERMILION, "marker": "s"},
    "shared": {"color": BLUE, "marker": "o"},
    "pruned": {"color": GREEN, "marker": "^"},
    "pruned-shared": {"color": PURPLE, "marker": "D"},
}
# The mixtures have no budget, so each is a level line.
_LEVELS = {
    ("mixture", "node"): {"color": BLACK, "linestyle": "-"},
    ("mixture", "edge"): {"color": BLACK, "linestyle": "--"},
    ("lookahead", "edge"): {"color": GREY, "linestyle": "-."},
}
_PAPERS_LINE = {"linestyle": ":", "linewidth": 1, "markerfacecolor": "white"}


def _phrase(results: pd.DataFrame) -> str:
    label = results["phrase"].iloc[0] if "phrase" in results else "NP"
    return "noun phrase" if label == "NP" else f"{label} phrase"


def _intervals(results: pd.DataFrame) -> str:
    level = f"{100 * results['confidence'].iloc[0]:.10g} % " if "confidence" in results else ""
    return f"{level}confidence intervals, from a bootstrap over test sentences."


def _is_spread(results: pd.DataFrame) -> bool:
    return "orders" in results and bool(results["orders"].notna().any())


def _orders(results: pd.DataFrame) -> str:
    return f"the range over {results['orders'].max():.0f} orders of the training documents"


def _plot_line(axes: Any, line: pd.DataFrame, style: dict[str, Any]) -> None:
    budgets, accuracy, bars = line["budget"], 100 * line["accuracy"], None
    if "accuracy_low" in line:
        bars = abs(100 * line[["accuracy_low", "accuracy_high"]].to_numpy().T - accuracy.to_numpy())
    label = legend_label(TRANSDUCER_NAMES[line["method"].iloc[0]])
    axes.errorbar(
        budgets, accuracy, bars, label=label, **{"linestyle": "-"} | style, elinewidth=0.6
    )
    if _is_spread(line):
        low, high = 100 * line["orders_low"], 100 * line["orders_high"]
        axes.fill_between(budgets, low, high, color=style["color"], alpha=0.18, linewidth=0)


def _plot_papers_numbers(axes: Any) -> None:
    for method, accuracy in paper_numbers.FIGURE3.items():
        label = f"paper: {TRANSDUCER_NAMES[method]}"
        axes.plot(100 * pd.Series(accuracy), label=label, **_STYLES[method], **_PAPERS_LINE)
    level = 100 * paper_numbers.UNBUDGETED_ACCURACY
    axes.axhline(level, color=BLACK, label=f"paper: no budget, {level:.1f} %", **_PAPERS_LINE)


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw figure3.csv: the paper's methods as it drew them, and ours on a scale of their own."""
    figure, all_axes = panels(2, height=3.1)
    (papers, ours), further_styles = all_axes, map(series_style, count(len(_STYLES) + 1))
    for line in groups(results.dropna(subset="budget"), ["method"]):
        method = line["method"].iloc[0]
        style = _STYLES.get(method) or next(further_styles)
        _plot_line(
            papers if method in paper_numbers.FIGURE3 else ours, line.sort_values("budget"), style
        )
    for row in results[results["budget"].isna() & (results["labels"] == "binary")].itertuples():
        style = _LEVELS.get((row.method, row.model)) or next(further_styles) | {"marker": ""}
        label = legend_label(f"{row.model} {TRANSDUCER_NAMES[row.method]}")
        axes = papers if (row.method, row.model) == ("mixture", "node") else ours
        axes.axhline(100 * row.accuracy, label=label, **style | {"linewidth": 1})
    if paper_numbers.is_stand_in(results):
        _plot_papers_numbers(papers)
    budgets = sorted(results["budget"].dropna().astype(int).unique())
    for axes, title in zip(all_axes, ("the paper's methods", "ours"), strict=True):
        axes.set(xscale="log", xlabel="node budget", title=title)
        axes.set_xticks(budgets, map(str, budgets), size="small")
        axes.minorticks_off()
    label_rows(all_axes, "test accuracy, %")
    notes = [f"Bars are {_intervals(results)}"] if "accuracy_low" in results else []
    notes += [f"Bands are {_orders(results)}."] if _is_spread(results) else []
    legend(title="\n".join(notes) or None)
    first = results.iloc[0]
    figure.suptitle(f"Inside or outside {_phrase(results)}s, on {first['corpus']}{_after(first)}")


def _after(first: pd.Series) -> str:
    known = pd.notna(first.get("train_tokens"))
    return f", after training on {first['train_tokens']:,.0f} tokens" if known else ""


def _cells(row: Any, has_paper: bool, is_spread: bool) -> list[str]:
    paper = paper_numbers.FIGURE3.get(row.method, {}).get(row.budget)
    if (row.method, row.model) == ("mixture", "node"):
        paper = paper_numbers.UNBUDGETED_ACCURACY
    name, accuracy = TRANSDUCER_NAMES[row.method], cell(row.accuracy, ".4f")
    if pd.notna(getattr(row, "accuracy_low", None)):
        accuracy += f" [{row.accuracy_low:.4f}, {row.accuracy_high:.4f}]"
    spread = ""
    if is_spread and pd.notna(row.orders):
        spread = f"{row.orders_mean:.3f} ({row.orders_low:.3f} to {row.orders_high:.3f})"
    return [
        name if pd.notna(row.budget) else f"{row.model} {name}, {row.labels} labels",
        cell(row.budget, ".0f"),
        accuracy,
        *[spread] * is_spread,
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
        f"Accuracy on {first['corpus']}'s {first['tokens']:,.0f} test tokens{_after(first)}. Each "
        f"is inside or outside a phrase. F1 counts whole {_phrase(results)}s; binary labels cannot "
        "separate two that touch. Merging has the setting that was best on the training data, and "
        "our methods the one that was best on a held-out tenth of it. Our methods hold the whole "
        "tree in memory while they train. The paper's methods see no following tags."
    ) + f" Brackets hold {_intervals(results)}" * ("accuracy_low" in results)
    if is_spread := _is_spread(results):
        caption += f" Over orders gives the mean and {_orders(results)}, their own among them."
    caption += " The paper trained on 250,000 tokens." * has_paper
    scores = ["Accuracy", *["Over orders"] * is_spread, *["Paper"] * has_paper, "F1"]
    header = ["Method", "Budget", *scores, "Nodes", "Arcs", "Bytes", "Seconds", "Chosen setting"]
    rows = [_cells(row, has_paper, is_spread) for row in results.itertuples()]
    return [Table(caption, header, rows)]
