"""Colours, dashes and markers that tell series apart, on a screen and in grey print."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import getp
from matplotlib.collections import Collection
from matplotlib.colors import ListedColormap, to_hex, to_rgba, to_rgba_array
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

STYLE_FILE = Path(__file__).with_name("edgemix.mplstyle")
_COLOURS = matplotlib.rc_params_from_file(STYLE_FILE)["axes.prop_cycle"].by_key()["color"]
BLUE, VERMILION, GREEN, BLACK, PURPLE = _COLOURS[:5]
GREY = "#777777"
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "DvP*<>Xh"
# What each of the colours becomes in print. Their own luminances are too much alike.
_LINE_GREYS = (0.0, 0.45, 0.25, 0.0, 0.55, 0.35, 0.6)
_BAR_FILLS = (
    (0.15, ""),
    (0.8, "////"),
    (1.0, "xxxx"),
    (0.0, ""),
    (0.8, "...."),
    (1.0, "\\\\\\\\"),
    (0.6, "++"),
)
_LUMINANCE = np.array([0.299, 0.587, 0.114])  # ITU-R BT.601


def _numeral(number: int) -> Any:
    shape = TextPath((0, 0), str(number))
    return shape.transformed(Affine2D().translate(*-shape.get_extents().get_points().mean(axis=0)))


def series_style(number: int) -> dict[str, Any]:
    """The style of a figure's series `number`, from 0. No two are alike, even without colour."""
    style = {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}
    if (marked := number - len(_DASHES)) >= len(_MARKERS):
        return style | {"marker": _numeral(number + 1), "markersize": 9, "markeredgewidth": 0.2}
    return style | {"marker": _MARKERS[marked], "markersize": 5} if marked >= 0 else style


def _place_in_palette(colour: Any) -> int | None:
    code = to_hex(colour).upper()
    return _COLOURS.index(code) if code in _COLOURS else None


def _grey(colour: Any) -> tuple[float, float, float, float]:
    *rgb, alpha = to_rgba(colour)
    place = _place_in_palette(colour)
    level = min(float(_LUMINANCE @ rgb), 1.0) if place is None else _LINE_GREYS[place]
    return level, level, level, alpha


def _grey_patch(patch: Patch) -> None:
    face, edge = to_rgba(patch.get_facecolor()), to_rgba(patch.get_edgecolor())
    place = _place_in_palette(face)
    if isinstance(patch, Rectangle) and face[3] and place is not None:
        level, hatch = _BAR_FILLS[place]
        patch.set(facecolor=str(level), hatch=hatch, edgecolor=BLACK, linewidth=0.5)
    else:
        patch.set(facecolor=_grey(face) if face[3] else "none")
        patch.set(edgecolor=_grey(edge) if edge[3] else "none")


def _grey_collection(collection: Collection) -> None:
    if collection.get_array() is not None:
        shades = collection.get_cmap()(np.linspace(0, 1, 256))
        collection.set_cmap(ListedColormap([_grey(shade) for shade in shades]))
        return
    faces, edges = map(to_rgba_array, (collection.get_facecolor(), collection.get_edgecolor()))
    collection.set(facecolor=list(map(_grey, faces)), edgecolor=list(map(_grey, edges)))


def make_grey(figure: FigureBase) -> None:
    """Turn every colour into a grey, and hatch the bars. Lines have dashes or markers already."""
    for artist in figure.findobj():
        if isinstance(artist, Line2D):
            names = ("color", "markerfacecolor", "markeredgecolor")
            artist.set(**{name: _grey(getp(artist, name)) for name in names})
        elif isinstance(artist, Patch):
            _grey_patch(artist)
        elif isinstance(artist, Collection):
            _grey_collection(artist)
        elif isinstance(artist, Text):
            artist.set_color(_grey(artist.get_color()))
