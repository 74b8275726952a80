"""Where the edge-based mixture's gain comes from, in a tree of depth 2."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import END, START_WORD, Array
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import trained
from edgemix.mixture.formulas.odds import PRUNINGS, log_odds
from edgemix.mixture.online.settings import settings_for
from edgemix.mixture.online.tree import CONTEXT, FIRST_WORD, START, VALUE, WORD, Tree

_BIN_STARTS = np.array([0, 1, 2, 4, 16, 64, 256, 1024])
_PARENTS_SHOWN, _EDGES_SHOWN = 8, 3


def _contexts(tokens: Array) -> tuple[Array, Array]:
    """For each token, the previous word, and a number for the previous two."""
    previous = np.roll(tokens, 1).astype(np.int64)
    return previous, previous << 32 | np.where(previous == END, END, np.roll(tokens, 2))


def _by_group(cut: Cut, gain: Array) -> Iterator[dict[str, Any]]:
    seen, visits = np.unique(_contexts(cut.train)[1], return_counts=True)
    previous, contexts = _contexts(cut.test)
    place = np.minimum(np.searchsorted(seen, contexts), len(seen) - 1)
    measures = {
        "visits": np.where(seen[place] == contexts, visits[place], 0),
        "out_degree": np.bincount(seen >> 32, minlength=cut.alphabet)[previous],
    }
    for by, measure in measures.items():
        least = _BIN_STARTS[np.searchsorted(_BIN_STARTS, measure, side="right") - 1]
        for start in np.unique(least):
            part = gain[least == start]
            yield {"by": by, "least": start, "tokens": len(part), "gain": part.sum()}


def _edges(tree: Tree, words: Sequence[str]) -> pd.DataFrame:
    contexts = tree.entries[:, CONTEXT]
    is_pair = (contexts >= START) & (contexts < FIRST_WORD + len(words))
    pairs = tree.entries[is_pair & (tree.entries[:, VALUE] > 0) & (tree.entries[:, WORD] != END)]
    nodes, names = tree.nodes[pairs[:, VALUE]], np.array([START_WORD, *words], object)
    edges = pd.DataFrame(
        {
            "word": names[pairs[:, WORD] + 1],
            "before": names[pairs[:, CONTEXT] - START],
            "visits": nodes["visits"],
            "log_odds": list(map(log_odds, nodes["odds"], nodes["scale"])),
        }
    ).sort_values(["log_odds", "word", "before"])
    # A parent shows the point of edges if some are firmly kept while others are firmly cut.
    spread = edges.groupby("word")["log_odds"].agg(lambda odds: min(-odds.min(), odds.max()))
    groups = [edges[edges["word"] == word] for word in spread.nlargest(_PARENTS_SHOWN).index]
    ends = [part for g in groups for part in (g.head(_EDGES_SHOWN), g.tail(_EDGES_SHOWN))]
    return pd.concat([edges[:0], *ends]).drop_duplicates()


def gains(cut: Cut, words: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summed ln P(edge) - ln P(node) of groups of test tokens, and some telling edges."""
    edge, node = (trained(cut, settings_for(model, "good-turing", depth=2)) for model in PRUNINGS)
    gain = np.log(edge.probabilities(cut.test) / node.probabilities(cut.test))
    return pd.DataFrame(_by_group(cut, gain)), _edges(edge.tree, words)
