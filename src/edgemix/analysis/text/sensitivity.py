"""How the prior and the escape rule change Pereira and Singer's experiment."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from edgemix.analysis.common.labels import ESTIMATOR_NAMES, cut_title
from edgemix.analysis.common.style import panels, styled
from edgemix.analysis.common.tables import Table
from edgemix.analysis.text.figure4 import DIFFERENCE, mark_sides


def crosses_over(results: pd.DataFrame) -> pd.Series:
    """Where nodes lead at the curve's first point and edges at its last, as in the paper."""
    return (results["first_difference"] < 0) & (results["final_difference"] > 0)


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw sensitivity.csv: for each cut, the lead at the end of training and the perplexity."""
    cuts = results[results["estimator"] != "kt"].groupby(["alphabet", "depth"], sort=False)
    figure, all_axes = panels(2 * cuts.ngroups, height=2.6)
    for lead, level, (_, cut) in zip(all_axes[::2], all_axes[1::2], cuts, strict=True):
        priors = sorted(cut["prior"].unique())
        for axes, column in ((lead, "final_difference"), (level, "edge")):
            for escape, line in cut.groupby("escape", sort=False):
                axes.plot(line["prior"], line[column], marker="o", label=escape)
            axes.set(xscale="logit", xlabel="prior probability of pruning", title=cut_title(cut))
            axes.set_xticks(priors, [f"{prior:g}" for prior in priors])
            axes.xaxis.set_minor_locator(NullLocator())
        mark_sides(lead, in_corners=True)
        lead.set_ylabel(DIFFERENCE)
        level.set_ylabel("test perplexity, edge-based")
    handles = all_axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=3, title="escape rule")
    figure.suptitle(f"The prior and the escape rule on {results['corpus'].iloc[0]}")
    return figure


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out sensitivity.csv."""
    header = ["Estimator", "Escape", "Prior", "Edge", "Node", "First lead", "Final lead"]
    tables = []
    for _, cut in results.groupby(["alphabet", "depth"], sort=False):
        caption = (
            f"{cut['corpus'].iloc[0]}, {cut_title(cut)}: frozen test perplexities, and the "
            "edge-based mixture's lead in mean ln P at the first and last points of Figure 4."
        )
        rows = [
            [
                ESTIMATOR_NAMES[row.estimator],
                "" if row.estimator == "kt" else row.escape,
                f"{row.prior:g}",
                *(f"{value:.2f}" for value in (row.edge, row.node)),
                *(f"{value:+.4f}" for value in (row.first_difference, row.final_difference)),
                f"{row.nodes_lead_until:,} tokens" if crossed else "",
            ]
            for row, crossed in zip(cut.itertuples(), crosses_over(cut), strict=True)
        ]
        tables.append(Table(caption, [*header, "Crossover after"], rows))
    return tables
