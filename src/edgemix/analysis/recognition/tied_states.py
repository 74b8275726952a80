"""Tied states. Word error rate against the number of tied states, for each method of tying."""

import pandas as pd

from edgemix.analysis.common.error_rates import WER_LABEL, change, interval_note, plot_rates, rate
from edgemix.analysis.common.labels import SYSTEM_NAMES
from edgemix.analysis.common.palette import series_style
from edgemix.analysis.common.style import legend, panels, styled_by_corpus
from edgemix.analysis.common.tables import Table


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw tied_states.csv. Lines are shifted a little, so that their bars show."""
    figure, (axes,) = panels(1, height=3.0)
    for number, (system, line) in enumerate(results.groupby("system", sort=False)):
        x = line["tied_states"] * 1.02**number
        plot_rates(axes, x, line, label=SYSTEM_NAMES[system], **series_style(number))
    axes.set(xscale="log", xlabel="tied states", ylabel=WER_LABEL)
    ticks = results.groupby("states")["tied_states"].max().astype(int)
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    legend(1)
    figure.suptitle(f"Tying on {results['corpus'].iloc[0]}, with a word loop")


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out tied_states.csv."""
    caption = (
        f"Word error rate (WER) on {results['corpus'].iloc[0]} for each method of tying, by "
        "cross-validation, with a word loop. The last column is the difference from the tree "
        f"that a likelihood threshold stops at that size. {interval_note(results)}"
    )
    rows = [
        [SYSTEM_NAMES[r.system], f"{r.tied_states:.0f}", rate(r), change(r)]
        for r in results.itertuples()
    ]
    return [Table(caption, ["Tying", "States", "WER, %", "Against the threshold"], rows)]
