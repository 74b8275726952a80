"""A phonetic decision tree. Its questions sort the contexts of one HMM state into tied states."""

import textwrap

import pandas as pd

from edgemix.analysis.common.palette import BLUE, GREY
from edgemix.analysis.common.style import canvas, styled_by_corpus


@styled_by_corpus
def draw(nodes: pd.DataFrame) -> None:
    """Draw phone_tree.csv as an outline, a node on each line."""
    figure = canvas(0.6 + 0.19 * len(nodes), legible_from=5)
    axes, depths, leaves = figure.subplots(), {-1: -1}, 0
    for row in nodes.itertuples():
        depth = depths[row.node] = depths[row.parent] + 1
        is_leaf = pd.isna(getattr(row, "asks", None))
        leaves += is_leaf
        text = (
            f"tied state {leaves}"
            if is_leaf
            else f"Is the {row.asks} {textwrap.shorten(row.word, 60)}?"
        )
        answer = f"{row.answer}: " * (row.parent >= 0)
        axes.text(
            depth, -row.node, answer + text, va="center", size=8, color=BLUE if is_leaf else None
        )
        if row.parent >= 0:
            corner = (
                [depth - 0.7, depth - 0.7, depth - 0.1],
                [-row.parent - 0.5, -row.node, -row.node],
            )
            axes.plot(*corner, color=GREY, linestyle="-", linewidth=0.6)
    axes.set(xlim=(0, max(depths.values()) + 18), ylim=(-len(nodes), 0.5))
    axes.set_axis_off()
    first = nodes.iloc[0]
    figure.suptitle(f"The tree of {first['phone']}'s state {first['state']}, on {first['corpus']}")
