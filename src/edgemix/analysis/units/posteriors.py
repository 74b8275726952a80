"""In a lattice two chains share each frame. In a product both get all of it."""

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.common.style import BLUE, COLUMN_INCHES, VERMILION, Drawing, styled


@styled
def draw(results: pd.DataFrame) -> Figure:
    """Draw posteriors.csv."""
    figure = Drawing(figsize=(2 * COLUMN_INCHES, 3.8))
    spoken = results.dropna(subset="word")["start"]
    for axes, (sharing, rows) in zip(
        figure.subplots(2, sharex=True), results.groupby("sharing"), strict=True
    ):
        axes.fill_between(rows["start"], rows["long"], color=BLUE, alpha=0.4, label="long unit")
        axes.plot(rows["start"], rows["short"], "-", color=VERMILION, label="its short units")
        for _, run in rows.groupby((rows["word"] != rows["word"].shift()).cumsum()):
            if pd.notna(word := run["word"].iloc[0]):
                axes.text(run["start"].mean(), 1.08, word, ha="center", fontsize="small")
        axes.set(ylabel=f"{sharing}: posterior", ylim=(0, 1.25), yticks=[0, 0.5, 1])
    axes.set(xlabel="seconds", xlim=(spoken.min() - 0.1, spoken.max() + 0.1))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle("Who learns from each frame of the words that have a long unit")
    return figure
