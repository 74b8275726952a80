"""The normalised product is sharper than the states beside it, and loses frames to them."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.labels import SHARING_NAMES
from edgemix.analysis.common.style import panels, styled

_TITLES = {"long": "in words with a long unit", "silence": "in silence"}


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw frames.csv."""
    figure, all_axes = panels(2)
    for axes, (column, title) in zip(all_axes, _TITLES.items(), strict=True):
        for sharing, line in results.groupby("sharing", sort=False):
            axes.plot(
                line["iteration"], 100 * line[column], "o-", label=SHARING_NAMES[str(sharing)]
            )
        axes.set(xlabel="further iterations", title=title)
    all_axes[0].set_ylabel("per cent of training frames")
    all_axes[1].legend()
    figure.suptitle(f"Going on from the same trained chains, on {results['corpus'].iloc[0]}")
    return figure
