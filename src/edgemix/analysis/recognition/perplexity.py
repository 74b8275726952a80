"""Word errors against the language model's perplexity."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.error_rates import ERRORS, brackets, change, plot_rates, rate
from edgemix.analysis.common.labels import LANGUAGE_NAMES
from edgemix.analysis.common.style import panels, styled
from edgemix.analysis.common.tables import Table


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw perplexity.csv: a marker for each kind of model, and a point for each order."""
    figure, (axes,) = panels(1, height=3.5)
    for marker, (name, points) in zip("osD^v", results.groupby("lm", sort=False), strict=False):
        look = {"marker": marker, "linestyle": "", "markerfacecolor": "none"}
        plot_rates(axes, points["perplexity"], points, label=LANGUAGE_NAMES[name], **look)
    axes.set(xscale="log", xlabel="test perplexity", ylabel=ERRORS, ylim=(0, None))
    axes.xaxis.set(
        major_formatter="{x:g}", minor_formatter=lambda x, _: f"{x:g}" * (f"{x:e}"[0] in "235")
    )
    figure.legend(loc="outside lower center", ncols=3, columnspacing=1)
    orders = ", ".join(map(str, sorted(set(results["order"]) - {0})))
    figure.suptitle(f"{results['corpus'].iloc[0]}: models of order {orders}")
    return figure


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out perplexity.csv."""
    caption = f"{results['corpus'].iloc[0]}, in folds, with trees. {brackets(results)}"
    rows = [
        [LANGUAGE_NAMES[r.lm], str(r.order or ""), f"{r.perplexity:.2f}", rate(r), change(r)]
        for r in results.itertuples()
    ]
    return [
        Table(caption, ["Model", "Order", "Perplexity", "Words wrong, %", "Against the loop"], rows)
    ]
