"""Wu et al.'s Table 3, beside its own figures."""

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.error_rates import brackets, change
from edgemix.analysis.common.labels import SHARING_NAMES, measure_names, resampled
from edgemix.analysis.common.tables import Table


def _cell(row: pd.Series) -> str:
    return f"{100 * row.error_rate:.1f}" + (
        f" ({difference})" if (difference := change(row)) else ""
    )


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out table3.csv, a table for each measure."""
    tables = []
    for measure, name in measure_names(results).items():
        own = results[results["measure"] == measure].sort_values(["share", "sharing", "splits"])
        states = own[own["sharing"] == "baseline"]["tied_states"]
        caption = (
            f"{own['corpus'].iloc[0]}: per cent of {own['words'].iloc[0]:,} {name} wrong in folds, "
            "with baseform selection, by the number of the short units' tied states; and the "
            f"change from the first row. {brackets(own, resampled(results))} The paper's are "
            "characters, after 362 hours, at 8,000, 10,000 and 12,000 states."
        )
        rows = [
            [
                f"{line['long_units'].iloc[0]:.0f}",
                SHARING_NAMES[sharing],
                *(_cell(row) for _, row in line.iterrows()),
                ", ".join(
                    f"{value:.2f}" for value in paper_numbers.WU_TABLE3.get((sharing, share), ())
                ),
            ]
            for (share, sharing), line in own.groupby(["share", "sharing"])
        ]
        header = ["Long units", "Training", *(f"{count:.0f} states" for count in states), "Paper"]
        tables.append(Table(caption, header, rows))
    return tables
