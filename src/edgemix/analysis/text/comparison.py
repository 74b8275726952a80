"""Our mixtures against modified Kneser-Ney, at each depth."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from edgemix.analysis.common.style import BLACK, BLUE, GREEN, VERMILION, panels, styled
from edgemix.analysis.common.tables import Table

_MODELS = {
    "good-turing": ("paper's edge mixture", VERMILION, "s"),
    "kneser-ney": ("modified Kneser-Ney", BLACK, "x"),
    "node": ("our node mixture", GREEN, "^"),
    "edge": ("our edge mixture", BLUE, "o"),
}


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw comparison.csv."""
    figure, (axes,) = panels(1, height=3.7)
    for model, line in results.groupby("model", sort=False):
        name, colour, marker = _MODELS[model]
        look = {"color": colour, "marker": marker, "linewidth": 1.1}
        axes.plot(line["depth"], line["frozen"], linestyle="-", label=name, **look)
        if model == "edge":
            axes.plot(
                line["depth"], line["adapting"], linestyle=":", label="ours, adapting", **look
            )
    depths = sorted(results["depth"].unique())
    axes.set_xscale("log")
    axes.set_xticks(depths, map(str, depths))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlabel="depth (words of context)", ylabel="test perplexity (lower is better)")
    figure.legend(loc="outside lower center", ncols=2, columnspacing=1.2, handlelength=1.4)
    figure.suptitle(f"Perplexity against depth on {results['corpus'].iloc[0]}")
    return figure


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out comparison.csv."""
    first, baseline = results.iloc[0], results[results["model"] == "kneser-ney"]["frozen"].min()
    caption = (
        f"{first['corpus']}, {first['alphabet'] - 2:,} words, {first['train_tokens']:,} training "
        "tokens. Modified Kneser-Ney is estimated as KenLM does it; depth 4 is a 5-gram. The "
        "default is what edgemix train gives with no options."
    )
    rows = [
        [
            _MODELS[row.model][0] + " (default)" * row.is_default,
            str(row.depth),
            f"{row.frozen:.2f}",
            "" if pd.isna(baseline) else f"{100 * (row.frozen / baseline - 1):+.1f} %",
            "" if pd.isna(row.adapting) else f"{row.adapting:.2f}",
        ]
        for row in results.itertuples()
    ]
    return [Table(caption, ["Model", "Depth", "Frozen", "Against Kneser-Ney", "Adapting"], rows)]
