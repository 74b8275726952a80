"""Table 1 for each seed and setting.

Test perplexity for each combination in the config's sweep, with its mean and spread over the seeds,
and whether edges beat nodes under each seed.
"""

from collections import Counter
from typing import Any

import pandas as pd
from matplotlib.ticker import EngFormatter, NullLocator

from edgemix.analysis.common import settings
from edgemix.analysis.common.intervals import side
from edgemix.analysis.common.labels import ESTIMATOR_NAMES, Labels
from edgemix.analysis.common.palette import BLACK, series_style
from edgemix.analysis.common.settings import CUT, MIXING, describe, groups, varying
from edgemix.analysis.common.style import (
    legend,
    legend_label,
    panels,
    scale_perplexities,
    styled_by_corpus,
)
from edgemix.analysis.common.tables import Table, cell
from edgemix.analysis.text.table1 import MIXTURES, difference, digits_for, model_name

_DATA = (*CUT, "train_tokens")
_ADAPTATIONS = Labels(none="Frozen", weights="Adapting weights", all="Adapting weights and counts")
_MARKERS = "os^x"
_WINNERS = {-1: "edges", 1: "nodes", 0: "too close to tell", None: ""}


def _distinct(results: pd.DataFrame) -> pd.DataFrame:
    """Each measurement once, with its `name`. A baseline has no estimator, prior or escape rule."""
    is_mixture = results["model"].isin(MIXTURES)
    rows = results.assign(**{key: results[key].where(is_mixture) for key in ("estimator", *MIXING)})
    rows = rows.drop_duplicates(["seed", *_DATA, *MIXING, "estimator", "model", "adapt"])
    names = [
        f"{ESTIMATOR_NAMES[row['estimator']]}, {row['model']}s"
        if row["model"] in MIXTURES
        else model_name(row)
        for _, row in rows.iterrows()
    ]
    return rows.assign(name=names).sort_values("estimator", key=pd.notna, kind="stable")


def _swept(rows: pd.DataFrame) -> list[str]:
    return varying(rows[rows["model"].isin(MIXTURES)], [*_DATA, *MIXING])


def _vocabularies_note(rows: pd.DataFrame) -> str:
    differ = any(own["alphabet"].nunique() > 1 for own in groups(rows, ["seed"]))
    return "Perplexities under different vocabularies cannot be compared." * differ


