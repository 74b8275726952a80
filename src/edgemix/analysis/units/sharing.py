"""Each way for long and short units to share their data."""

import pandas as pd

from edgemix.analysis.common.error_rates import brackets, change
from edgemix.analysis.common.labels import SHARING_NAMES, measure_names, resampled
from edgemix.analysis.common.tables import Table

_UNITS = {"long": "Long wherever possible", "selected": "Selected", "short": "Short only"}


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out sharing.csv, a table for each measure."""
    tables, order = [], list(SHARING_NAMES)
    for measure, name in measure_names(results).items():
        own = results[results["measure"] == measure]
        baseline, own = own[own["sharing"] == "baseline"].iloc[0], own[own["sharing"] != "baseline"]
        caption = (
            f"{baseline['corpus']}, with {own['long_units'].iloc[0]:.0f} long units that cover "
            f"{100 * own['share'].iloc[0]:g} %: the change, in points, from the baseline's "
            f"{100 * baseline['error_rate']:.1f} % of {name} wrong, by the units that the decoder "
            f"has. {brackets(own, resampled(results))}"
        )
        rows = []
        for (sharing, width), line in sorted(
            own.groupby(["sharing", "width"]), key=lambda group: order.index(group[0][0])
        ):
            cells = {row.units: change(row) for row in line.itertuples()}
            label = SHARING_NAMES[sharing] + f", asynchrony {width}" * (sharing == "product")
            rows.append(
                [label, *(cells.get(u, "") for u in _UNITS), f"{line['selected'].max():.0f}"]
            )
        tables.append(Table(caption, ["Training", *_UNITS.values(), "Long units selected"], rows))
    return tables
