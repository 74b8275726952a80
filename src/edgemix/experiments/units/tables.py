"""From each group's errors to the exhibits' tables, and the differences that the claims rest on."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from edgemix.base.tidy import Row
from edgemix.experiments.speech_data import Rates
from edgemix.experiments.units.runs import BASELINE, PAPER, System

_KEYS = [*System._fields, "units", "measure"]
_BASELINE = {"sharing": BASELINE, "share": 0.0, "width": 1, "units": "short"}


def _contrasts(rates: Rates, shares: list[float], splits: int) -> Iterator[Row]:
    """Each is below zero if the paper is right."""

    def system(sharing: str, share: float, units: str = "selected") -> Row:
        return System(sharing, share, splits)._asdict() | {"units": units, "measure": "words"}

    baseline, least, most = system(BASELINE, 0.0, "short"), shares[0], shares[-1]
    for share in shares:
        plain, product = (system(sharing, share) for sharing in PAPER)
        short_plain, short_product = (system(sharing, share, "short") for sharing in PAPER)
        pairs = {
            "product - baseline": (product, baseline),
            "product - plain": (product, plain),
            "short: baseline - plain": (baseline, short_plain),
            "short: product - plain": (short_product, short_plain),
            "short: product - baseline": (short_product, baseline),
        }
        if share == most:
            pairs["short: baseline - lattice"] = (baseline, system("lattice", most, "short"))
        for name, (first, second) in pairs.items():
            yield {"contrast": name, "share": share, **rates.change([first], [second])}
    added = [system("product", most), system("plain", least)]
    subtracted = [system("plain", most), system("product", least)]
    yield {"contrast": "the lead's growth", "share": most, **rates.change(added, subtracted)}


def summarised(counts: pd.DataFrame, splits: int, **bootstrap: Any) -> dict[str, pd.DataFrame]:
    """The tables, by name. All folds count as one, and each row is set against the baseline."""
    rates = Rates(counts, _KEYS, **bootstrap)
    sizes = counts.groupby(_KEYS, sort=False)[["tied_states", "long_units", "selected"]].mean()
    rows = sizes.round(1).reset_index().merge(rates.table(lambda _: _BASELINE), on=_KEYS)
    shares = sorted(set(rows["share"]) - {0.0})
    usual = (rows["width"] == 1) & (rows["amount"] == 1)
    is_baseline, in_paper = rows["sharing"] == BASELINE, rows["sharing"].isin(PAPER)
    at_chosen = rows["splits"] == splits
    largest = at_chosen & (is_baseline | (rows["share"] == shares[-1]))
    varied = rows["sharing"].isin(rows[rows["amount"] < 1]["sharing"]) & (rows["units"] != "long")
    return {
        "table3": rows[usual & (is_baseline | (in_paper & (rows["units"] == "selected")))],
        "figure6": rows[usual & at_chosen & (is_baseline | in_paper) & (rows["units"] == "short")],
        "sharing": rows[largest & (rows["amount"] == 1)],
        "amounts": rows[largest & (rows["width"] == 1) & varied],
        "contrasts": pd.DataFrame(_contrasts(rates, shares, splits)),
    }
