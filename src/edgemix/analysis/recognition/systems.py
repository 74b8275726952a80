"""Acoustic models.

Word error rates with monophones, clustered triphones, decision trees and speaker adaptation.
"""

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.error_rates import change, interval_note, rate
from edgemix.analysis.common.labels import LANGUAGE_NAMES, SYSTEM_NAMES
from edgemix.analysis.common.tables import Table, cell
from edgemix.base.errors import EdgemixError


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out systems.csv."""
    test, folds = (results[results["set"] == name] for name in ("test", "folds"))
    has_lecture = paper_numbers.is_stand_in(results)
    caption = (
        f"Word error rate in per cent on {results['corpus'].iloc[0]}: on the test set "
        f"({test['words'].iloc[0]:,.0f} words), and by cross-validation over all speakers "
        f"({folds['words'].iloc[0]:,.0f} words). The change is that of the cross-validated rate "
        "from the row above; the prunings and adaptation are compared with the trees by likelihood "
        f"threshold. {interval_note(results)}"
    ) + " The lecture's four numbers are for the test sets of another task." * has_lecture
    if len(test) != len(folds):
        raise EdgemixError("each system needs two rows, whose `set` is test and folds")
    rows = [
        [
            SYSTEM_NAMES[row.system],
            LANGUAGE_NAMES[row.lm] + f", order {row.order:.0f}" * (row.lm != "loop"),
            cell(row.tied_states, ".0f"),
            rate(row),
            rate(folded),
            change(folded),
            *[", ".join(map(str, paper_numbers.ODELL.get(row.system, ())))] * has_lecture,
        ]
        for row, folded in zip(test.itertuples(), folds.itertuples(), strict=True)
    ]
    header = ["System", "Language model", "States", "Test set", "Cross-validation", "Change"]
    return [Table(caption, [*header, *["Lecture"] * has_lecture], rows)]
