"""A forced alignment. The spectrogram of one utterance, with the times of its words and phones."""

import pandas as pd

from edgemix.analysis.common.palette import VERMILION
from edgemix.analysis.common.style import canvas, styled_by_corpus


@styled_by_corpus
def draw(rows: pd.DataFrame) -> None:
    """Draw utterance.csv."""
    figure = canvas(3.2, legible_from=3)
    spectrogram, tiers = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    cells = rows[rows["kind"] == "cell"].pivot_table("decibels", "hertz", "start")
    spectrogram.pcolormesh(cells.columns, cells.index / 1000, cells, cmap="Greys", rasterized=True)
    spectrogram.set_ylabel("kHz")
    for height, kind in enumerate(("word", "phone")):
        for span in rows[rows["kind"] == kind].itertuples():
            tiers.barh(
                height, span.end - span.start, 0.9, span.start, color="white", edgecolor=VERMILION
            )
            tiers.text(
                (span.start + span.end) / 2, height, span.word, ha="center", va="center", size=8
            )
            spectrogram.vlines([span.start, span.end], 0, 8, color=VERMILION, linewidth=0.5)
    tiers.set(xlabel="seconds", yticks=[0, 1], yticklabels=["words", "phones"])
    tiers.grid(False)
    figure.suptitle(f"Forced alignment on {rows['corpus'].iloc[0]}")
