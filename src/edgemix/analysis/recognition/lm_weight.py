"""The language model's weight.

Word error rate against the weight of the language model in the decoder's score.
"""

import pandas as pd

from edgemix.analysis.common.error_rates import WER_LABEL, plot_rates
from edgemix.analysis.common.labels import LANGUAGE_NAMES
from edgemix.analysis.common.palette import GREY
from edgemix.analysis.common.style import legend, panels, styled_by_corpus


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw lm_weight.csv. The chosen weight is the one that all are compared with."""
    figure, (axes,) = panels(1, height=2.9)
    first, chosen = results.iloc[0], results[results["change"].isna()]["weight"].iloc[0]
    plot_rates(axes, results["weight"], results)
    axes.axvline(chosen, color=GREY, linestyle=":", label="chosen on held-out speakers")
    axes.set(xlabel="weight of the language model", ylabel=WER_LABEL, ylim=(0, None))
    legend()
    figure.suptitle(f"{first['corpus']}: {LANGUAGE_NAMES[first['lm']]} of order {first['order']}")
