"""Figure 4: edges against nodes, online.

Both mixtures predict each training token and then learn it. A curve is the running mean of ln
P(edge) - ln P(node), so above zero the edge-based mixture is ahead.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.ticker import EngFormatter

from edgemix.analysis.common import settings
from edgemix.analysis.common.labels import ESTIMATOR_NAMES
from edgemix.analysis.common.palette import BLACK, GREY, series_style
from edgemix.analysis.common.settings import CUT, MIXING, SPLITTING, describe, groups, varying
from edgemix.analysis.common.style import label_rows, legend, legend_label, panels, styled
from edgemix.base.errors import EdgemixError

DIFFERENCE = "mean ln P(edge) \N{MINUS SIGN} ln P(node)"
_NEEDED = (*CUT, "corpus", "alphabet", "estimator", "tokens", "difference")
_PANEL = ("corpus", *CUT, "train_tokens")


def mark_sides(axes: Any) -> None:
    """Draw the zero line, and say which mixture is ahead, above and below all curves."""
    shared = axes.get_shared_y_axes().get_siblings(axes)
    ends = [0, *(end for own in shared for end in own.dataLim.intervaly)]
    margin = 0.18 * (max(ends) - min(ends) or 1)
    axes.set_ylim(min(ends) - margin, max(ends) + margin)
    axes.axhline(0, color=BLACK, linewidth=0.8)
    for text, y, side in (("↑ edges better", 0.99, "top"), ("↓ nodes better", 0.01, "bottom")):
        axes.text(0.02, y, text, transform=axes.transAxes, va=side, color=GREY, size=8)


def label_tokens(axes: Any) -> None:
    """Label the x axis as running through the training text."""
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.locator_params(axis="x", nbins=7, integer=True)
    axes.set_xlabel("training tokens seen")


def _curves(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Tables that were joined may agree in every setting. Their token counts tell them apart."""
    number = (rows["tokens"].diff() <= 0).cumsum()
    if number.value_counts().min() < 2:  # The rows were reordered, or one was added.
        number = rows.groupby("tokens").cumcount()
    return (curve.sort_values("tokens") for _, curve in rows.groupby(number))


def _check(table: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise EdgemixError("Figure 4 is drawn from one table; join several with pandas.concat")
    if missing := [name for name in _NEEDED if name not in table]:
        raise EdgemixError(f"Figure 4's table has no column {', '.join(missing)}")
    if (points := table.dropna(subset=["tokens", "difference"])).empty:
        raise EdgemixError("Figure 4's table has no rows to draw")
    return points.reset_index(drop=True)


def draw_panels(
    table: pd.DataFrame,
    line_settings: Sequence[str],
    lines_of: Callable[[pd.DataFrame], Iterator[pd.DataFrame]],
    note: str = "",
) -> None:
    """Draw a panel for each corpus and cut, and in it the lines of each estimator and setting.

    A line whose rows have `low` and `high` gets a band between them.
    """
    table = _check(table)
    cuts = groups(table, _PANEL)
    in_legend = [name for name in line_settings if any(varying(cut, [name]) for cut in cuts)]
    in_title = [n for n in varying(table, [*line_settings, "train_tokens"]) if n not in in_legend]
    is_one_corpus = not varying(table, ["corpus"])
    figure, all_axes = panels(len(cuts), sharey=True)
    styles: dict[str, dict[str, Any]] = {}
    for axes, cut in zip(all_axes, cuts, strict=True):
        uses: Counter[str] = Counter()
        for rows in groups(cut, ["estimator", *line_settings]):
            first = rows.iloc[0]
            name = ", ".join([ESTIMATOR_NAMES[first["estimator"]], *describe(first, in_legend)])
            for line in lines_of(rows):
                uses[name] += 1
                label = legend_label(name + f" ({uses[name]})" * (uses[name] > 1))
                style = styles.setdefault(label, series_style(len(styles)))
                marks = (
                    {"markevery": 0.2} if len(line) > 1 else {"marker": style.get("marker", "o")}
                )
                axes.plot(line["tokens"], line["difference"], label=label, **style | marks)
                if "low" in line:
                    band = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
                    axes.fill_between(line["tokens"], line["low"], line["high"], **band)
        title = ", ".join([settings.cut_title(cut), *describe(cut.bfill().iloc[0], in_title)])
        axes.set_title(title if is_one_corpus else f"{cut['corpus'].iloc[0]}: {title}")
        label_tokens(axes)
    for axes in all_axes:
        mark_sides(axes)
    label_rows(all_axes, DIFFERENCE)
    legend(title=f"{note} {settings.rare_words_note(table)}".strip() or None)
    figure.suptitle("Online log-loss difference" + f" on {table['corpus'].iloc[0]}" * is_one_corpus)


@styled
def draw(curves: pd.DataFrame) -> None:
    """Draw figure4.csv, or several such tables joined."""
    draw_panels(curves, ["run", "method", *MIXING, *SPLITTING], _curves)