def _least_adapted(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The baselines and the frozen mixtures, or the first kind of adaptation if none is frozen."""
    is_mixture = rows["model"].isin(MIXTURES)
    kinds = list(rows["adapt"][is_mixture])
    kind = "none" if "none" in kinds else kinds[0]
    return rows[~is_mixture | (rows["adapt"] == kind)], _ADAPTATIONS[kind].lower()


def _plot(
    axes: Any, rows: pd.DataFrame, by: str, column: str, form: str, styles: dict[str, Any]
) -> None:
    """A row of the panel for each value of `by`; in it, each setting's mean and its seeds."""
    named = groups(rows, [by])
    for place, own in enumerate(named):
        series = groups(own, ["setting"])
        for number, seeds in enumerate(series):
            label, values = seeds["setting"].iloc[0], seeds[column]
            style = {"marker": _MARKERS[len(styles) % len(_MARKERS)]} | series_style(len(styles))
            style = styles.setdefault(label, style | {"linestyle": ""})
            y = place + 0.8 * ((number + 0.5) / len(series) - 0.5)
            spread = {"color": style["color"], "linestyle": "-", "linewidth": 0.6, "marker": "|"}
            axes.plot(values.sort_values(), [y] * len(values), markersize=7, **spread)
            axes.plot(values.mean(), y, label=legend_label(label), **style)
            beside = {"xytext": (6, 0), "textcoords": "offset points", "va": "center", "size": 7}
            axes.annotate(format(values.mean(), form), (values.max(), y), **beside)
    axes.set_yticks(range(len(named)), [ESTIMATOR_NAMES[own[by].iloc[0]] for own in named])
    axes.set_ylim(len(named) - 0.5, -0.5)


def learning_curves(rows: pd.DataFrame, paired: pd.DataFrame, column: str, label: str) -> None:
    """Draw perplexity, and a paired difference in `column`, against the size of the training text.

    A line has one `name` and `setting`. It is the mean over the seeds, and its band their range.
    """
    figure, all_axes = panels(2)
    styles: dict[str, dict[str, Any]] = {}
    for axes, table, y in zip(all_axes, (rows, paired), ("perplexity", column), strict=True):
        for own in groups(table, ["name", "setting"]):
            name = ", ".join(filter(None, own[["name", "setting"]].iloc[0]))
            style = styles.setdefault(name, {"marker": "o"} | series_style(len(styles)))
            sizes = own.groupby("train_tokens")
            x = sizes["tokens_trained"].mean()
            axes.plot(x, sizes[y].mean(), label=legend_label(name), **style)
            band = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
            axes.fill_between(x, sizes[y].min(), sizes[y].max(), **band)
        axes.set(xscale="log", xlabel="training tokens")
        axes.set_xticks(x, list(map(EngFormatter(sep=""), (float(f"{own:.2g}") for own in x))))
        axes.xaxis.set_minor_locator(NullLocator())
    scale_perplexities(all_axes[0].yaxis, rows["perplexity"])
    all_axes[0].set_ylabel("test perplexity")
    all_axes[1].set_ylabel(label)
    all_axes[1].axhline(0, color=BLACK, linewidth=0.8)
    seeds = rows["seed"].nunique()
    note = f"A line is the mean over {seeds} seeds, and its band their range." * (seeds > 1)
    legend(title=f"{note} {_vocabularies_note(rows)}".strip() or None)
    figure.suptitle(f"Learning curves on {rows['corpus'].iloc[0]}: lower is better")


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw sweep.csv: each model's perplexity, and the paired difference of edges from nodes."""
    rows, kind = _least_adapted(_distinct(results))
    swept = [key for key in _swept(rows) if key != "train_tokens"]
    phrases = [", ".join(describe(row, swept)) for _, row in rows.iterrows()]
    if swept != _swept(rows):
        rows = rows.assign(setting=phrases)
        learning_curves(rows, rows[rows["model"] == "edge"], "minus_node", "edges minus nodes")
        return
    rows = rows.assign(setting=[p or ("any setting" if swept else "mean") for p in phrases])
    figure, (level, lead) = panels(2, max(2.0, 0.9 + 0.17 * len(groups(rows, ["name", "setting"]))))
    styles: dict[str, Any] = {}
    _plot(level, rows, "name", "perplexity", f".{digits_for(rows) - 1}f", styles)
    _plot(
        lead,
        rows[rows["model"] == "edge"],
        "estimator",
        "minus_node",
        f"+.{digits_for(rows)}f",
        styles,
    )
    scale_perplexities(level.xaxis, rows["perplexity"])
    level.set_xlabel("test perplexity\n(lower is better)")
    lead.axvline(0, color=BLACK, linewidth=0.8)
    lead.set_xlabel("edges minus nodes\n(below 0, edges win)")
    for axes in (level, lead):
        left = axes.get_xlim()[0]
        axes.margins(x=0.25)  # room for the numbers, which stand on the right
        axes.set_xlim(left, axes.get_xlim()[1])
    seeds = rows["seed"].nunique()
    note = f"Markers and numbers are means over {seeds} seeds (the ticks)." * (seeds > 1)
    notes = (note, _vocabularies_note(rows), settings.rare_words_note(rows))
    legend(title=" ".join(filter(None, notes)) or None)
    figure.suptitle(f"Test perplexity on {rows['corpus'].iloc[0]}, {kind}")


def _mean_and_deviation(values: pd.Series, digits: int) -> str:
    return cell(values.mean(), f".{digits}f") + f" ± {values.std():.{digits}f}" * (len(values) > 1)


def _means(rows: pd.DataFrame, swept: list[str]) -> Table:
    first, seeds = rows[rows["model"].isin(MIXTURES)].iloc[0], rows["seed"].unique()
    fixed = describe(first, [key for key in (*CUT, *MIXING, "split") if key not in swept])
    sentences = [
        f"Test perplexity on {', '.join([first['corpus'], *fixed])}.",
        f"Each cell is the mean ± the standard deviation over {len(seeds)} seeds."
        * (len(seeds) > 1),
        "That spread is mostly between the splits, so judge a lead by the paired differences."
        * (len(seeds) > 1),
        "The seed does not change this split, so it changes only the bootstrap."
        * (len(seeds) > 1 and first.get("split") in ("standard", "order")),
        _vocabularies_note(rows),
        settings.unknown_words_notes(rows),
    ]
    kinds, digits = list(rows["adapt"].dropna().unique()), digits_for(rows)
    lines = [
        [
            *[", ".join(describe(own.iloc[0], swept)) or "any"] * bool(swept),
            own["name"].iloc[0],
            *(
                _mean_and_deviation(own["perplexity"][own["adapt"] == kind], digits)
                for kind in kinds
            ),
        ]
        for data in groups(rows, _DATA)
        for own in groups(data, [*MIXING, "name"])
    ]
    header = [*["Setting"] * bool(swept), "Model", *(_ADAPTATIONS[kind] for kind in kinds)]
    return Table(" ".join(filter(None, sentences)), header, lines)


def _winners(rows: pd.DataFrame, swept: list[str]) -> Table:
    (rows, kind), digits = _least_adapted(rows), digits_for(rows)
    edges = pd.concat(groups(rows[rows["model"] == "edge"], [*_DATA, *MIXING, "estimator"]))
    lines = [
        [
            *[", ".join(describe(row, swept)) or "any"] * bool(swept),
            ESTIMATOR_NAMES[row["estimator"]],
            cell(row["seed"], ".0f"),
            cell(row["perplexity"] - row["minus_node"], f".{digits}f"),
            cell(row["perplexity"], f".{digits}f"),
            difference(row, "node", digits),
            _WINNERS[side(row["minus_node_low"], row["minus_node_high"])],
        ]
        for _, row in edges.iterrows()
    ]
    wins = Counter(line[-1] for line in lines)
    caption = (
        f"Edges beat nodes in {wins['edges']} of {len(lines)} runs on {rows['corpus'].iloc[0]}, "
        f"and nodes beat edges in {wins['nodes']} (test perplexity, {kind}). A mixture wins a run "
        f"if the {100 * rows['confidence'].iloc[0]:.10g} % confidence interval of the difference "
        "leaves out zero."
    )
    header = ["Estimator", "Seed", "Nodes", "Edges", "Edges minus nodes", "Winner"]
    return Table(caption, [*["Setting"] * bool(swept), *header], lines)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out sweep.csv: a table of means over the seeds, and a table with a row for each seed."""
    rows = _distinct(results)
    return [_means(rows, _swept(rows)), _winners(rows, _swept(rows))]
