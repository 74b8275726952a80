"""What figures and tables call things."""

import pandas as pd

ESTIMATOR_NAMES = {
    "witten-bell": "Witten-Bell",
    "good-turing": "Good-Turing",
    "kt": "add-½",
    "kneser-ney": "Kneser-Ney",
}
SHAPE_NAMES = {"binary": "binary", "multiway": "multi-way"}
TRANSDUCER_NAMES = {
    "tree": "no merging",
    "shared": "merging",
    "pruned": "ours: grow large, keep the best",
    "pruned-shared": "ours, with leaves merged",
    "mixture": "mixture, no budget",
    "lookahead": "mixture, with following tags",
}
SYSTEM_NAMES = {
    "mono": "monophones",
    "clustered": "clustered triphones",
    "tree": "trees, by likelihood threshold",
    "node": "trees, best node-based pruning",
    "edge": "trees, best edge-based pruning",
    "adapted": "trees, adapted to each speaker",
}
LANGUAGE_NAMES = {
    "loop": "word loop",
    "katz": "Katz",
    "kneser-ney": "Kneser-Ney",
    "node": "node mixture",
    "edge": "edge mixture",
}
SHARING_NAMES = {
    "baseline": "no long units",
    "plain": "plain Baum-Welch",
    "lattice": "lattice",
    "product": "product",
    "geometric": "ours: geometric mean",
    "independent": "ours: each chain on its own",
    "smoothed": "ours: smoothed toward the parts",
}


def measure_names(rows: pd.DataFrame) -> dict[str, str]:
    """What errors are counted in. Where there are characters, the words are syllables."""
    has_characters = (rows["measure"] == "characters").any()
    return (
        {"words": "syllables", "characters": "characters"} if has_characters else {"words": "words"}
    )


def resampled(rows: pd.DataFrame) -> str:
    """What the bootstrap draws: Mandarin has too few speakers."""
    return "sentences" if (rows["measure"] == "characters").any() else "speakers"


def cut_title(rows: pd.DataFrame) -> str:
    """The depth and the vocabulary that some rows share."""
    return f"depth {rows['depth'].iloc[0]}, {rows['alphabet'].iloc[0] - 2:,} words"
