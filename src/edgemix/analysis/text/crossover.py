"""Figure 4 with the lowest prior of the grid, beside the points where the paper's curves cross."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.labels import ESTIMATOR_NAMES, cut_title
from edgemix.analysis.common.style import BLUE, VERMILION, panels, styled
from edgemix.analysis.text.figure4 import DIFFERENCE, label_words, mark_sides


@styled
def draw(curves: pd.DataFrame) -> Figure:
    """Draw crossover.csv: a panel for each cut."""
    cuts, first = curves.groupby(["alphabet", "depth"], sort=False), curves.iloc[0]
    figure, all_axes = panels(cuts.ngroups, height=3.2, sharey=True)
    for axes, ((_, depth), cut) in zip(all_axes, cuts, strict=True):
        axes.plot(cut["tokens"], cut["difference"], label=ESTIMATOR_NAMES[first["estimator"]])
        behind, end = cut["tokens"][cut["difference"] < 0].max(), cut["tokens"].max()
        if behind < end:
            axes.plot(behind, 0, "o", color=BLUE, markersize=6, label="our crossing")
        if paper_numbers.CROSSOVERS.get(depth, end + 1) <= end:
            mark = {"color": VERMILION, "markersize": 7, "markerfacecolor": "white"}
            axes.plot(paper_numbers.CROSSOVERS[depth], 0, "D", label="the paper's crossing", **mark)
        axes.set_title(cut_title(cut))
        label_words(axes)
    for axes in all_axes:
        mark_sides(axes, in_corners=True)
    all_axes[0].set_ylabel(DIFFERENCE)
    legend = {h.get_label(): h for axes in all_axes for h in axes.get_legend_handles_labels()[0]}
    note = "The prior is the lowest of our grid. We do not know the paper's."
    figure.legend(handles=legend.values(), loc="outside lower center", ncols=3, title=note)
    figure.suptitle(f"Online log-loss difference on {first['corpus']}, prior {first['prior']:g}")
    return figure
