"""Differences between methods over a sweep. Each is paired within a seed's own split."""

import pandas as pd

from edgemix.analysis.common.intervals import decimals, side
from edgemix.analysis.common.palette import BLACK, series_style
from edgemix.analysis.common.settings import MIXING, describe, groups, varying
from edgemix.analysis.common.style import legend, legend_label, panels, styled_by_corpus
from edgemix.analysis.common.tables import Table, cell
from edgemix.analysis.methods.answers import with_facts
from edgemix.analysis.methods.differences import asked_about, axis_label, short_name
from edgemix.analysis.text.sweep import learning_curves

_SWEPT = ("vocabulary", "depth", "train_tokens", *MIXING)


def _with_settings(pairs: pd.DataFrame, keys: tuple[str, ...] = _SWEPT) -> pd.DataFrame:
    pairs = pairs.assign(depth=pairs["cut_depth"])
    swept = varying(pairs, keys)
    return pairs.assign(setting=[", ".join(describe(row, swept)) for _, row in pairs.iterrows()])


@styled_by_corpus
def draw(pairs: pd.DataFrame) -> None:
    """Draw sweep_differences.csv: each seed's difference from Kneser-Ney, or a learning curve."""
    if varying(pairs.assign(depth=pairs["cut_depth"]), ["train_tokens"]):
        rows = _with_settings(pairs, tuple(key for key in _SWEPT if key != "train_tokens"))
        rows = rows.assign(name=[with_facts(row) for _, row in rows.iterrows()])
        against = rows[rows["rival"] == "kneser-ney"]
        learning_curves(rows, against, "difference", "minus kneser-ney")
        return
    rows = _with_settings(pairs[pairs["rival"] == "kneser-ney"])
    cuts, seeds = groups(rows, ["setting"]), list(rows["seed"].unique())
    names = list(rows["method"].unique())
    labels = [short_name(row) for _, row in rows.drop_duplicates("method").iterrows()]
    figure, all_axes = panels(len(cuts), 1.35 + len(names) * max(0.3, 0.09 * len(seeds)))
    for axes, cut in zip(all_axes, cuts, strict=True):
        for _, row in cut.iterrows():
            number = seeds.index(row["seed"])
            y = names.index(row["method"]) + 0.7 * ((number + 0.5) / len(seeds) - 0.5)
            style = {"marker": "os^x"[number % 4]} | series_style(number) | {"linestyle": ""}
            axes.plot([row["low"], row["high"]], [y, y], color=style["color"], linestyle="-")
            axes.plot(row["difference"], y, label=legend_label(f"seed {row['seed']}"), **style)
        axes.set_yticks(range(len(names)), labels)
        axes.set(ylim=(len(names) - 0.5, -0.5), title=cut["setting"].iloc[0])
        axes.axvline(0, color=BLACK, linewidth=0.8)
        axes.set_xlabel(axis_label(cut))
    legend(5)
    figure.suptitle(f"Paired differences on {rows['corpus'].iloc[0]}: lower is better")


def tabulate(pairs: pd.DataFrame) -> list[Table]:
    """Lay out sweep_differences.csv: a row for each setting and pair."""
    rows = _with_settings(asked_about(pairs))
    form, has_settings = f"+.{decimals(rows['low'], rows['high'])}f", rows["setting"].any()
    lines = []
    for own in groups(rows, ["setting", "method", "rival"]):
        first, sides = own.iloc[0], list(map(side, own["low"], own["high"]))
        lines.append(
            [
                *[first["setting"]] * bool(has_settings),
                with_facts(first),
                with_facts(first, "rival"),
                cell(own["difference"].mean(), form),
                ", ".join(cell(value, form) for value in own["difference"]),
                *(str(sides.count(sign)) for sign in (-1, 1)),
            ]
        )
    caption = (
        f"The method's test perplexity minus the rival's on {rows['corpus'].iloc[0]}, for "
        f"the seeds {', '.join(map(str, rows['seed'].unique()))}. A seed counts as a win or a "
        f"loss if its {100 * rows['confidence'].iloc[0]:.10g} % interval leaves out zero."
    )
    header = ["Method", "Rival", "Mean", "By seed", "Wins", "Losses"]
    return [Table(caption, [*["Setting"] * bool(has_settings), *header], lines)]
