"""Figure 4 for each seed and setting.

A line is the mean over the seeds, and its band runs from the lowest seed to the highest.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from edgemix.analysis.common.settings import MIXING, groups
from edgemix.analysis.common.style import styled
from edgemix.analysis.text.figure4 import draw_panels


def _mean_over_seeds(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Each seed has its own token counts, so the curves are interpolated where all are defined."""
    curves = [curve.sort_values("tokens") for curve in groups(rows, ["seed"])]
    end = min(curve["tokens"].max() for curve in curves)
    start = min(max(curve["tokens"].min() for curve in curves), end)
    tokens = np.unique(rows["tokens"].clip(start, end))
    values = np.array([np.interp(tokens, c["tokens"], c["difference"]) for c in curves])
    summary = {"difference": values.mean(0), "low": values.min(0), "high": values.max(0)}
    yield pd.DataFrame({"tokens": tokens, **summary})


@styled
def draw(curves: pd.DataFrame) -> None:
    """Draw sweep_figure4.csv."""
    seeds = curves["seed"].nunique()
    note = f"A line is the mean over {seeds} seeds, and its band their range." * (seeds > 1)
    draw_panels(curves, ["run", *MIXING], _mean_over_seeds, note)
