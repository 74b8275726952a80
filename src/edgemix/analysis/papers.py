"""Figures as the papers print them, for comparison. Nothing here enters a computation of ours."""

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
