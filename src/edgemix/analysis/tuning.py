"""What each of the default mixture's settings is worth."""

import pandas as pd

from edgemix.analysis.tables import Table


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out tuning.csv, whose first row is the default."""
    default = results.iloc[0]
    caption = f"Validation perplexity on {default['corpus']}, and its distance from the default's."
    rows = [
        [row["change"]]
        + [f"{row[how]:.2f} ({row[how] - default[how]:+.2f})" for how in ("frozen", "adapting")]
        for _, row in results.iterrows()
    ]
    return [Table(caption, ["Change", "Frozen", "Adapting"], rows)]
