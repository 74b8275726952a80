"""Readable tables, in Markdown, LaTeX and HTML, in which every cell is plain text."""

import html
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from edgemix.analysis.common import latex
from edgemix.base.files import PathLike, write_text

HTML_CHARSET = '<meta charset="utf-8">'  # Each table's HTML starts with it.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*|<>$&~]|(?<!\w)_|_(?!\w)|\](?=\()")
_NUMERIC = re.compile(r"([-+]?[\d.].*)?")


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(lambda match: "\\" + match.group(), " ".join(text.splitlines()))


@dataclass(frozen=True)
class Table:
    """A caption, a header and rows of text. With no header, only the caption is shown."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def _numeric(self) -> list[bool]:
        columns = zip(self.header, *self.rows, strict=True)
        return [all(map(_NUMERIC.fullmatch, cells)) for _, *cells in columns]

    def markdown(self) -> str:
        """The caption as a paragraph, and a pipe table."""
        header, *rows = ([_markdown_text(c) for c in row] for row in [self.header, *self.rows])
        rule = ["---:" if numeric else "---" for numeric in self._numeric()]
        lines = [f"| {' | '.join(row)} |" for row in [header, rule, *rows]]
        return "\n".join([_markdown_text(self.caption), "", *lines * bool(header), ""])

    def latex(self, label: str = "table") -> str:
        """`table` environments that fit a page, and need no package. The first is tab:`label`."""
        return latex.floats(self.caption, label, [self.header, *self.rows], self._numeric())

    def html(self) -> str:
        """A table that a browser shows by itself, as the report needs."""
        sides = ["right" if numeric else "left" for numeric in self._numeric()]

        def line(tag: str, row: Sequence[str]) -> str:
            cells = zip(sides, map(html.escape, row), strict=True)
            return "<tr>" + "".join(f'<{tag} align="{s}">{text}</{tag}>' for s, text in cells)

        opening = [HTML_CHARSET, f"<p>{html.escape(self.caption)}</p>"]
        rows = [line("th", self.header), *(line("td", row) for row in self.rows)]
        return "\n".join([*opening, '<table rules="rows" cellpadding="6">', *rows, "</table>", ""])


def cell(value: float | None, form: str) -> str:
    """A number in the format `form`, or nothing if it is missing."""
    return "" if value is None or math.isnan(value) else format(value, form)


def percent_change(value: float, reference: float, digits: int = 1) -> str:
    """How far a number lies above a reference, or nothing if either is missing."""
    change = cell(100 * (value / reference - 1), f"+.{digits}f")
    return change and f"{change} %"


def save(tables: Sequence[Table], paths: Iterable[PathLike]) -> None:
    """Write the tables to each path, in the format of its suffix."""
    for path in map(Path, paths):
        label = f"{path.absolute().parent.name}-{path.stem}"
        if path.suffix == ".tex":
            texts = [own.latex(label + f"-{n}" * (n > 1)) for n, own in enumerate(tables, 1)]
        else:
            texts = [own.markdown() if path.suffix == ".md" else own.html() for own in tables]
        write_text(path, "\n".join(texts))
