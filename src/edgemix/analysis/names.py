"""What figures and tables call things."""

ESTIMATOR_NAMES = {"witten-bell": "Witten-Bell", "good-turing": "Good-Turing", "kt": "add-½"}
TRANSDUCER_NAMES = {
    "tree": "no merging",
    "shared": "merging",
    "pruned": "ours: grow large, keep the best",
    "pruned-shared": "ours, with leaves merged",
    "mixture": "mixture, no budget",
    "lookahead": "mixture, with following tags",
}
