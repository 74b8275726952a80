"""Context graphs.

The transducers of the smallest node budget. A path reads the current tag, and then earlier ones. A
node that several arcs enter is shared by several contexts.
"""

import textwrap
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable

from edgemix.analysis.common.labels import TRANSDUCER_NAMES
from edgemix.analysis.common.palette import BLACK, GREY, VERMILION
from edgemix.analysis.common.style import canvas, styled_by_corpus

_MOST_TAGS = 4
_SHADES = colormaps["cividis"]


def _places(arcs: pd.DataFrame) -> dict[int, tuple[float, float]]:
    """A column for each length of the longest path; in it, nodes stand near their parents."""
    depth: dict[int, int] = {-1: -1}
    for arc in arcs.sort_values("source").itertuples():  # Arcs lead to higher numbers.
        depth[arc.target] = max(depth.get(arc.target, 0), depth[arc.source] + 1)
    places: dict[int, tuple[float, float]] = {-1: (-1, 0.5)}
    for column in range(max(depth.values()) + 1):
        entering = arcs[arcs["target"].map(depth) == column]
        heights = entering["source"].map({node: y for node, (_, y) in places.items()})
        nodes = heights.groupby(entering["target"]).mean().sort_values(kind="stable").index
        places |= {node: (column, (rank + 0.5) / len(nodes)) for rank, node in enumerate(nodes)}
    return places


def _draw_graph(axes: Any, arcs: pd.DataFrame) -> None:
    places, entering = _places(arcs), arcs[arcs["source"] >= 0]
    for source, target in entering[["source", "target"]].drop_duplicates().itertuples(index=False):
        bend = 0.12 * (places[target][0] - places[source][0] > 1)
        style = {"arrowstyle": "-|>", "mutation_scale": 7, "color": GREY, "linewidth": 0.5}
        ends = {"shrinkA": 5, "shrinkB": 5, "connectionstyle": f"arc3,rad={bend}"}
        axes.annotate("", places[target], places[source], arrowprops=style | ends, zorder=1)
    for node, into in arcs.groupby("target"):
        ring = {"edgecolor": VERMILION, "linewidth": 2} if len(into) > 1 else {"edgecolor": BLACK}
        axes.scatter(*places[node], 70, color=_SHADES(into["inside"].iloc[0]), zorder=3, **ring)
        tags = list(dict.fromkeys(map(str, into["word"].fillna("root"))))
        more = [f"+{len(tags) - _MOST_TAGS}"] * (len(tags) > _MOST_TAGS)
        label = textwrap.fill(" ".join(tags[:_MOST_TAGS] + more), 10)
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3}
        text = {"textcoords": "offset points", "ha": "center", "va": "bottom", "size": 7}
        axes.annotate(label, places[node], (0, 6), bbox=box, **text)
    axes.set(xlim=(-0.5, max(x for x, _ in places.values()) + 0.5), ylim=(0, 1.08))
    axes.set_axis_off()


@styled_by_corpus
def draw(arcs: pd.DataFrame) -> None:
    """Draw graphs.csv: a panel for each method."""
    methods = arcs.groupby("method", sort=False)
    columns = [pd.Series([x for x, _ in _places(graph).values()]) for _, graph in methods]
    heights = [0.6 + 0.42 * column.value_counts().max() for column in columns]
    figure = canvas(sum(heights) + 0.9, legible_from=5.5)
    rows = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (method, graph) in zip(rows, methods, strict=True):
        _draw_graph(axes, graph)
        size = f"{graph['target'].nunique()} nodes, {len(graph) - 1} arcs"
        axes.set_title(f"{TRANSDUCER_NAMES[method]}: {size}", loc="left")
    label = "P(inside a phrase). Labels are the tags on incoming arcs. Ringed nodes are shared."
    bar: dict[str, Any] = {"location": "bottom", "shrink": 0.8, "aspect": 50, "pad": 0.01}
    figure.colorbar(ScalarMappable(cmap=_SHADES), ax=list(rows), label=label, **bar)
    figure.suptitle(f"Context graphs on {arcs['corpus'].iloc[0]}")
