"""How the effects of long units change with the amount of speech."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.error_rates import plot_rates
from edgemix.analysis.common.labels import SHARING_NAMES, measure_names
from edgemix.analysis.common.style import GREY, panels, styled

_TITLES = {"selected": "with baseform selection", "short": "short units alone"}
_AS_RATES = {"change": "error_rate", "change_low": "low", "change_high": "high"}


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw amounts.csv. Lines are set a little apart, so that their bars show."""
    figure, all_axes = panels(2, height=3.3)
    own = results[(results["measure"] == "words") & (results["sharing"] != "baseline")]
    for axes, (units, title) in zip(all_axes, _TITLES.items(), strict=True):
        lines = own[own["units"] == units].sort_values("amount").groupby("sharing")
        for number, (sharing, line) in enumerate(lines):
            changes = line[list(_AS_RATES)].rename(columns=_AS_RATES)
            label = SHARING_NAMES[str(sharing)] if units == "short" else None
            plot_rates(axes, 100 * line["amount"] + number - 1, changes, label=label)
        axes.axhline(0, color=GREY, linestyle=":")
        axes.set(xlabel="per cent of the training speech", title=title)
        axes.set_xticks(100 * own["amount"].unique())
    all_axes[0].set_ylabel(f"more {measure_names(results)['words']} wrong, in points")
    figure.legend(loc="outside lower center", ncols=3)
    figure.suptitle(f"Against the baseline on the same speech, on {results['corpus'].iloc[0]}")
    return figure
