"""Wu et al.'s Figure 6: decoding with the short units alone."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.error_rates import plot_rates
from edgemix.analysis.common.labels import SHARING_NAMES, measure_names
from edgemix.analysis.common.style import GREY, panels, styled


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw figure6.csv. Each line starts from the baseline."""
    names = measure_names(results)
    figure, all_axes = panels(len(names), height=3.2)
    for axes, (measure, name) in zip(all_axes, names.items(), strict=True):
        own = results[results["measure"] == measure]
        baseline = own[own["sharing"] == "baseline"]
        for sharing, line in own[own["sharing"] != "baseline"].groupby("sharing"):
            rows = pd.concat([baseline, line.sort_values("share")])
            plot_rates(axes, 100 * rows["share"], rows, label=SHARING_NAMES[str(sharing)])
        axes.axhline(100 * baseline["error_rate"].iloc[0], color=GREY, linestyle=":")
        axes.set(xlabel="per cent of text with long units", ylabel=f"{name} wrong, per cent")
        axes.set_xticks(100 * own["share"].unique())
    all_axes[0].legend()
    figure.suptitle(f"Short units alone, on {results['corpus'].iloc[0]}")
    return figure
