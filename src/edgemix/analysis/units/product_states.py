"""A product HMM. Each state is a pair: a state of the short units, and a state of the long unit."""

import pandas as pd

from edgemix.analysis.common.palette import BLUE, GREY
from edgemix.analysis.common.style import panels, styled_by_corpus


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw product_states.csv. Every state also has a self-loop, which is not drawn."""
    figure, (axes,) = panels(1, height=3.6)
    style = {"arrowstyle": "->", "color": GREY, "shrinkA": 4, "shrinkB": 4, "linewidth": 0.6}
    for arc in results.itertuples():
        start, end = (arc.short, arc.long), (arc.to_short, arc.to_long)
        if start != end:
            skips = max(end[0] - start[0], end[1] - start[1]) > 1
            bend = {"connectionstyle": "arc3,rad=0.2", "alpha": 0.35} if skips else {}
            axes.annotate("", end, start, arrowprops=style | bend)
    states, names = (
        results.drop_duplicates(["short", "long"]),
        results.groupby("short")["name"].first(),
    )
    axes.plot(states["short"], states["long"], "o", color=BLUE)
    axes.set_xticks(names.index, names, rotation=45)
    axes.set_yticks(names.index, names.index + 1)
    axes.set(xlabel="state of the short units", ylabel="state of the long unit")
    first = results.iloc[0]
    figure.suptitle(f"The {len(states)} product states of {first['word']}, on {first['corpus']}")
