"""Tables in LaTeX that need no package, and fit the text block of its own A4 report.

Widths are in digits of the footnote size. The block holds 77 of them, at 10, 11 and 12 points.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

Rows = Sequence[Sequence[str]]
_LINE, _GAP = 77, 1.5  # the room for a row, and that between two columns
_PAGE = 47  # the lines that one float may hold, with its caption
_MOST_FLOATS = 10  # LaTeX stops if too many wait for a page.
_LONGEST_WORD = 24  # A longer one may break anywhere.
_WIDTHS = dict.fromkeys(" .,:;'!()[]-fijlrtI", 0.75) | dict.fromkeys("%mMW@&#~^½", 2.1)
_WIDTHS |= dict.fromkeys("+\N{MINUS SIGN}±w<>=", 1.6) | dict.fromkeys("bdhnpu", 1.15)
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "½": "1/2",
        "±": r"\textpm{}",
        "\N{MINUS SIGN}": "$-$",
        "\N{NO-BREAK SPACE}": "~",
        "\N{ZERO WIDTH SPACE}": r"\allowbreak{}",
    }
)
_PRINTED = re.compile("[a-zA-Z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]|[ßæÆøØœŒłŁ\0-\x7f]")


def _is_printed(character: str) -> bool:
    return bool(_PRINTED.fullmatch(unicodedata.normalize("NFD", character)))


def _character(character: str) -> str:
    if _is_printed(character):
        return character
    # pdfLaTeX stops at other scripts, so it gets their numbers; XeLaTeX and LuaLaTeX get them.
    return rf"\ifdefined\Umathchar {character}\else{{[}}U+{ord(character):04X}]\fi{{}}"


def _escaped(text: str) -> str:
    escaped = " ".join(text.splitlines()).translate(_ESCAPES)
    unjoined = re.sub(r"(?<=[-'`!?])(?=[-'`])|^(?=\*)", "{}", escaped)  # no ligatures
    return "".join(map(_character, unjoined))


def _width(text: str) -> float:
    """A little more than Computer Modern's."""
    plain = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{ZERO WIDTH SPACE}", "")
    return sum(_WIDTHS.get(c) or (1 + 0.6 * c.isupper() if _is_printed(c) else 10) for c in plain)


def _with_breaks(text: str) -> str:
    """Keep an interval or a percentage on one line, and let a very long word break."""
    inside = r"(?<=\d,) (?=[-+]?[\d.]+\])|(?<=\d) (?=%|to [\d.]+\))|(?<=\d to) (?=[\d.]+\))"
    tied = re.sub(inside, "\N{NO-BREAK SPACE}", text)
    words = re.sub(r"(?<![^\s(\[])-(?=\d)", "\N{MINUS SIGN}", tied).split(" ")
    return " ".join(
        "\N{ZERO WIDTH SPACE}".join(w) if _width(w) > _LONGEST_WORD else w for w in words
    )


def _needs(column: Sequence[str]) -> tuple[float, float]:
    """The least width at which a column reads well, and that at which none of its cells wraps."""
    word = max(_width(word) for text in column for word in re.split("[ \u200b]", text))
    whole = max(word, 1, *map(_width, column[1:]))
    return max(word, min(whole, 2.2 * math.sqrt(whole), _LONGEST_WORD)), whole


def _lines(text: str, width: float) -> int:
    """How many a cell takes."""
    return len(textwrap.wrap(text, int(len(text) * width / (_width(text) or 1)) or 1)) or 1


def _column_groups(rows: Rows, least: Sequence[float]) -> Iterator[list[int]]:
    """The columns of each part of a table that is too wide. Those that name a row come in all."""
    naming = next((n for n in (1, 2, 3) if len({tuple(r[:n]) for r in rows}) == len(rows)), 2)
    while naming and sum(least[:naming]) + _GAP * naming + max(least) > _LINE:
        naming -= 1
    group: list[int] = []
    for column, width in enumerate(least):
        if sum(least[own] + _GAP for own in group) + width > _LINE:
            yield group
            group = list(range(naming))
        group.append(column)
    yield group


def _cells(column: Sequence[str], is_numeric: bool, wraps: bool) -> list[str]:
    """If a column of numbers wraps at all, each interval goes under its number."""
    cells = list(map(_escaped, column))
    if not is_numeric:
        return [rf"\raggedright {cell}" for cell in cells]
    under = r"\\par " if wraps else " "
    return [
        r"\raggedleft " + re.sub(r"(?<=\d) (?=\{\[|\()", under, cell, count=1) for cell in cells
    ]


def _tabulars(rows: Rows, numeric: Sequence[bool], room: float) -> Iterator[list[str]]:
    """A `tabular` for each group of columns and each page of rows. The first row is the header."""
    least, whole = zip(*map(_needs, zip(*rows, strict=True)), strict=True)
    for group in _column_groups(rows, least):
        spare = _LINE + _GAP - sum(least[c] + _GAP for c in group)
        share = min(1, spare / (sum(whole[c] - least[c] for c in group) or 1))
        widths = {c: least[c] + share * (whole[c] - least[c]) for c in group}
        specs = "".join(rf"p{{{widths[c] / _LINE:.3f}\linewidth}}" for c in group)
        printed = (
            _cells([row[c] for row in rows], numeric[c], widths[c] < whole[c]) for c in group
        )
        header, *body = (
            " & ".join(row) + r" \tabularnewline" for row in zip(*printed, strict=True)
        )
        heights = [0.2 + max(_lines(row[c], widths[c]) for c in group) for row in rows]
        pages: list[list[str]] = [[]]
        used = heights[0]
        for line, height in zip(body, heights[1:], strict=True):
            if used + height > room and pages[-1]:
                pages.append([])
                used = heights[0]
            pages[-1].append(line)
            used += height
        for page in pages:
            opening = rf"\begin{{tabular}}{{@{{}}{specs}@{{}}}}"
            yield [opening, r"\hline", header, r"\hline", *page, r"\hline", r"\end{tabular}"]


def floats(caption: str, label: str, rows: Rows, numeric: Sequence[bool]) -> str:
    """A `table` environment, and further ones for what does not fit in it."""
    title = _escaped(caption.partition(". ")[0])
    label = "tab:" + re.sub(r"[^a-zA-Z0-9_-]", lambda found: f"u{ord(found[0]):x}", label)
    first = rf"\caption[{{{title}}}]{{{_escaped(caption)}}}\label{{{label}}}"
    further = rf"\tablename~\ref{{{label}}}, continued\par"
    room = _PAGE - 1.5 * _width(caption) / _LINE
    cells = [list(map(_with_breaks, row)) for row in rows]
    lines = []
    for number, tabular in enumerate(_tabulars(cells, numeric, room) if numeric else [[]]):
        setting = (
            r"\medskip\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.2}"
        )
        lines += [r"\begin{table}[htbp]\centering", further if number else first, setting]
        flush = r"\clearpage" * (number % _MOST_FLOATS == _MOST_FLOATS - 1)
        lines += [*tabular, r"\end{table}", flush]
    return "\n".join(lines).rstrip() + "\n"
