"""Figures as the papers print them, for comparison. Nothing here enters a computation of ours."""

# Pereira and Singer (1999), Table 1, on the NAB corpus: by model, and whether it adapts.
TABLE1 = {
    ("katz", False): 95.2,
    ("node", False): 100.5,
    ("edge", False): 98.9,
    ("node", True): 97.9,
    ("edge", True): 96.0,
}
