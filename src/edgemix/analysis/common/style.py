"""What all figures share: a style, a size, and a way to be saved."""

import io
import math
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib.style
from matplotlib.figure import Figure

from edgemix.analysis.common.fonts import add_fallbacks
from edgemix.base.files import PathLike, atomic

STYLE_FILE = Path(__file__).with_name("edgemix.mplstyle")
COLUMN_INCHES = 3.5  # Each panel is a journal column wide, so its text is read at full size.
_CYCLE = matplotlib.rc_params_from_file(STYLE_FILE)["axes.prop_cycle"].by_key()["color"]
BLUE, VERMILION, GREEN, BLACK, PURPLE = _CYCLE[:5]
GREY = "#777777"

Arguments = ParamSpec("Arguments")


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw in the project's style, and leave the caller's matplotlib settings alone."""

    @wraps(draw)
    def drawn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        with matplotlib.style.context(STYLE_FILE):
            figure = draw(*arguments, **keywords)
            add_fallbacks(figure)
            figure.draw_without_rendering()  # Ticks are made, and so styled, only when drawn.
            return figure

    return drawn


class Drawing(Figure):
    """A figure that a notebook shows, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def panels(count: int, height: float = 2.9, **sharing: Any) -> tuple[Figure, list[Any]]:
    """A figure of `count` panels, two to a row."""
    columns, rows = min(count, 2), math.ceil(count / 2)
    figure = Drawing(figsize=(COLUMN_INCHES * columns, height * rows))
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def save(figure: Figure, paths: Iterable[PathLike]) -> None:
    """Save in the format of each path's suffix, with no date, so that reruns give equal files."""
    with matplotlib.style.context(STYLE_FILE):
        for path in paths:
            with atomic(path) as partial:
                undated = {"CreationDate": None} if partial.suffix == ".pdf" else {}
                figure.savefig(partial, metadata=undated)
