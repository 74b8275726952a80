"""A spectrogram, with the words and phones that were aligned to it."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.style import COLUMN_INCHES, VERMILION, Drawing, styled


@styled
def draw(rows: pd.DataFrame) -> Figure:
    """Draw utterance.csv."""
    figure = Drawing(figsize=(2 * COLUMN_INCHES, 3.2))
    sound, tiers = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    cells = rows[rows["kind"] == "cell"].pivot_table("decibels", "hertz", "start")
    sound.pcolormesh(cells.columns, cells.index / 1000, cells, cmap="Greys", rasterized=True)
    sound.set_ylabel("kHz")
    for height, kind in enumerate(("word", "phone")):
        for span in rows[rows["kind"] == kind].itertuples():
            tiers.barh(
                height, span.end - span.start, 0.9, span.start, color="white", edgecolor=VERMILION
            )
            tiers.text(
                (span.start + span.end) / 2, height, span.word, ha="center", va="center", size=8
            )
            sound.vlines([span.start, span.end], 0, 8, color=VERMILION, linewidth=0.5)
    tiers.set(xlabel="seconds", yticks=[0, 1], yticklabels=["words", "phones"])
    tiers.grid(False)
    figure.suptitle(f"Forced alignment on {rows['corpus'].iloc[0]}")
    return figure
