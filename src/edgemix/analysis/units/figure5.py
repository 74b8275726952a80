"""Figure 5: the data that short units lose.

The training examples that are left to a phone once long units have taken theirs.
"""

import numpy as np
import pandas as pd

from edgemix.analysis.common.style import legend, panels, styled_by_corpus

_SHOWN = 8


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw figure5.csv. As in the paper, the smaller set decides which are shown."""
    figure, (axes,) = panels(1, height=2.75)
    counts = results.pivot(index="phone", columns="share", values="count")
    shown = counts.loc[(counts.iloc[:, 0] - counts.iloc[:, 1]).nlargest(_SHOWN).index]
    width = 0.8 / shown.shape[1]
    for number, share in enumerate(shown):
        label = f"long units cover {100 * share:.10g} %" if share else "no long units"
        axes.bar(
            np.arange(len(shown)) - 0.4 + (number + 0.5) * width, shown[share], width, label=label
        )
    axes.set_xticks(range(len(shown)), shown.index)
    axes.set(ylabel="training examples left")
    legend(1)
    figure.suptitle(f"What short units lose on {results['corpus'].iloc[0]}")
