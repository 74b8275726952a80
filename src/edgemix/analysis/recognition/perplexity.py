"""Perplexity and errors. Word error rate against the perplexity of the language model."""

from itertools import cycle

import pandas as pd

from edgemix.analysis.common.error_rates import WER_LABEL, change, interval_note, plot_rates, rate
from edgemix.analysis.common.labels import LANGUAGE_NAMES
from edgemix.analysis.common.style import legend, panels, styled_by_corpus
from edgemix.analysis.common.tables import Table, cell


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw perplexity.csv: a marker for each kind of model, and a point for each order."""
    figure, (axes,) = panels(1, height=3.1)
    for marker, (name, points) in zip(cycle("osD^vPX*"), results.groupby("lm", sort=False)):
        style = {"marker": marker, "linestyle": "", "markerfacecolor": "none"}
        plot_rates(axes, points["perplexity"], points, label=LANGUAGE_NAMES[name], **style)
    axes.set(xscale="log", xlabel="test perplexity", ylabel=WER_LABEL, ylim=(0, None))
    axes.xaxis.set(
        major_formatter="{x:g}", minor_formatter=lambda x, _: f"{x:g}" * (f"{x:e}"[0] in "235")
    )
    legend(3)
    orders = ", ".join(f"{order:.0f}" for order in sorted(set(results["order"].dropna()) - {0}))
    figure.suptitle(f"{results['corpus'].iloc[0]}: models of order {orders}")


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out perplexity.csv."""
    caption = (
        f"Word error rate (WER) on {results['corpus'].iloc[0]} for each language model, by "
        f"cross-validation, with tree-tied triphones. {interval_note(results)}"
    )
    rows = [
        [
            LANGUAGE_NAMES[r.lm],
            cell(r.order or None, ".0f"),
            f"{r.perplexity:.2f}",
            rate(r),
            change(r),
        ]
        for r in results.itertuples()
    ]
    return [
        Table(caption, ["Model", "Order", "Perplexity", "WER, %", "Against the word loop"], rows)
    ]
