"""Hedge and Theorem 1.

The expected number of mistakes of the Hedge algorithm, beside those of the best single pruning and
the bound of Theorem 1.
"""

import pandas as pd
from matplotlib.ticker import EngFormatter

from edgemix.analysis.common.labels import SHAPE_NAMES
from edgemix.analysis.common.palette import BLUE, VERMILION
from edgemix.analysis.common.style import label_rows, legend, panels, styled_by_corpus

_LINES = {
    "bound": ("Theorem 1's bound", ":"),
    "hedge": ("Hedge", "-"),
    "best": ("best pruning", "--"),
}


@styled_by_corpus
def draw(curves: pd.DataFrame) -> None:
    """Draw hedge.csv: a panel for each shape of tree."""
    shapes = curves.groupby("shape", sort=False)
    figure, all_axes = panels(shapes.ngroups, height=2.8, sharey=True)
    for axes, (shape, both) in zip(all_axes, shapes, strict=True):
        for column, (name, dashes) in _LINES.items():
            for pruning, colour, width in (("node", VERMILION, 2.2), ("edge", BLUE, 1.1)):
                line = both[both["pruning"] == pruning]
                style = {"color": colour, "linestyle": dashes, "linewidth": width}
                axes.plot(line["letters"], line[column], label=f"{name}, {pruning}s", **style)
        axes.set(title=f"{SHAPE_NAMES[shape]} tree", xlabel="held-out letters seen")
        axes.set_xlim(left=0)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(EngFormatter(sep=""))
    all_axes[0].set_ylim(bottom=0)
    label_rows(all_axes, "cumulative expected 0/1 loss")
    legend(3)
    first = curves.iloc[0]
    figure.suptitle(f"Hedge over prunings on {first['corpus']}, β = {first['beta']:.10g}")
