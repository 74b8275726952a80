"""What figures and tables call things."""

import pandas as pd


class Labels(dict[str, str]):
    """Names for readers. What has none here, such as a user's own model, keeps its own."""

    def __missing__(self, key: object) -> str:
        return "" if pd.isna(key) else str(key)


ESTIMATOR_NAMES = Labels(
    {
        "witten-bell": "Witten-Bell",
        "good-turing": "Good-Turing",
        "kt": "add-½",
        "kneser-ney": "Kneser-Ney",
    }
)
MODEL_NAMES = Labels(
    {
        "katz": "Katz back-off",
        "kneser-ney": "Kneser-Ney",
        "node": "Node-based mixture",
        "edge": "Edge-based mixture",
    }
)
SHAPE_NAMES = Labels(binary="binary", multiway="multi-way")
TRANSDUCER_NAMES = Labels(
    {
        "tree": "no merging",
        "shared": "merging",
        "pruned": "ours: best pruning of the full tree",
        "pruned-shared": "ours, with leaves merged",
        "mixture": "mixture, no budget",
        "lookahead": "mixture, with following tags",
    }
)
SYSTEM_NAMES = Labels(
    mono="monophones",
    clustered="clustered triphones",
    tree="trees, by likelihood threshold",
    node="trees, best node-based pruning",
    edge="trees, best edge-based pruning",
    adapted="trees, adapted to each speaker",
)
LANGUAGE_NAMES = Labels(
    {
        "loop": "word loop",
        "katz": "Katz",
        "kneser-ney": "Kneser-Ney",
        "node": "node mixture",
        "edge": "edge mixture",
    }
)
SHARING_NAMES = Labels(
    baseline="no long units",
    plain="plain Baum-Welch",
    lattice="lattice",
    product="product",
    geometric="ours: geometric mean",
    independent="ours: trained independently",
    smoothed="ours: smoothed toward the short units",
)
ADAPTING = (
    "A frozen model learns nothing from the text that it scores, and an adapting one learns each "
    "word after predicting it."
)


def _is_mandarin(rows: pd.DataFrame) -> bool:
    return bool((rows["measure"] == "characters").any())


def measure_names(rows: pd.DataFrame) -> dict[str, str]:
    """The unit of each error rate in `measure`. The Mandarin recogniser's words are syllables."""
    if _is_mandarin(rows):
        return {"words": "syllable", "characters": "character"}
    return {"words": "word"}


def bootstrap_unit(rows: pd.DataFrame) -> str:
    """What the bootstrap resamples. The Mandarin corpus has too few speakers for that."""
    return "sentences" if _is_mandarin(rows) else "speakers"
