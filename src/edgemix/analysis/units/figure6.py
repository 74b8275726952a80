"""Figure 6: decoding with short units alone.

The long units are trained but not used, which shows what their training does to the short ones.
"""

import pandas as pd

from edgemix.analysis.common.error_rates import plot_rates
from edgemix.analysis.common.labels import SHARING_NAMES, measure_names
from edgemix.analysis.common.palette import GREY
from edgemix.analysis.common.style import legend, panels, styled_by_corpus


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw figure6.csv. Each line starts from the baseline."""
    names = measure_names(results)
    figure, all_axes = panels(len(names), height=2.9)
    for axes, (measure, name) in zip(all_axes, names.items(), strict=True):
        own = results[results["measure"] == measure]
        baseline = own[own["sharing"] == "baseline"]
        for sharing, line in own[own["sharing"] != "baseline"].groupby("sharing"):
            rows = pd.concat([baseline, line.sort_values("share")])
            plot_rates(axes, 100 * rows["share"], rows, label=SHARING_NAMES[str(sharing)])
        axes.axhline(100 * baseline["error_rate"].iloc[0], color=GREY, linestyle=":")
        axes.set(xlabel="share of the text with long units, %", ylabel=f"{name} error rate, %")
        axes.set_xticks(100 * own["share"].unique())
    legend()
    figure.suptitle(f"Short units alone, on {results['corpus'].iloc[0]}")
