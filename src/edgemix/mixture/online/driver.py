"""The online mixture: a tree that lives on, and learns a token at a time."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from edgemix.base.arrays import END, MAX_TOKENS, Array, blocks, read_only
from edgemix.base.errors import EdgemixError
from edgemix.mixture.formulas import discounting
from edgemix.mixture.formulas.estimators import make_predictor
from edgemix.mixture.formulas.odds import prior_odds
from edgemix.mixture.online import kernels, path
from edgemix.mixture.online.recency import Recency
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import (
    ENTRIES,
    NODE,
    NODES,
    START,
    TAILS,
    TOKENS,
    Tree,
    new_tree,
    with_slots,
)

_STEP_TOKENS = 1 << 14
_FULLEST, _ROOMY = 0.88, 0.8  # shares of the hash table's slots in use
_MOST_GROWTH = 4


def _lengthened(array: Array, used: int, length: int) -> Array:
    longer = np.zeros(length, array.dtype)  # Pages that are never written cost nothing.
    longer[:used].view(np.uint8)[:] = array[:used].view(np.uint8)
    return longer


class OnlineMixture:
    """Works on token arrays. `arrays` is what another's `arrays()` gave."""

    def __init__(
        self, alphabet: int, settings: MixtureSettings, arrays: Mapping[str, Array] | None = None
    ) -> None:
        self.alphabet, self.settings = alphabet, settings
        if arrays is None:
            self.tree = new_tree(alphabet, prior_odds(settings.prior))
            learned = (discounting.first_shapes(), np.ones(discounting.ROWS))
        else:
            nodes = arrays["nodes"].view(NODE)
            self.tree = Tree(arrays["entries"], nodes, arrays["tails"], arrays["used"])
            learned = (arrays["shapes"], arrays["leans"])
        predictor = make_predictor(settings.estimator, "interpolate", alphabet)
        self.rules = path.Rules(
            settings.depth,
            predictor,
            settings.model == "edge",
            float(settings.step),
            float(settings.discount_rate),
            float(settings.prior_rate),
            *learned,
        )
        self._at_last_growth = (1, 1)  # tokens and entries
        self._cursor = self._place(np.array([END]))[0] if arrays is None else arrays["cursor"]

    def arrays(self) -> dict[str, Array]:
        """The whole state, not copied."""
        tree = self.tree
        return {
            "entries": tree.entries,
            "nodes": tree.nodes[: tree.used[NODES]].view(np.int32),
            "tails": tree.tails[: tree.used[TAILS]],
            "used": tree.used,
            "shapes": self.rules.shapes,
            "leans": self.rules.leans,
            "cursor": self._cursor,
        }

    def copy(self) -> "OnlineMixture":
        """An independent mixture in the same state."""
        arrays = {name: array.copy() for name, array in self.arrays().items()}
        return OnlineMixture(self.alphabet, self.settings, arrays)

    def learning(self, tokens: Array, counting: bool = True) -> Iterator[Array]:
        """Learn `tokens` piece by piece, giving what was predicted for each before it was seen."""
        if self.tree.used[TOKENS] + len(tokens) > MAX_TOKENS:
            raise EdgemixError(f"a model holds at most {MAX_TOKENS:,} tokens; use less text")
        levels, hashes = self._scratch()
        for block in blocks(len(tokens), _STEP_TOKENS):
            piece = read_only(tokens[block])
            self._make_room(len(piece), len(tokens) - block.start)
            out = np.empty(len(piece))
            kernels.learn(self.tree, self.rules, self._cursor, levels, hashes, piece, counting, out)
            yield out

    def learn(self, tokens: Array, counting: bool = True) -> Array:
        """`learning`, all at once. Without `counting`, only the odds move."""
        return np.concatenate([np.empty(0), *self.learning(tokens, counting)])

    def end_sentence(self) -> None:
        """Learn the end of a sentence that was left open."""
        if self._cursor[path.PATH + 1] != START:
            self.learn(np.array([END], np.int32))

    def probabilities(self, tokens: Array) -> Array:
        """Each token's probability, in a text that starts a sentence. Nothing is learned."""
        cursor, levels = self._place(np.array([END]))
        out, hashes = np.empty(len(tokens)), self._scratch()[1]
        kernels.score(self.tree, self.rules, cursor, levels, hashes, read_only(tokens), out)
        return out

    def tester(self, adapt: str) -> Callable[[Array], Array]:
        """What gives the probabilities of a test text's pieces. Adapting changes this mixture."""
        if adapt == "none":
            return self.probabilities
        self.end_sentence()
        if adapt == "all" and self.settings.recency:
            recency = Recency(self.alphabet)
            return lambda tokens: recency.blend(tokens, self.learn(tokens))
        return lambda tokens: self.learn(tokens, counting=adapt == "all")

    def next_probabilities(self, context: Array, words: Array) -> Array:
        """The probability of each of `words` after `context`, which opens with `END` for `<s>`."""
        out = np.empty(len(words))
        kernels.score_words(self.tree, self.rules, *self._place(context), read_only(words), out)
        return out

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        """The probability of each row's last word, when what came before the row is not known."""
        # The unknown word may have been seen, so its edge has the plain prior, not a learned one.
        rules = self.rules._replace(leans=self.rules.leans.copy())
        rules.leans[[discounting.size_row(depth, 0) for depth in range(rules.depth)]] = 1
        out = np.empty(len(rows))
        place = self._place(np.array([END]))
        kernels.score_ngrams(self.tree, rules, *place, read_only(rows), longest, out)
        return out

    def explain(self, context: Array, word: int) -> list[tuple[int, float, float]]:
        """From the root down, each node's visits, its prediction and its weight."""
        cursor, levels = self._place(context)
        last = kernels.predict_word(self.tree, self.rules, cursor, levels, word)[1]
        path.share_out(levels, last)
        visits = self.tree.nodes["visits"][levels["node"][: cursor[path.SEEN]]].tolist()
        columns = ([*visits, 0], levels["own"].tolist(), levels["weight"].tolist())
        return list(zip(*(column[: last + 1] for column in columns), strict=True))

    def _scratch(self) -> tuple[Array, Array]:
        return np.zeros(self.rules.depth + 2, path.LEVEL), np.zeros(kernels.HASHES_SHAPE, np.int64)

    def _place(self, context: Array) -> tuple[Array, Array]:
        cursor, levels = np.zeros(path.PATH + self.rules.depth + 2, np.int64), self._scratch()[0]
        context = read_only(context[-self.rules.depth - 1 :].astype(np.int32))
        kernels.move_to(self.tree, self.rules, cursor, levels, context)
        return cursor, levels

    def _make_room(self, now: int, in_all: int) -> None:
        """Have room for `now` tokens. What must grow is sized for `in_all`, as far as is known."""
        tree = self.tree
        tokens, nodes, entries, tails = tree.used.tolist()
        most = now * self.rules.depth  # At each depth, a token adds one entry and one node at most.
        if entries + most >= _FULLEST * len(tree.entries):
            slots = int((entries * self._growth(in_all) + most) / _ROOMY) + 2
            if slots > MAX_TOKENS:
                raise EdgemixError("the model has outgrown its limit; lower the depth")
            tree = with_slots(tree, slots)
            self._at_last_growth = (max(tokens, 1), max(entries, 1))
        if nodes + most > len(tree.nodes):
            ample = 2 * nodes + most + in_all * min(self.rules.depth, 10) // 20
            tree = tree._replace(nodes=_lengthened(tree.nodes, nodes, ample))
        if tails + now > len(tree.tails):
            tree = tree._replace(tails=_lengthened(tree.tails, tails, 2 * tails + in_all))
        self.tree = tree

    def _growth(self, coming: int) -> float:
        """How many times as many entries to expect, if they go on rising as a power of the text."""
        tokens, entries = (max(int(self.tree.used[what]), 1) for what in (TOKENS, ENTRIES))
        tokens_then, entries_then = self._at_last_growth
        power = math.log(entries / entries_then) / math.log(max(tokens / tokens_then, 1.01))
        whole = max((1 + coming / tokens) ** min(power, 1), 1.05)
        # Equal steps, so that the last guess is made neither early nor with much left to move.
        return whole ** (1 / math.ceil(math.log(whole, _MOST_GROWTH)))
