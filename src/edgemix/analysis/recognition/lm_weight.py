"""Word errors against the language model's weight."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.error_rates import ERRORS, plot_rates
from edgemix.analysis.common.labels import LANGUAGE_NAMES
from edgemix.analysis.common.style import GREY, panels, styled


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw lm_weight.csv. The chosen weight is the one that all are compared with."""
    figure, (axes,) = panels(1)
    first, chosen = results.iloc[0], results[results["change"].isna()]["weight"].iloc[0]
    plot_rates(axes, results["weight"], results)
    axes.axvline(chosen, color=GREY, linestyle=":", label="chosen on held-out speakers")
    axes.set(xlabel="weight of the language model", ylabel=ERRORS, ylim=(0, None))
    axes.legend()
    figure.suptitle(f"{first['corpus']}: {LANGUAGE_NAMES[first['lm']]} of order {first['order']}")
    return figure
