"""Numbers as the papers print them, for comparison. Nothing here enters a computation of ours."""

import pandas as pd

from edgemix.analysis.common.corpora import presets


def is_stand_in(rows: pd.DataFrame) -> bool:
    """Whether the rows' corpus has the key `beside_papers`, which rendering adds as a column."""
    if "beside_papers" in rows:
        return bool(rows["beside_papers"].any())
    return any(presets().get(name, {}).get("beside_papers") for name in set(rows["corpus"]))


# Pereira and Singer (1999), Table 1, on the NAB corpus: by model, and whether it adapts.
TABLE1 = {
    ("katz", False): 95.2,
    ("node", False): 100.5,
    ("edge", False): 98.9,
    ("node", True): 97.9,
    ("edge", True): 96.0,
}
# Their Figure 4: for each depth, about how many words the node-based mixture leads for.
CROSSOVERS = {2: 10_000_000, 3: 50_000_000}

# Bengio et al. (1997), Figure 3, on the Penn Treebank: accuracy by method and node budget.
_BUDGETS = (20, 50, 100, 500, 1000, 2000, 5000)
FIGURE3 = {
    "tree": dict(zip(_BUDGETS, (0.584, 0.624, 0.727, 0.867, 0.917, 0.935, 0.948), strict=True)),
    "shared": dict(zip(_BUDGETS, (0.762, 0.827, 0.861, 0.924, 0.949, 0.949, 0.952), strict=True)),
}
UNBUDGETED_ACCURACY = 0.976

# Picheny (2012), from Odell's thesis: per cent of words wrong on Resource Management's test sets.
ODELL = {
    "mono": (5.7, 7.3, 6.0, 9.7),
    "clustered": (3.7, 4.6, 4.2, 7.0),
    "tree": (3.1, 3.8, 3.4, 6.3),
}

# Wu et al. (2009), on 362 hours. Table 3: per cent of characters wrong at 8,000, 10,000 and 12,000
# tied states, by training and by the share of the text that the long units cover (H40 and H100).
WU_TABLE3 = {
    ("baseline", 0.0): (17.60, 18.03, 18.11),
    ("plain", 0.25): (18.02, 17.64, 17.68),
    ("product", 0.25): (17.82, 17.48, 17.33),
    ("plain", 0.5): (20.03, 19.86, 19.02),
    ("product", 0.5): (18.75, 17.62, 17.03),
}
WU_SYLLABLES = ("de0", "shi4", "yi4", "shi2", "zai4", "bu4", "you3", "ren2", "yi1", "le0")
