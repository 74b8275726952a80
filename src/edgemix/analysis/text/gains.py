"""Where edges gain.

Test tokens are grouped by how often their two-word context was seen, and by how many children its
parent has. Each group has a share of the tokens and a share of the gain.
"""

import pandas as pd

from edgemix.analysis.common.labels import ESTIMATOR_NAMES
from edgemix.analysis.common.palette import BLACK, BLUE, GREY
from edgemix.analysis.common.settings import describe
from edgemix.analysis.common.style import label_rows, legend, panels, styled_by_corpus

_TITLES = {
    "visits": "times the two-word context was seen",
    "out_degree": "children of its parent, the previous word",
}


@styled_by_corpus
def draw(groups: pd.DataFrame) -> None:
    """Draw gains.csv: each group's share of the tokens and of the gain."""
    figure, all_axes = panels(2, sharey=True)
    for axes, (by, part) in zip(all_axes, groups.groupby("by", sort=False), strict=True):
        places = pd.RangeIndex(len(part))
        for column, shift, colour in (("tokens", -0.2, GREY), ("gain", 0.2, BLUE)):
            share = 100 * part[column] / (abs(part[column].sum()) or 1)
            axes.bar(places + shift, share, 0.4, color=colour, label=f"share of the {column}")
        axes.axhline(0, color=BLACK, linewidth=0.8)
        axes.set_xticks(places, [f"{least}{'+' * (least > 1)}" for least in part["least"]])
        axes.set_xlabel(_TITLES[by])
    label_rows(all_axes, "share, %")
    legend(2)
    first = groups.iloc[0]
    estimator = ESTIMATOR_NAMES[first.get("estimator")]
    used = filter(None, [first["corpus"], estimator, *describe(first, ["depth"])])
    figure.suptitle(f"The edge-based gain in test ln P on {', '.join(used)}")
