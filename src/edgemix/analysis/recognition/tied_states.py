"""Word errors against the number of tied states."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.error_rates import ERRORS, brackets, change, plot_rates, rate
from edgemix.analysis.common.labels import SYSTEM_NAMES
from edgemix.analysis.common.style import panels, styled
from edgemix.analysis.common.tables import Table


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw tied_states.csv. Lines are set a little apart, so that their bars show."""
    figure, (axes,) = panels(1, height=3.9)
    for number, (system, line) in enumerate(results.groupby("system", sort=False)):
        plot_rates(axes, line["tied_states"] * 1.02**number, line, label=SYSTEM_NAMES[system])
    axes.set(xscale="log", xlabel="tied states", ylabel=ERRORS)
    ticks = results.groupby("states")["tied_states"].max().astype(int)
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    figure.legend(loc="outside lower center")
    figure.suptitle(f"Tying on {results['corpus'].iloc[0]}, with a word loop")
    return figure


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out tied_states.csv."""
    caption = f"{results['corpus'].iloc[0]}, in folds, with a word loop. {brackets(results)}"
    rows = [
        [SYSTEM_NAMES[r.system], f"{r.tied_states:.0f}", rate(r), change(r)]
        for r in results.itertuples()
    ]
    return [Table(caption, ["Tying", "States", "Words wrong, %", "Against the threshold"], rows)]
