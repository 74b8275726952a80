"""Table 3: plain and product training.

Error rates for each set of long units and each training method.
"""

import pandas as pd

from edgemix.analysis.common import paper_numbers
from edgemix.analysis.common.error_rates import change, interval_note
from edgemix.analysis.common.labels import SHARING_NAMES, bootstrap_unit, measure_names
from edgemix.analysis.common.tables import Table

_ABOUT_THE_PAPER = (
    " The paper's numbers are character error rates after training on 362 hours, at 8,000, 10,000 "
    "and 12,000 states."
)


def _papers_rates(sharing: str, share: float) -> str:
    return ", ".join(f"{value:.2f}" for value in paper_numbers.WU_TABLE3.get((sharing, share), ()))


def _cell(row: pd.Series) -> str:
    return f"{100 * row.error_rate:.1f}" + (
        f" ({difference})" if (difference := change(row)) else ""
    )


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out table3.csv, a table for each measure."""
    tables, has_paper = [], paper_numbers.is_stand_in(results)
    for measure, name in measure_names(results).items():
        own = results[results["measure"] == measure].sort_values(["share", "sharing", "splits"])
        states = own[own["sharing"] == "baseline"]["tied_states"]
        caption = (
            f"{name.capitalize()} error rate in per cent on {own['corpus'].iloc[0]} "
            f"({own['words'].iloc[0]:,.0f} {name}s), by cross-validation, with baseform selection. "
            "The columns give the short units' number of tied states, and parentheses hold the "
            f"change from the first row. {interval_note(own, bootstrap_unit(results))}"
        ) + _ABOUT_THE_PAPER * has_paper
        rows = [
            [
                f"{line['long_units'].iloc[0]:.0f}",
                SHARING_NAMES[sharing],
                *(_cell(row) for _, row in line.iterrows()),
                *[_papers_rates(sharing, share)] * has_paper,
            ]
            for (share, sharing), line in own.groupby(["share", "sharing"])
        ]
        header = ["Long units", "Training", *(f"{count:.0f} states" for count in states)]
        tables.append(Table(caption, [*header, *["Paper"] * has_paper], rows))
    return tables
