"""Methods. Each one's settings, as chosen on validation text, and its test perplexity."""

import pandas as pd

from edgemix.analysis.common import settings
from edgemix.analysis.common.tables import Table, cell
from edgemix.analysis.methods.answers import CUT, title, with_facts


def _chosen(row: pd.Series) -> str:
    ends = str(row["at_end"]).split(", ")
    parts = str(row["chosen"]).split(", ") if pd.notna(row["chosen"]) else []
    return ", ".join(part + "*" * (part.partition("=")[0] in ends) for part in parts)


def _decimals(rows: pd.DataFrame) -> int:
    """Decimals for five digits of perplexity, since that of characters may be near 4."""
    return max(2, 5 - len(f"{rows['perplexity'].min():.0f}"))


def table(rows: pd.DataFrame, opening: str = "") -> Table:
    """Some methods on one cut."""
    first, digits = rows.iloc[0], _decimals(rows)
    lines = [
        [
            with_facts(row),
            _chosen(row),
            *(cell(row[name], f".{digits}f") for name in ("valid_perplexity", "perplexity")),
            cell(row["bits"], f".{digits + 1}f"),
        ]
        for _, row in rows.iterrows()
    ]
    sentences = [
        opening,
        f"Perplexity on {', '.join([title(rows), *settings.describe(first, ['split', 'seed'])])}, "
        f"with {first['train_tokens']:,.0f} training and {first['test_tokens']:,.0f} test tokens.",
        "Settings were chosen on the validation text. Bits are per test token.",
        "A star marks a value at an end of its list." * any("*" in line[1] for line in lines),
        settings.unknown_words_notes(rows),
    ]
    header = ["Method", "Chosen", "Validation", "Test", "Bits"]
    return Table(" ".join(filter(None, sentences)), header, lines)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out methods.csv: a table for each cut."""
    return [table(rows) for rows in settings.groups(results, CUT)]
