"""Posteriors in a lattice and in a product.

The share of each frame of one utterance that goes to the long unit, and to its short units.
"""

import pandas as pd

from edgemix.analysis.common.palette import BLUE, VERMILION
from edgemix.analysis.common.style import canvas, legend, styled_by_corpus


@styled_by_corpus
def draw(results: pd.DataFrame) -> None:
    """Draw posteriors.csv."""
    figure = canvas(3.6, legible_from=5)
    in_words = results.dropna(subset="word")["start"]
    for axes, (sharing, rows) in zip(
        figure.subplots(2, sharex=True), results.groupby("sharing"), strict=True
    ):
        axes.fill_between(rows["start"], rows["long"], color=BLUE, alpha=0.4, label="long unit")
        axes.plot(rows["start"], rows["short"], "-", color=VERMILION, label="its short units")
        for _, run in rows.groupby((rows["word"] != rows["word"].shift()).cumsum()):
            if pd.notna(word := run["word"].iloc[0]):
                axes.text(run["start"].mean(), 1.08, word, ha="center", fontsize="small")
        axes.set(ylabel=f"{sharing}: posterior", ylim=(0, 1.25), yticks=[0, 0.5, 1])
    axes.set(xlabel="seconds", xlim=(in_words.min() - 0.1, in_words.max() + 0.1))
    legend(2)
    figure.suptitle(
        f"Posteriors in the words that have a long unit, on {results['corpus'].iloc[0]}"
    )
