"""Controls. No mixing, nodes and edges, under other weights and with better smoothing."""

import pandas as pd

from edgemix.analysis.common.settings import groups
from edgemix.analysis.common.tables import Table, cell, percent_change
from edgemix.analysis.methods.answers import CUT, with_facts
from edgemix.analysis.methods.methods import caption, chosen, decimals_for

_PRUNINGS = ("none", "node", "edge")


def _line(rows: pd.DataFrame, form: str) -> list[str]:
    """Rows that differ only in their pruning."""
    found = dict(zip(rows["pruning"].fillna("none"), rows["perplexity"], strict=True))
    last, none, node, edge = rows.iloc[-1], *(found.get(key, float("nan")) for key in _PRUNINGS)
    name = last["unpruned"].replace("estimator=", "")
    name = name if "order=" in name else with_facts(last).replace(last["method"], name)
    lead = percent_change(edge, node)
    node = edge if last["weights"] == "constant" else node  # These are one model.
    return [name, *(cell(value, form) for value in (none, node, edge)), lead, chosen(last)]


def _table(rows: pd.DataFrame) -> Table:
    rows = rows.assign(unpruned=rows["method"].str.replace(r", pruning=\w+", "", regex=True))
    lines = [_line(own, f".{decimals_for(rows)}f") for own in groups(rows, ["unpruned"])]
    header = ["Method", "No mixing", "Nodes", "Edges", "Edges against nodes", "Chosen for edges"]
    return Table(caption(rows, "Test perplexity"), header, lines)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out controls.csv: a table for each cut."""
    return [_table(rows) for rows in groups(results, CUT)]
