"""What all figures share: a style, a size, a legend, and a way to be saved.

A figure's module has a function `draw(table)` under `@styled` or `@styled_by_corpus`. It gets its
panels from `panels` or `canvas`. The decorator makes the figure, and adds the options `width` (in
inches), `grey` and `title`, so that no `draw` has to know of them.
"""

import io
import math
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from numbers import Real
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from edgemix.analysis.common import fitting
from edgemix.analysis.common.fonts import add_fallbacks
from edgemix.analysis.common.palette import STYLE_FILE, make_grey
from edgemix.analysis.common.settings import SOURCES, describe, groups, varying
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike, atomic

_COLUMN = 3.5  # inches. Each panel is a journal column wide, so its text is read at full size.
_NARROWEST_PANEL = 2.6  # Panels that would be narrower stand one above another.
_WIDTHS = (2, 50)
_STYLE: Any = ["default", STYLE_FILE]  # Nothing of a theme or a matplotlibrc shows through.
_UNDATED: dict[str, dict[str, None]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class Drawing(Figure):
    """A figure that a notebook shows, whether or not pyplot is in use."""

    def draw(self, renderer: Any) -> None:
        """Draw in our style. Fonts are looked up, and some ticks made, only now."""
        with matplotlib.style.context(_STYLE):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        """Save with TrueType fonts, since many publishers refuse matplotlib's Type 3."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=110)
        return picture.getvalue()


@dataclass
class _Sheet:
    """The figure or subfigure that one call of a `draw` fills. Sizes are in inches."""

    canvas: Any
    width: float = 0  # until `canvas` chooses it, unless the user did
    height: float = 0
    legend: tuple[int, str | None] | None = None
    source: str = ""  # the corpus and the run, if the figure has a part for each


_SHEET: ContextVar[_Sheet] = ContextVar("sheet")


def canvas(height: float, legible_from: float = 0) -> Any:
    """An empty figure, two columns wide by default. `height` leaves out the legend."""
    sheet = _SHEET.get()
    sheet.width, sheet.height = sheet.width or 2 * _COLUMN, height
    if sheet.width < legible_from:
        warn(
            f"this figure's labels may collide; give it a width of {legible_from:g} inches or more"
        )
    return sheet.canvas


def panels(count: int, height: float = 2.7, **sharing: Any) -> tuple[Any, list[Any]]:
    """A figure of `count` panels, two to a row where the width allows. `height` is a row's."""
    sheet = _SHEET.get()
    sheet.width = sheet.width or _COLUMN * min(count, 2)
    columns = min(count, 2 if sheet.width >= 2 * _NARROWEST_PANEL else 1)
    rows = math.ceil(count / columns)
    stretch = min(max(math.sqrt(sheet.width / columns / _COLUMN), 0.9), 1.3)
    figure = canvas(height * stretch * rows)
    all_axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in all_axes[count:]:
        unused.remove()
    return figure, all_axes[:count]


def label_rows(all_axes: Iterable[Any], label: str) -> None:
    """Label the y axis of the first panel in each row."""
    for axes in all_axes:
        if axes.get_subplotspec().is_first_col():
            axes.set_ylabel(label)


def scale_perplexities(axis: Any, values: pd.Series) -> None:
    """Give an axis a log scale if one weak model would squeeze all the others together."""
    if values.max() > 3 * values.min():
        steps = (1, 2, 3, 5) if values.max() < 10 * values.min() else (1, 3)
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        ticks = {"major_locator": LogLocator(subs=steps), "major_formatter": "{x:g}"}
        axis.set(minor_formatter=NullFormatter(), **ticks)


def legend(columns: int = 3, title: str | None = None) -> None:
    """Ask for one legend under the figure, with every panel's labels. Its title is a note."""
    _SHEET.get().legend = columns, title


def legend_label(name: str) -> str:
    """A user's name for a series. matplotlib would hide one that starts with an underscore."""
    return " " * name.startswith("_") + name


def _fill(sheet: _Sheet, draw: Callable[[], object]) -> _Sheet:
    token = _SHEET.set(sheet)
    try:
        draw()
    finally:
        _SHEET.reset(token)
    return sheet


def _legend_entries(figure: Any) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    return entries


def _add_legend(sheet: _Sheet) -> None:
    if sheet.legend and (entries := _legend_entries(sheet.canvas)):
        sheet.height += fitting.add_legend(sheet.canvas, entries, *sheet.legend, sheet.width)


def _finish(sheet: _Sheet, grey: bool, title: bool) -> _Sheet:
    """Settle the colours and fonts, and wrap the title, which makes the sheet taller."""
    if not title:
        sheet.legend = sheet.legend and (sheet.legend[0], None)
        sheet.canvas.suptitle(sheet.source).set_in_layout(bool(sheet.source))
    if grey:
        make_grey(sheet.canvas)
    add_fallbacks(sheet.canvas)
    sheet.height += sum(fitting.wrap(title, sheet.width - 0.1) for title in sheet.canvas.texts)
    return sheet


def _grid(whole: _Sheet, parts: Sequence[Callable[[], object]], *look: bool) -> None:
    """Draw each part on a subfigure. Parts that are one column wide stand side by side."""
    own_width = _fill(_Sheet(Drawing()), parts[0]).width
    fit = int((whole.width or 2 * _COLUMN) / _NARROWEST_PANEL) if own_width <= _COLUMN else 1
    columns = min(max(fit, 1), len(parts))
    whole.width = whole.width or columns * own_width
    grid = whole.canvas.add_gridspec(math.ceil(len(parts) / columns), columns)
    sheets = [
        _finish(
            _fill(_Sheet(whole.canvas.add_subfigure(grid[n]), whole.width / columns), part), *look
        )
        for n, part in enumerate(parts)
    ]
    if len({(sheet.legend, *_legend_entries(sheet.canvas)) for sheet in sheets}) == 1:
        whole.legend = sheets[0].legend  # One legend serves all.
    else:
        for sheet in sheets:
            _add_legend(sheet)
    rows = (sheets[n : n + columns] for n in range(0, len(sheets), columns))
    grid.set_height_ratios(heights := [max(sheet.height for sheet in row) for row in rows])
    whole.height = sum(heights)


def require_width(width: float | None) -> None:
    """Refuse a width at which no figure is legible, or which can hardly be meant as inches."""
    least, most = _WIDTHS
    if width is not None and not (isinstance(width, Real) and least <= float(width) <= most):
        raise EdgemixError(f"width is in inches, from {least} to {most}, not {width!r}")


def _compose(
    parts: Sequence[Callable[[], object]],
    width: float | None = None,
    grey: bool = False,
    title: bool = True,
) -> Figure:
    require_width(width)
    with matplotlib.style.context(_STYLE):
        sheet = _Sheet(figure := Drawing(), width or 0)
        if len(parts) == 1:
            _finish(_fill(sheet, parts[0]), grey, title)
        else:
            _grid(sheet, parts, grey, title)
        _add_legend(sheet)
        figure.set_size_inches(sheet.width, sheet.height)
        figure.draw_without_rendering()  # Ticks are made, and so styled, only when drawn.
        for axes in figure.axes:
            fitting.fit_labels(axes)
        return figure


def styled(draw: Callable[..., object]) -> Callable[..., Figure]:
    """Draw in the project's style, and leave the caller's matplotlib settings alone."""

    @wraps(draw)
    def drawn(*given: Any, **named: Any) -> Figure:
        look = {key: named.pop(key) for key in ("width", "grey", "title") if key in named}
        return _compose([partial(draw, *given, **named)], **look)

    return drawn


def styled_by_corpus(draw: Callable[[pd.DataFrame], None]) -> Callable[..., Figure]:
    """Like `styled`, but each corpus and run in the table gets its own part of the figure."""

    def draw_part(rows: pd.DataFrame, differing: list[str]) -> None:
        draw(rows.reset_index(drop=True))
        sheet = _SHEET.get()
        sheet.source = ", ".join(describe(rows.iloc[0], differing))
        if "run" in differing:
            sheet.canvas.suptitle(f"{sheet.canvas.get_suptitle()} (run {rows['run'].iloc[0]})")

    @wraps(draw)
    def drawn(table: pd.DataFrame, **look: Any) -> Figure:
        differing = varying(table, SOURCES)
        return _compose(
            [partial(draw_part, own, differing) for own in groups(table, SOURCES)], **look
        )

    return drawn


def save(figure: Figure, paths: Iterable[PathLike]) -> None:
    """Save in the format of each path's suffix, with no date, so that reruns give equal files."""
    with matplotlib.style.context(_STYLE):
        for path in paths:
            with atomic(path) as unfinished:
                figure.savefig(unfinished, metadata=_UNDATED.get(unfinished.suffix))
