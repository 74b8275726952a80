"""What figures and tables call things."""

import pandas as pd

ESTIMATOR_NAMES = {"witten-bell": "Witten-Bell", "good-turing": "Good-Turing", "kt": "add-½"}
SHAPE_NAMES = {"binary": "binary", "multiway": "multi-way"}
TRANSDUCER_NAMES = {
    "tree": "no merging",
    "shared": "merging",
    "pruned": "ours: grow large, keep the best",
    "pruned-shared": "ours, with leaves merged",
    "mixture": "mixture, no budget",
    "lookahead": "mixture, with following tags",
}


def cut_title(rows: pd.DataFrame) -> str:
    """The depth and the vocabulary that some rows share."""
    return f"depth {rows['depth'].iloc[0]}, {rows['alphabet'].iloc[0] - 2:,} words"
