"""The lecture's three systems, and adaptation, beside its own table."""

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.error_rates import brackets, change, rate
from edgemix.analysis.common.labels import LANGUAGE_NAMES, SYSTEM_NAMES
from edgemix.analysis.common.tables import Table


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out systems.csv."""
    test, folds = (results[results["set"] == name] for name in ("test", "folds"))
    caption = (
        f"{results['corpus'].iloc[0]}: per cent of words wrong, on the test set's "
        f"{test['words'].iloc[0]:,} words and in folds over all speakers' "
        f"{folds['words'].iloc[0]:,}. "
        f"{brackets(results)} The change is in the folds, from the row above; for a pruning and "
        "for adaptation, from the threshold's trees. The lecture's four sets are of another task."
    )
    rows = [
        [
            SYSTEM_NAMES[row.system],
            LANGUAGE_NAMES[row.lm] + f", order {row.order:.0f}" * (row.lm != "loop"),
            f"{row.tied_states:.0f}",
            rate(row),
            rate(folded),
            change(folded),
            ", ".join(map(str, paper_numbers.ODELL.get(row.system, ()))),
        ]
        for row, folded in zip(test.itertuples(), folds.itertuples(), strict=True)
    ]
    return [
        Table(
            caption,
            ["System", "Language model", "States", "Test", "Folds", "Change", "Lecture"],
            rows,
        )
    ]
