"""Ways to share training data.

Each method by which long and short units can learn from the same frames.
"""

import pandas as pd

from edgemix.analysis.common.error_rates import change, interval_note
from edgemix.analysis.common.labels import SHARING_NAMES, bootstrap_unit, measure_names
from edgemix.analysis.common.tables import Table

_UNITS = {"long": "Long wherever possible", "selected": "Selected", "short": "Short only"}


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out sharing.csv, a table for each measure."""
    tables, order = [], [*SHARING_NAMES, *results["sharing"]]
    for measure, name in measure_names(results).items():
        own = results[results["measure"] == measure]
        baseline, own = own[own["sharing"] == "baseline"].iloc[0], own[own["sharing"] != "baseline"]
        caption = (
            f"Change in the {name} error rate on {baseline['corpus']}, in percentage points, from "
            f"{100 * baseline['error_rate']:.1f} % with no long units. There are "
            f"{own['long_units'].iloc[0]:.0f} long units, which cover "
            f"{100 * own['share'].iloc[0]:.10g} % of the text. The columns say which units the "
            f"decoder uses. {interval_note(own, bootstrap_unit(results))}"
        )
        rows = []
        for (sharing, width), line in sorted(
            own.groupby(["sharing", "width"]), key=lambda group: order.index(group[0][0])
        ):
            cells = {row.units: change(row) for row in line.itertuples()}
            label = SHARING_NAMES[sharing] + f", asynchrony {width:.0f}" * (sharing == "product")
            rows.append(
                [label, *(cells.get(u, "") for u in _UNITS), f"{line['selected'].max():.0f}"]
            )
        tables.append(Table(caption, ["Training", *_UNITS.values(), "Long units selected"], rows))
    return tables
