"""Fitting text to a figure's width by wrapping it. Type is never made smaller."""

import textwrap
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from matplotlib.text import Text

from edgemix.analysis.common.fonts import add_fallbacks

_MARGIN = 0.1  # inches


def _inches(artist: Any) -> tuple[float, float]:
    box, dpi = artist.get_window_extent(), artist.figure.dpi
    return box.width / dpi, box.height / dpi


def wrap(text: Text, inches: float) -> float:
    """Break a text into lines no longer than `inches`. Returns the thickness that this adds."""
    along = int(text.get_rotation() == 90)
    whole, before = text.get_text(), _inches(text)
    for characters in range(len(whole) - 1, 7, -1):
        if _inches(text)[along] <= inches:
            break
        text.set_text(textwrap.fill(whole, characters))
    return _inches(text)[1 - along] - before[1 - along]


def add_legend(
    canvas: Any, entries: Mapping[str, Any], columns: int, title: str | None, width: float
) -> float:
    """Put a legend under the panels, in as many `columns` as fit. Returns its height."""
    room = width - _MARGIN
    for count in range(min(columns, len(entries)), 0, -1):
        spacing = {"ncols": count, "columnspacing": 1.2, "handlelength": 2.4}
        legend = canvas.legend(
            entries.values(), list(entries), loc="outside lower center", title=title, **spacing
        )
        add_fallbacks(legend)
        wrap(legend.get_title(), room - 2 * _MARGIN)
        if count == 1 or _inches(legend)[0] <= room:
            break
        legend.remove()
    for label in legend.get_texts():
        wrap(label, room - 5 * _MARGIN)
    return _inches(legend)[1]


def fit_labels(axes: Any) -> None:
    """Wrap a laid-out panel's title and axis labels, and slant tick labels that would collide."""
    width, height = _inches(axes)
    wrap(axes.title, width + _MARGIN)
    wrap(axes.xaxis.label, width + _MARGIN)
    wrap(axes.yaxis.label, height + 4 * _MARGIN)
    labels = [label for label in axes.get_xticklabels() if label.get_text()] * axes.axison
    boxes = [label.get_window_extent().padded(1) for label in labels if not label.get_rotation()]
    if any(left.overlaps(right) for left, right in pairwise(boxes)):
        axes.tick_params(axis="x", labelrotation=90)
