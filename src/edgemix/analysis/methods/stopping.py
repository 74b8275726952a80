"""The probability of stopping after training.

The paper's two mixtures, with Good-Turing nodes, by how often an edge or a node was visited.
The weights before the path's first step are left out.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import EngFormatter

from edgemix.analysis.common.palette import BLUE, VERMILION
from edgemix.analysis.common.settings import cut_title, groups
from edgemix.analysis.common.style import label_rows, legend, panels, styled_by_corpus

_BANDS = {
    0.0: ("P(stop) below 0.01", BLUE),
    0.01: ("0.01 to 0.1", "#8FC1DE"),
    0.1: ("0.1 to 0.9", "#DDDDDD"),
    0.9: ("0.9 to 0.99", "#EDB78F"),
    0.99: ("above 0.99", VERMILION),
}


def _panel(axes: Any, rows: pd.DataFrame) -> None:
    """A bar's height is its share of all visits, so that it shows how much those weights matter."""
    band = pd.cut(rows["least_stop"], [*_BANDS, 2], right=False, labels=list(_BANDS))
    shares = rows.groupby([np.log10(rows["least_visits"]), band], observed=False)["visits"].sum()
    shares = 100 * shares.unstack() / shares.sum()
    below, width = 0 * shares.iloc[:, 0], 0.9 * np.log10(2)
    for least, (label, colour) in _BANDS.items():
        axes.bar(shares.index, shares[least], width, below, align="edge", color=colour, label=label)
        below = below + shares[least]
    axes.xaxis.set_major_formatter(lambda power, _: EngFormatter(sep="")(10**power))
    axes.locator_params(axis="x", integer=True)
    kind = rows["pruning"].iloc[0]
    axes.set_xlabel(f"times that the {kind} was visited")
    mixing = f"{shares[0.1].sum():.0f} % between 0.1 and 0.9"
    axes.set_title(f"{kind}s, {cut_title(rows)}\n{mixing}")


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw stopping.csv: a panel for each cut and pruning."""
    parts = groups(results, ["vocabulary", "depth", "pruning"])
    figure, all_axes = panels(len(parts), height=2.5, sharex=True, sharey=True)
    for axes, rows in zip(all_axes, parts, strict=True):
        _panel(axes, rows)
        axes.tick_params(labelbottom=True)
    label_rows(all_axes, "share of all visits, %")
    legend(5, title="Each probability of stopping starts at ½.")
    figure.suptitle(f"The weights after training on {results['corpus'].iloc[0]}")
