"""More and less speech. How the effect of long units changes with the amount of training speech."""

import pandas as pd

from edgemix.analysis.common.error_rates import plot_rates
from edgemix.analysis.common.labels import SHARING_NAMES, measure_names
from edgemix.analysis.common.palette import GREY
from edgemix.analysis.common.style import label_rows, legend, panels, styled_by_corpus

_TITLES = {"selected": "with baseform selection", "short": "short units alone"}
_AS_RATES = {"change": "error_rate", "change_low": "low", "change_high": "high"}


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw amounts.csv. Lines are shifted a little, so that their bars show."""
    figure, all_axes = panels(2, height=3.1)
    own = results[(results["measure"] == "words") & (results["sharing"] != "baseline")]
    for axes, (units, title) in zip(all_axes, _TITLES.items(), strict=True):
        lines = own[own["units"] == units].sort_values("amount").groupby("sharing")
        for number, (sharing, line) in enumerate(lines):
            changes = line[list(_AS_RATES)].rename(columns=_AS_RATES)
            label = SHARING_NAMES[str(sharing)] if units == "short" else None
            plot_rates(axes, 100 * line["amount"] + number - 1, changes, label=label)
        axes.axhline(0, color=GREY, linestyle=":")
        axes.set(xlabel="share of the training speech, %", title=title)
        axes.set_xticks(100 * own["amount"].unique())
    label_rows(all_axes, f"change in {measure_names(results)['words']} error rate, points")
    legend(3)
    figure.suptitle(f"Against the baseline on the same speech, on {results['corpus'].iloc[0]}")
