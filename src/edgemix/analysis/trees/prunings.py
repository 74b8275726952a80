"""Drawings of a small tree's prunings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.palette import BLUE
from edgemix.analysis.common.style import canvas, styled
from edgemix.base.errors import EdgemixError

_PER_ROW, _MOST = 7, 140
_PALE = "#cccccc"


def _places(parents: Sequence[int]) -> list[tuple[float, float]]:
    places, widths = [(0.5, 0.0)], [1.0]
    for node, parent in enumerate(parents[1:], 1):
        siblings = [other for other, above in enumerate(parents) if above == parent]
        widths.append(widths[parent] / len(siblings))
        shift = siblings.index(node) - (len(siblings) - 1) / 2
        places.append((places[parent][0] + shift * widths[node], places[parent][1] - 1))
    return places


@styled
def _draw(parents: Sequence[int], prunings: pd.DataFrame) -> None:
    places, rows = _places(parents), math.ceil(len(prunings) / _PER_ROW)
    figure = canvas(rows, legible_from=3)
    for number, (kept, weight) in enumerate(zip(prunings["kept"], prunings["weight"], strict=True)):
        axes = figure.add_subplot(rows, _PER_ROW, number + 1)
        for node, parent in enumerate(parents):
            colour = BLUE if kept[node] else _PALE
            axes.scatter(*places[node], 18, color=colour, zorder=3)
            line = zip(places[max(parent, 0)], places[node], strict=True)
            axes.plot(*line, color=colour, linestyle="-" if kept[node] else ":")
        axes.set_title(f"{weight:.3f}")
        axes.margins(0.2)
        axes.set_axis_off()


def draw_prunings(
    parents: Sequence[int], listed: pd.DataFrame | Iterable[Mapping[str, Any]]
) -> Figure:
    """Draw each pruning of a small tree, under its weight.

    Parameters
    ----------
    parents : sequence of int
        Each node's parent, as given to `Hedge`. The root's is -1.
    listed : pandas.DataFrame, or iterable of dict
        Rows of `Hedge.all_prunings()`.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.

    Raises
    ------
    EdgemixError
        If there are no prunings, or more than 140.

    Examples
    --------
    >>> parents = [-1, 0, 0]
    >>> listed = edgemix.decision.Hedge(parents).all_prunings()
    >>> edgemix.draw_prunings(parents, listed).savefig("prunings.png")
    """
    table = pd.DataFrame(listed)
    if not 0 < len(table) <= _MOST:
        raise EdgemixError(
            f"1 to {_MOST} prunings can be drawn, not {len(table):,}; choose the heaviest, as with "
            'pandas.DataFrame(listed).nlargest(14, "weight")'
        )
    return _draw(parents, table)
