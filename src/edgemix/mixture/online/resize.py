"""A tree with its rules, and how its arrays grow ahead of what it learns."""

import math
from collections.abc import Mapping

import numpy as np

from edgemix.base.arrays import MAX_TOKENS, Array
from edgemix.base.integrity import NoRoomError, reserving
from edgemix.mixture.formulas import discounting
from edgemix.mixture.formulas.estimators import make_predictor
from edgemix.mixture.formulas.odds import prior_odds
from edgemix.mixture.online import path
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import (
    ENTRIES,
    NODE,
    NODES,
    TAILS,
    TOKENS,
    Tree,
    new_tree,
    with_slots,
)

_FULLEST, _ROOMY = 0.88, 0.8  # shares of the hash table's slots in use
_MOST_GROWTH = 4


def lengthened(array: Array, used: int, length: int) -> Array:
    """The first `used` items of `array`, at the start of a longer one."""
    longer = np.zeros(length, array.dtype)  # Pages that are never written cost nothing.
    longer[:used].view(np.uint8)[:] = array[:used].view(np.uint8)
    return longer


class GrowingTree:
    """What the trees over words and over classes share. `arrays` is what `arrays()` gave."""

    def __init__(
        self, alphabet: int, settings: MixtureSettings, arrays: Mapping[str, Array] | None = None
    ) -> None:
        if arrays is None:
            self.tree = new_tree(alphabet, prior_odds(settings.prior))
            learned = (discounting.initial_discounts(), np.ones(discounting.ROWS))
        else:
            nodes = arrays["nodes"].view(NODE)
            self.tree = Tree(arrays["entries"], nodes, arrays["tails"], arrays["used"])
            learned = (arrays["shapes"], arrays["leans"])
        self.rules = path.Rules(
            settings.depth,
            make_predictor(settings.estimator, "interpolate", alphabet),
            settings.model == "edge",
            float(settings.step),
            float(settings.discount_rate),
            float(settings.prior_rate),
            *learned,
        )
        self._at_last_growth = (1, 1)  # tokens and entries

    def arrays(self) -> dict[str, Array]:
        """The whole state, not copied."""
        tree = self.tree
        return {
            "entries": tree.entries,
            "nodes": tree.nodes[: tree.used[NODES]].view(np.int32),
            "tails": tree.tails[: tree.used[TAILS]],
            "used": tree.used,
            # The file format fixes these two names.
            "shapes": self.rules.discounts,
            "leans": self.rules.prior_scales,
        }

    def new_path(self) -> tuple[Array, Array]:
        """An empty cursor, and its levels."""
        size = self.rules.depth + 2
        return np.zeros(path.PATH + size, np.int64), np.zeros(size, path.LEVEL)

    def contributions(
        self, cursor: Array, levels: Array, last: int
    ) -> list[tuple[int, float, float]]:
        """For a path that has just predicted: each node's visits, its prediction and its weight."""
        path.fill_weights(levels, last)
        visits = self.tree.nodes["visits"][levels["node"][: cursor[path.SEEN]]].tolist()
        columns = ([*visits, 0], levels["own"].tolist(), levels["weight"].tolist())
        return list(zip(*(column[: last + 1] for column in columns), strict=True))

    def rules_for_ngrams(self) -> path.Rules:
        """For n-grams. The word before one may have been seen, so its edge has the plain prior."""
        rules = self.rules._replace(prior_scales=self.rules.prior_scales.copy())
        rules.prior_scales[[discounting.size_row(depth, 0) for depth in range(rules.depth)]] = 1
        return rules

    def lacks_nodes(self, now: int) -> bool:
        """Whether making room for `now` tokens will move the nodes."""
        return bool(self.tree.used[NODES] + now * self.rules.depth > len(self.tree.nodes))

    @reserving()
    def make_room(self, now: int, in_all: int, each: int = 1) -> None:
        """Have room for `now` tokens. What must grow is sized for `in_all`, as far as is known.

        A token adds at most `each` tails, and at each depth one node and `each` entries.
        If this fails, the tree is as it was.
        """
        tree = self.tree
        tokens, nodes, entries, tails = tree.used.tolist()
        if tokens + in_all > MAX_TOKENS:
            raise NoRoomError(f"a model holds at most {MAX_TOKENS:,} tokens; use less text")
        most = now * self.rules.depth
        if entries + each * most >= _FULLEST * len(tree.entries):
            slots = int((entries * self._growth(in_all) + each * most) / _ROOMY) + 2
            if slots > MAX_TOKENS:
                raise NoRoomError("the model has outgrown its limit; lower the depth")
            tree = with_slots(tree, slots)
            self._at_last_growth = (max(tokens, 1), max(entries, 1))
        if self.lacks_nodes(now):
            ample = 2 * nodes + most + in_all * min(self.rules.depth, 10) // 20
            tree = tree._replace(nodes=lengthened(tree.nodes, nodes, ample))
        if tails + each * now > len(tree.tails):
            ample = 2 * tails + max(in_all, each * now)
            tree = tree._replace(tails=lengthened(tree.tails, tails, ample))
        self.tree = tree

    def _growth(self, coming: int) -> float:
        """How many times as many entries to expect, if they go on rising as a power of the text."""
        tokens, entries = (max(int(self.tree.used[what]), 1) for what in (TOKENS, ENTRIES))
        tokens_then, entries_then = self._at_last_growth
        power = math.log(entries / entries_then) / math.log(max(tokens / tokens_then, 1.01))
        whole = max((1 + coming / tokens) ** min(power, 1), 1.05)
        # Equal steps, so that the last guess is made neither early nor with much left to move.
        return whole ** (1 / math.ceil(math.log(whole, _MOST_GROWTH)))
