"""Words in any script stay readable in a figure."""

from functools import cache

from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from edgemix.base.errors import warn


def _has(path: str, character: str) -> bool:
    return bool(get_font(path).get_char_index(ord(character)))


@cache
def _family_with(character: str) -> str | None:
    fonts = sorted(fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
    upright = (font for font in fonts if font.style == "normal" and "Last Resort" not in font.name)
    return next((font.name for font in upright if _has(font.fname, character)), None)


def readable(text: str) -> str:
    """Replace each character that no installed font has by its code point, not an empty box."""
    lacking = {c for c in text if not c.isascii() and _family_with(c) is None}
    if lacking:
        warn(f"no installed font has {''.join(sorted(lacking))}; a font such as Noto Sans would")
    return text.translate({ord(c): f"[U+{ord(c):04X}]" for c in lacking})


def add_fallbacks(artist: Artist) -> None:
    """Give each text in a figure or a legend the fonts that it needs."""
    usual = findfont(FontProperties())
    for text in artist.findobj(Text):
        if foreign := {c for c in text.get_text() if not c.isascii() and not _has(usual, c)}:
            families = sorted(filter(None, set(map(_family_with, foreign))))
            text.set(fontfamily=[*text.get_fontfamily(), *families], text=readable(text.get_text()))
