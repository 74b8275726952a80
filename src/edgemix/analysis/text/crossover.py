"""Figure 4 with the lowest prior.

The prior is the lowest of the config's grid. A dot marks where edges overtake nodes.
"""

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.labels import ESTIMATOR_NAMES
from edgemix.analysis.common.palette import BLUE, VERMILION
from edgemix.analysis.common.settings import cut_title
from edgemix.analysis.common.style import label_rows, legend, panels, styled_by_corpus
from edgemix.analysis.text.figure4 import DIFFERENCE, label_tokens, mark_sides


@styled_by_corpus
def draw(curves: pd.DataFrame) -> None:
    """Draw crossover.csv: a panel for each cut."""
    cuts, first = curves.groupby(["alphabet", "depth"], sort=False), curves.iloc[0]
    figure, all_axes = panels(cuts.ngroups, height=2.85, sharey=True)
    for axes, ((_, depth), cut) in zip(all_axes, cuts, strict=True):
        axes.plot(cut["tokens"], cut["difference"], label=ESTIMATOR_NAMES[first["estimator"]])
        behind, end = cut["tokens"][cut["difference"] < 0].max(), cut["tokens"].max()
        if behind < end:
            axes.plot(behind, 0, "o", color=BLUE, markersize=6, label="our crossing")
        if paper_numbers.is_stand_in(cut) and paper_numbers.CROSSOVERS.get(depth, end + 1) <= end:
            mark = {"color": VERMILION, "markersize": 7, "markerfacecolor": "white"}
            axes.plot(paper_numbers.CROSSOVERS[depth], 0, "D", label="the paper's crossing", **mark)
        axes.set_title(cut_title(cut))
        label_tokens(axes)
    for axes in all_axes:
        mark_sides(axes)
    label_rows(all_axes, DIFFERENCE)
    note = "This is our grid's lowest prior. The paper's algorithm has ½; its runs state none."
    legend(3, title=note)
    figure.suptitle(f"Online log-loss difference on {first['corpus']}, prior {first['prior']}")
