"""What each setting is worth.

Validation perplexity of the default mixture, with each setting changed in turn.
"""

import pandas as pd

from edgemix.analysis.common.settings import unknown_words_notes
from edgemix.analysis.common.tables import Table


def _cell(value: float, default: float) -> str:
    return "" if pd.isna(value) else f"{value:.2f} ({value - default:+.2f})"


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out tuning.csv, whose first row is the default."""
    default = results.iloc[0]
    caption = (
        f"Validation perplexity on {default['corpus']} when one setting of the default mixture is "
        f"changed. Parentheses hold the difference from the default. {unknown_words_notes(results)}"
    )
    rows = [
        [row["change"]] + [_cell(row[how], default[how]) for how in ("frozen", "adapting")]
        for _, row in results.iterrows()
    ]
    return [Table(caption.strip(), ["Change", "Frozen", "Adapting"], rows)]
