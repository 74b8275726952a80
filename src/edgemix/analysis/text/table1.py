"""Table 1: test perplexity.

Lower is better. A mixture is frozen after training, unless its row says that it adapts to the test
text. The intervals come from a paired bootstrap over test sentences.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from edgemix.analysis.common import paper_numbers, settings
from edgemix.analysis.common.intervals import decimals, with_interval
from edgemix.analysis.common.labels import ESTIMATOR_NAMES, MODEL_NAMES, Labels
from edgemix.analysis.common.settings import CUT, MIXING, SPLITTING
from edgemix.analysis.common.tables import Table, cell
from edgemix.base.errors import EdgemixError

MIXTURES = ("node", "edge")
_BLOCK = (*CUT, "estimator", *MIXING, *SPLITTING)
_ADAPTATIONS = {"weights": ", adapting weights", "all": ", adapting weights and counts"}
_RIVALS = Labels({"katz": "Katz", "kneser-ney": "Kneser-Ney"})


def model_name(row: Any) -> str:
    """A row's model, with its order if it is a baseline."""
    name, order = MODEL_NAMES[row["model"]], row.get("order")
    if row["model"] in MIXTURES or pd.isna(order):
        return name
    return (
        f"{name} {order:.0f}-gram" if row["model"] in MODEL_NAMES else f"{name}, order {order:.0f}"
    )


def difference(row: Any, rival: str, digits: int) -> str:
    """The row's perplexity minus a rival's, with its interval."""
    value, low, high = (row[f"minus_{rival}{end}"] for end in ("", "_low", "_high"))
    return with_interval(value, low, high, digits)


def _rivals(rows: pd.DataFrame) -> list[str]:
    names = dict.fromkeys(["node", "katz", *(column.removeprefix("minus_") for column in rows)])
    return [name for name in names if {f"minus_{name}", f"minus_{name}_low"} <= set(rows)]


def digits_for(rows: pd.DataFrame) -> int:
    """The decimals that the rows' intervals need."""
    ends = ([f"minus_{name}_{end}" for name in _rivals(rows)] for end in ("low", "high"))
    return decimals(*(rows[names].to_numpy(float).ravel() for names in ends))


def _blocks(results: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Each cut's mixtures of one estimator, with the other rows whose settings do not differ."""
    is_mixture = results["model"].isin(MIXTURES) & results["test_tokens"].notna()
    keys, is_shown = results.filter(_BLOCK), is_mixture
    for mixtures in settings.groups(results[is_mixture], _BLOCK):
        own = keys.loc[mixtures.index[0]].dropna()
        agrees = (keys[own.index].isna() | keys[own.index].eq(own)).all(axis=1) & ~is_mixture
        is_shown = is_shown | agrees
        yield results[agrees | results.index.isin(mixtures.index)]
    if not is_shown.all():
        stray = results[~is_shown].iloc[0]
        raise EdgemixError(
            f"the row of {stray['model']!r} has a vocabulary, depth, estimator or other setting "
            "that no mixture's row has; correct it, or leave the cell empty"
        )


def _caption(block: pd.DataFrame, has_paper: bool) -> str:
    first = block[block["model"].isin(MIXTURES)].iloc[0]
    used = settings.describe(first, [*MIXING, "split", "seed"])
    sentences = [
        f"Test perplexity on {first['corpus']}, {settings.cut_title(block)}, "
        f"{', '.join([ESTIMATOR_NAMES[first['estimator']] + ' estimator', *used])}.",
        f"There are {first['train_tokens']:,.0f} training and {first['test_tokens']:,.0f} test "
        f"tokens, and {100 * first['unknown_rate']:.2f} % of the test tokens are unknown words.",
        settings.unknown_words_notes(block),
        "Bits are per token.",
        "A difference is the row's perplexity minus the other model's, with its "
        f"{100 * first['confidence']:.10g} % confidence interval.",
        "The paper's column is for its own corpus (NAB), with Good-Turing and one kind of "
        "adaptation." * has_paper,
    ]
    return " ".join(filter(None, sentences))


def _table(block: pd.DataFrame) -> Table:
    has_paper = paper_numbers.is_stand_in(block)
    rivals, digits, rows = _rivals(block), digits_for(block), []
    for _, row in block.iterrows():
        adaptation = _ADAPTATIONS.get(row["adapt"], "")
        paper = paper_numbers.TABLE1.get((row["model"], bool(adaptation)))
        rows.append(
            [
                model_name(row) + adaptation,
                cell(row["perplexity"], f".{digits}f"),
                cell(np.log2(row["perplexity"]), f".{digits + 1}f"),
                *[cell(paper, ".1f")] * has_paper,
                *(difference(row, rival, digits) for rival in rivals),
            ]
        )
    header = [
        "Model",
        "Perplexity",
        "Bits",
        *["Paper"] * has_paper,
        *(f"Minus {_RIVALS[r]}" for r in rivals),
    ]
    return Table(_caption(block, has_paper), header, rows)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out table1.csv: a table for each cut and estimator."""
    return [_table(block) for block in _blocks(results.reset_index(drop=True))]
