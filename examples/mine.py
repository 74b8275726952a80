"""An estimator and a baseline of one's own, for docs/your-study.md."""

import numpy as np

import edgemix


@edgemix.node_estimator
def absolute(count, total, types, singletons, parent, depth, alphabet):
    """Absolute discounting: take the same amount from each count, and give it to the parent."""
    discount = 0.6 if depth < 2 else 0.8
    return (max(count - discount, 0.0) + discount * types * parent) / total


class Unigram:
    """Each word's relative frequency, with `alpha` added to every count."""

    def __init__(self, tokens, alphabet, order, alpha=1.0):
        counts = np.bincount(tokens, minlength=alphabet) + alpha
        self.logs = np.log(counts / counts.sum())

    def log_probabilities(self, tokens):
        return self.logs[tokens]
