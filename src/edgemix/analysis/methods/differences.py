"""Differences between methods.

Each one's test perplexity minus a rival's, with an interval from a paired bootstrap.
"""

import math
import textwrap
from typing import Any

import pandas as pd

from edgemix.analysis.common.intervals import decimals, side, with_interval
from edgemix.analysis.common.palette import BLACK, BLUE, GREY
from edgemix.analysis.common.settings import SOURCES, groups, varying
from edgemix.analysis.common.style import panels, styled
from edgemix.analysis.common.tables import Table
from edgemix.analysis.methods.answers import CUT, title, with_facts

BETTER = {-1: "the method", 1: "the rival", 0: "too close to call", None: ""}
_MOST_PAIRS, _LABEL_WIDTH = 60, 24


def short_name(row: Any) -> str:
    """A method's name for an axis."""
    name = row["method"] + " (adapting)" * (row.get("adapt") in ("weights", "all"))
    return textwrap.fill(name, _LABEL_WIDTH, break_on_hyphens=False)


def axis_label(rows: pd.DataFrame) -> str:
    """For differences from one rival."""
    return f"test perplexity minus that of\n{textwrap.fill(with_facts(rows.iloc[0], 'rival'), 36)}"


def asked_about(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each pair with an own method once. Of very many, those of two own methods are left out."""
    place = {name: number for number, name in enumerate(pairs["method"].unique())}
    own = pairs["own"].eq(True)
    is_mirror = pairs["rival"].isin(pairs["method"][own]) & (
        pairs["rival"].map(place) < pairs["method"].map(place)
    )
    found = pairs[own & ~is_mirror] if own.any() else pairs
    is_long = len(found.drop_duplicates(["method", "rival"])) > _MOST_PAIRS
    return found[~found["rival_own"].eq(True)] if is_long else found


def _panel(axes: Any, rows: pd.DataFrame) -> None:
    digits = decimals(rows["low"], rows["high"])
    for place, (_, row) in enumerate(rows.iterrows()):
        colour = BLUE if row["own"] is True else GREY
        axes.plot([row["low"], row["high"]], [place] * 2, color=colour, linestyle="-", marker="|")
        axes.plot(row["difference"], place, color=colour, marker="o", markersize=4)
    numbers = axes.secondary_yaxis("right")
    numbers.set_yticks(range(len(rows)), [f"{own:+.{digits}f}" for own in rows["difference"]])
    numbers.tick_params(length=0)
    numbers.spines["right"].set_visible(False)
    axes.set_yticks(range(len(rows)), [short_name(row) for _, row in rows.iterrows()])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_xlabel(axis_label(rows))
    sizes = rows[["low", "high"]].abs().max(axis=1)
    if sizes.max() > 8 * sizes.median() > 0:  # One weak model must not hide the other intervals.
        axes.set_xscale("symlog", linthresh=10 ** math.ceil(math.log10(sizes.median())))
        axes.xaxis.set_major_formatter("{x:g}")


@styled
def draw_against(pairs: pd.DataFrame, rival: str) -> None:
    """Draw each method's difference from one rival, with a panel for each cut."""
    cuts = groups(pairs[pairs["rival"] == rival], [*SOURCES, *CUT])
    lines = max(short_name(row).count("\n") + 1 for _, row in pairs.iterrows())
    figure, all_axes = panels(len(cuts), 1.35 + (0.12 + 0.14 * lines) * max(map(len, cuts)))
    for axes, rows in zip(all_axes, cuts, strict=True):
        _panel(axes, rows)
        runs = [f"run {rows['run'].iloc[0]}" for _ in varying(pairs, ["run"])]
        axes.set_title(", ".join([title(rows), *runs]))
    confidence = 100 * pairs["confidence"].iloc[0]
    figure.suptitle(f"Paired {confidence:.10g} % intervals: lower is better")


def draw(pairs: pd.DataFrame, **options: Any) -> Any:
    """Draw differences.csv, with Kneser-Ney as the rival."""
    return draw_against(pairs, "kneser-ney", **options)


def _table(pairs: pd.DataFrame) -> Table:
    digits, first = decimals(pairs["low"], pairs["high"]), pairs.iloc[0]
    lines = [
        [
            with_facts(row),
            with_facts(row, "rival"),
            with_interval(row["difference"], row["low"], row["high"], digits),
            BETTER[side(row["low"], row["high"])],
        ]
        for _, row in pairs.iterrows()
    ]
    caption = (
        f"The method's test perplexity minus the rival's on {title(pairs)}, with its "
        f"{100 * first['confidence']:.10g} % interval from a paired bootstrap over "
        f"{first['sentences']:,.0f} sentences. The CSV file has every pair."
    )
    return Table(caption, ["Method", "Rival", "Difference", "Better"], lines)


def tabulate(pairs: pd.DataFrame) -> list[Table]:
    """Lay out differences.csv: a table for each cut."""
    return [_table(asked_about(rows)) for rows in groups(pairs, CUT)]
