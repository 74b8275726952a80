"""Perplexity against depth.

The mixtures and the baselines on the same test text, as the context grows longer.
"""

from itertools import count

import pandas as pd
from matplotlib.ticker import NullLocator

from edgemix.analysis.common.labels import ADAPTING, Labels
from edgemix.analysis.common.palette import BLACK, BLUE, GREEN, VERMILION, series_style
from edgemix.analysis.common.settings import groups, unknown_words_notes
from edgemix.analysis.common.style import (
    legend,
    legend_label,
    panels,
    scale_perplexities,
    styled_by_corpus,
)
from edgemix.analysis.common.tables import Table, cell, percent_change

_NAMES = Labels(
    {
        "good-turing": "paper's edge mixture",
        "katz": "Katz back-off",
        "kneser-ney": "modified Kneser-Ney",
        "node": "our node mixture",
        "edge": "our edge mixture",
    }
)
_STYLES = {
    model: {"color": colour, "marker": marker, "linestyle": "-"}
    for model, colour, marker in (
        ("good-turing", VERMILION, "s"),
        ("kneser-ney", BLACK, "x"),
        ("node", GREEN, "^"),
        ("edge", BLUE, "o"),
    )
}


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw comparison.csv."""
    figure, (axes,) = panels(1, height=3.15)
    further_styles = map(series_style, count(len(_STYLES)))
    for rows in groups(results, ["model"]):
        model, line = rows["model"].iloc[0], rows.sort_values("depth")
        style = (_STYLES.get(model) or next(further_styles)) | {"linewidth": 1.1}
        axes.plot(line["depth"], line["frozen"], label=legend_label(_NAMES[model]), **style)
        if model == "edge":
            dotted = style | {"linestyle": ":"}
            axes.plot(line["depth"], line["adapting"], label="ours, adapting", **dotted)
    depths = sorted(results["depth"].dropna().unique())
    axes.set_xscale(**{"value": "log"} if depths[0] else {"value": "symlog", "linthresh": 1})
    axes.set_xticks(depths, [f"{depth:.0f}" for depth in depths])
    axes.xaxis.set_minor_locator(NullLocator())
    scale_perplexities(axes.yaxis, results["frozen"])
    axes.set(xlabel="depth (words of context)", ylabel="test perplexity (lower is better)")
    legend(2)
    figure.suptitle(f"Perplexity against depth on {results['corpus'].iloc[0]}")


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out comparison.csv."""
    first, baseline = results.iloc[0], results[results["model"] == "kneser-ney"]["frozen"].min()
    caption = (
        f"Test perplexity on {first['corpus']}, with {first['alphabet'] - 2:,.0f} words and "
        f"{first['train_tokens']:,.0f} training tokens. {ADAPTING} Modified Kneser-Ney is "
        "estimated as KenLM does it, and depth 4 is a 5-gram. The default is what edgemix train "
        f"gives with no options. {unknown_words_notes(results)}"
    )
    rows = [
        [
            _NAMES[row.model] + " (default)" * (str(row.is_default).lower() == "true"),
            cell(row.depth, ".0f"),
            cell(row.frozen, ".2f"),
            percent_change(row.frozen, baseline),
            cell(row.adapting, ".2f"),
        ]
        for row in results.itertuples()
    ]
    header = ["Model", "Depth", "Frozen", "Against the best Kneser-Ney", "Adapting"]
    return [Table(caption.strip(), header, rows)]
