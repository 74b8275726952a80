"""The prior and the escape rule.

How the edge-based mixture's lead depends on the prior probability of pruning, and on the rule that
gives unseen words their probability.
"""

import pandas as pd
from matplotlib.ticker import NullLocator

from edgemix.analysis.common.labels import ESTIMATOR_NAMES
from edgemix.analysis.common.settings import cut_title
from edgemix.analysis.common.style import legend, panels, styled_by_corpus
from edgemix.analysis.common.tables import Table, cell
from edgemix.analysis.text.figure4 import DIFFERENCE, mark_sides


def crosses_over(results: pd.DataFrame) -> pd.Series:
    """Where nodes lead at the curve's first point and edges at its last, as in the paper."""
    return (results["first_difference"] < 0) & (results["final_difference"] > 0)


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw sensitivity.csv: for each cut, the lead at the end of training and the perplexity."""
    cuts = results[results["estimator"] != "kt"].groupby(["alphabet", "depth"], sort=False)
    figure, all_axes = panels(2 * cuts.ngroups, height=2.45)
    for lead, level, (_, cut) in zip(all_axes[::2], all_axes[1::2], cuts, strict=True):
        priors = sorted(cut["prior"].unique())
        for axes, column in ((lead, "final_difference"), (level, "edge")):
            for escape, line in cut.groupby("escape", sort=False):
                axes.plot(line["prior"], line[column], marker="o", label=f"escape rule {escape}")
            axes.set(xscale="logit", xlabel="prior probability of pruning", title=cut_title(cut))
            axes.set_xticks(priors, [str(prior) for prior in priors])
            axes.xaxis.set_minor_locator(NullLocator())
        mark_sides(lead)
        lead.set_ylabel(DIFFERENCE)
        level.set_ylabel("test perplexity, edge-based")
    legend(3)
    figure.suptitle(f"The prior and the escape rule on {results['corpus'].iloc[0]}")


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out sensitivity.csv."""
    header = ["Estimator", "Escape", "Prior", "Edge", "Node", "First lead", "Final lead"]
    tables = []
    for _, cut in results.groupby(["alphabet", "depth"], sort=False):
        caption = (
            f"Test perplexity of both mixtures, frozen, on {cut['corpus'].iloc[0]}, "
            f"{cut_title(cut)}. The lead is the mean of ln P(edge) - ln P(node) at the first and "
            "the last point of Figure 4. A crossover is where edges overtake nodes for good."
        )
        rows = [
            [
                ESTIMATOR_NAMES[row.estimator],
                "" if row.estimator == "kt" or pd.isna(row.escape) else row.escape,
                cell(row.prior, ""),
                *(cell(value, ".2f") for value in (row.edge, row.node)),
                *(cell(value, "+.4f") for value in (row.first_difference, row.final_difference)),
                f"{row.nodes_lead_until:,.0f} tokens" if crossed else "",
            ]
            for row, crossed in zip(cut.itertuples(), crosses_over(cut), strict=True)
        ]
        tables.append(Table(caption, [*header, "Crossover after"], rows))
    return tables
