"""Figure 4: the edge-based mixture's lead over the node-based one, as both learn."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from edgemix.analysis.common.labels import ESTIMATOR_NAMES, cut_title
from edgemix.analysis.common.style import BLACK, GREY, panels, styled

DIFFERENCE = "mean ln P(edge) \N{MINUS SIGN} ln P(node)"


def mark_sides(axes: Any, in_corners: bool = False) -> None:
    """Draw the zero line, and say which mixture is ahead on each side of it."""
    low, high = axes.get_ylim()
    margin = 0.16 * (max(high, 0) - min(low, 0))
    axes.set_ylim(min(low, -margin), max(high, margin))
    axes.axhline(0, color=BLACK, linewidth=0.8)
    above = (0.02, 1, "left", "top") if in_corners else (1, None, "right", "bottom")
    below = (1, 0.02, "right", "bottom") if in_corners else (1, None, "right", "top")
    for text, (x, y, across, up) in (("↑ edges better", above), ("↓ nodes better", below)):
        frame = axes.get_yaxis_transform() if y is None else axes.transAxes
        place = {"xycoords": frame, "textcoords": "offset points", "ha": across, "va": up}
        axes.annotate(
            text, (x, y or 0), (0, 3 if up == "bottom" else -3), color=GREY, size=8, **place
        )


def label_words(axes: Any) -> None:
    """Label the x axis as running through the training text."""
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.locator_params(axis="x", nbins=7, integer=True)
    axes.set_xlabel("training tokens seen")


@styled
def draw(curves: pd.DataFrame) -> Figure:
    """Draw figure4.csv: a panel for each cut and a line for each estimator."""
    cuts = curves.groupby(["vocabulary", "depth"], sort=False)
    figure, all_axes = panels(cuts.ngroups, sharey=True)
    for axes, (_, cut) in zip(all_axes, cuts, strict=True):
        for estimator, line in cut.groupby("estimator", sort=False):
            axes.plot(line["tokens"], line["difference"], label=ESTIMATOR_NAMES[estimator])
        axes.set_title(cut_title(cut))
        label_words(axes)
    for axes in all_axes:
        mark_sides(axes)
    for axes in all_axes[::2]:
        axes.set_ylabel(DIFFERENCE)
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(f"Online log-loss difference on {curves['corpus'].iloc[0]}")
    return figure
