"""Methods. Each one's settings, as chosen on validation text, and its test perplexity."""

import pandas as pd

from edgemix.analysis.common import settings
from edgemix.analysis.common.tables import Table, cell
from edgemix.analysis.methods.answers import CUT, title, with_facts


def chosen(row: pd.Series) -> str:
    """What validation text chose, with a star on a value at an end of its list."""
    ends = str(row["at_end"]).split(", ")
    parts = str(row["chosen"]).split(", ") if pd.notna(row["chosen"]) and row["chosen"] else []
    return ", ".join(part + "*" * (part.partition("=")[0] in ends) for part in parts)


def decimals_for(rows: pd.DataFrame) -> int:
    """Decimals for five digits of perplexity, since that of characters may be near 4."""
    return max(2, 5 - len(f"{rows['perplexity'].min():.0f}"))


def caption(rows: pd.DataFrame, opening: str) -> str:
    """For some methods on one cut."""
    first = rows.iloc[0]
    sentences = [
        f"{opening} on {', '.join([title(rows), *settings.describe(first, ['split', 'seed'])])}, "
        f"with {first['train_tokens']:,.0f} training and {first['test_tokens']:,.0f} test tokens.",
        "Settings were chosen on the validation text." * any(rows["chosen"].fillna("")),
        "A star marks a value at an end of its list." * any(rows["at_end"].fillna("")),
        settings.unknown_words_notes(rows),
    ]
    return " ".join(filter(None, sentences))


def _table(rows: pd.DataFrame) -> Table:
    digits = decimals_for(rows)
    lines = [
        [
            with_facts(row),
            chosen(row),
            *(cell(row[name], f".{digits}f") for name in ("valid_perplexity", "perplexity")),
            cell(row["bits"], f".{digits + 1}f"),
        ]
        for _, row in rows.iterrows()
    ]
    header = ["Method", "Chosen", "Validation", "Test", "Bits"]
    return Table(caption(rows, "Perplexity, and bits for each test token,"), header, lines)


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out methods.csv: a table for each cut."""
    return [_table(rows) for rows in settings.groups(results, CUT)]
