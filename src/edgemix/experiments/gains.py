"""Where the edge-based mixture's gain comes from, by the last two words of the context."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import END, START_WORD, Array
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.methods.contexts import learned_odds
from edgemix.experiments.methods.measuring import Engine
from edgemix.experiments.methods.replaying import Labels
from edgemix.experiments.methods.rows import resolve
from edgemix.mixture.formulas.odds import PRUNINGS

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


def _edges(cut: Cut, nodes: pd.DataFrame, depth: int) -> pd.DataFrame:
    """Some edges into the nodes of `depth`. The root's edges have no `word` for a parent."""
    nodes, names = nodes[nodes["depth"] == depth], np.array(cut.words, object)
    names[END], positions = START_WORD, nodes["position"].to_numpy()
    edges = pd.DataFrame(
        {
            "word": names[cut.train[positions - 1]] if depth > 1 else "",
            "before": names[cut.train[positions - depth]],  # The text also ends with END.
            **nodes[["visits", "log_odds"]].reset_index(drop=True),
        }
    ).sort_values(["log_odds", "word", "before"])
    # A parent shows the point of edges if some are firmly kept while others are firmly cut.
    odds = edges.groupby("word")["log_odds"]
    spread = np.minimum(-odds.min(), odds.max())
    groups = [edges[edges["word"] == word] for word in spread.nlargest(_PARENTS_SHOWN).index]
    ends = [part for g in groups for part in (g.head(_EDGES_SHOWN), g.tail(_EDGES_SHOWN))]
    return pd.concat([edges[:0], *ends]).drop_duplicates()


def gains(cut: Cut, method: dict[str, Any], depth: int) -> list[pd.DataFrame]:
    """The summed ln P(edge) - ln P(node) of groups of test tokens, and some telling edges."""
    rows = resolve({"gains": method | {"each": {"pruning": PRUNINGS}}}, depth)
    labels, mixture = Labels(cut.train, cut.words), rows[0].mixtures[0]
    edge, node = Engine(cut, labels, keeps_tokens=True).measure(rows, validate=False)
    [(_, nodes)] = learned_odds([mixture], cut.train, labels, min_visits=2)
    groups = pd.DataFrame(_by_group(cut, node.token_losses - edge.token_losses))
    about = {key: edge.row[key] for key in ("estimator", "depth", "prior", "escape")}
    return [table.assign(**about) for table in (groups, _edges(cut, nodes, min(depth, 2)))]
