"""The frames that the product loses.

The shares of the training frames that go to long units and to silence, as training goes on.
"""

import pandas as pd

from edgemix.analysis.common.labels import SHARING_NAMES
from edgemix.analysis.common.style import label_rows, legend, panels, styled_by_corpus

_TITLES = {"long": "in words with a long unit", "silence": "in silence"}


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw frames.csv."""
    figure, all_axes = panels(2)
    for axes, (column, title) in zip(all_axes, _TITLES.items(), strict=True):
        for sharing, line in results.groupby("sharing", sort=False):
            axes.plot(
                line["iteration"], 100 * line[column], marker="o", label=SHARING_NAMES[str(sharing)]
            )
        axes.set(xlabel="further iterations", title=title)
    label_rows(all_axes, "share of the training frames, %")
    legend()
    figure.suptitle(f"Further training from the same models, on {results['corpus'].iloc[0]}")
