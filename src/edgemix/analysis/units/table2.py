"""Table 2: the long units. The frequent syllables or words that get an HMM of their own."""

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.tables import Table


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out table2.csv."""
    caption = (
        f"The syllables or words of {results['corpus'].iloc[0]} that get a long unit, with their "
        "counts. Each set includes the smaller ones."
    )
    if paper_numbers.is_stand_in(results):
        caption += f" The paper's first ten are {', '.join(paper_numbers.WU_SYLLABLES)}."
    rows = [
        [
            str(own.index[-1] + 1),
            f"{100 * own['covered'].max():.1f} %",
            ", ".join(own["word"] + " " + own["count"].astype(str)),
        ]
        for _, own in results.groupby("share")
    ]
    return [Table(caption, ["Units", "Text covered", "Added"], rows)]
