"""The decoder's network: a prefix tree of all pronunciations, with contexts across words.

A junction stands between two phones, the last of one word and the first of the next. From it the
tree leads to each word's last unit, where the word becomes known. That unit fans out, by the phone
that follows, to junctions again. The language model is no part of this: tokens carry its state.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.counting import offsets
from edgemix.speech.hmm.hmm_set import HmmSet, tied_states
from edgemix.speech.hmm.units import ALONE, FIRST, INNER, LAST, LEFT, PLACE, RIGHT, SILENCE, STATE

# A node is a tied state, or takes no frame and is one of these. No arc joins two of one kind.
BRANCH, FAN = -1, -2
NO_WORD = -1
# A rare word's cost enters the look-ahead phone by phone, as the sound makes up for it. In nats:
FIRST_PHONE_COST, _COST_A_PHONE = 5.0, 2.5


class Network(NamedTuple):
    """Only arcs from a `BRANCH` to a `FAN` have a word: the number of one of the chains."""

    kinds: Array
    unigrams: Array  # the best unigram ln p of the words that a node still leads to
    spans: Array  # those words' first rank, and the one after their last; equal for none
    floors: Array  # the lowest look-ahead that a node is given
    ranked: Array  # the chains' numbers, in the tree's order
    is_final: Array
    starts: Array
    bounds: Array  # where each node's arcs begin
    targets: Array
    weights: Array
    words: Array


class _Reach(NamedTuple):
    """The words that a node leads to, and the units that lie behind it."""

    unigram: float = 0.0
    first: int = 0
    stop: int = 0
    depth: int = 0


_KNOWN = _Reach()  # after a word is known, and in a pause


class _Builder:
    def __init__(self, model: HmmSet, chains: Sequence[tuple[int, ...]]) -> None:
        self._model, self._units = model, model.units
        self._logs = np.log(np.maximum(model.transitions, 1e-300)).tolist()
        self._moves = [model.units.moves(unit) for unit in range(len(model.units.parts))]
        self.kinds: list[int] = []
        self.reach: list[_Reach] = []
        self.arcs: list[tuple[int, int, float, int]] = []
        self._named: dict[Hashable, int] = {}
        self._fans: dict[tuple[int, int, int], int] = {}
        # From a source, the branches that a unit with certain tied states leads to.
        self._onward: dict[tuple[int, int, tuple[int, ...]], list[int]] = defaultdict(list)
        parts, self._has_context = model.units.parts, model.in_context
        self.lefts = sorted(
            {SILENCE, *(self.context_phone(parts[chain[-1]][-1]) for chain in chains)}
        )
        self.rights = sorted(
            {SILENCE, *(self.context_phone(parts[chain[0]][0]) for chain in chains)}
        )

    def context_phone(self, phone: int) -> int:
        """To monophones all neighbours are alike, so that two junctions serve for all."""
        return phone if self._has_context else min(phone, 1)

    def node(self, name: Hashable, kind: int = BRANCH, reach: _Reach = _KNOWN) -> tuple[int, bool]:
        """The node of that name, and whether it is new."""
        is_new = name not in self._named
        if is_new:
            self._named[name] = len(self.kinds)
            self.kinds.append(kind)
            self.reach.append(reach)
        return self._named[name], is_new

    def junction(self, left: int, right: int) -> int:
        return self.node(("junction", left, right))[0]

    def tied(self, unit: int, lefts: Sequence[int], rights: Sequence[int], place: int) -> Array:
        """A unit's tied states, by left and right phone."""
        contexts = np.empty((len(lefts), len(rights), len(self._units.states(unit)), 4), np.int32)
        contexts[..., STATE], contexts[..., PLACE] = self._units.states(unit), place
        contexts[..., LEFT], contexts[..., RIGHT] = (
            np.array(lefts)[:, None, None],
            np.array(rights)[:, None],
        )
        return tied_states(self._model.tying, contexts)

    def hmm(
        self, unit: int, states: Sequence[int], exits: tuple[int, ...], reach: _Reach = _KNOWN
    ) -> int:
        """The first node of a unit's HMM. HMMs with the same future share its nodes."""
        states, size = tuple(states), len(states)
        if (first := self._named.get((unit, states, exits))) is not None:
            return first
        nodes = [self.node((unit, states[at:], exits), states[at], reach) for at in range(size)]
        for at, move in self._moves[unit]:
            if nodes[at][1]:
                weight = self._logs[self._units.bounds[unit] + at][move]
                targets = exits if at + move == size else [nodes[at + move][0]]
                self.arcs += [(nodes[at][0], target, weight, NO_WORD) for target in targets]
        return nodes[0][0]

    def fans(self, unit: int, lefts: Sequence[int], place: int) -> list[int]:
        """For each left phone, the node from which a word's last unit fans out."""
        if any((unit, left, place) not in self._fans for left in lefts):
            last = self.context_phone(self._units.parts[unit][-1])
            for left, table in zip(lefts, self.tied(unit, lefts, self.rights, place), strict=True):
                fan, is_new = self.node((unit, table.tobytes()), FAN)
                self._fans[unit, left, place] = fan
                alike = defaultdict(list)
                for right, states in (
                    zip(self.rights, table.tolist(), strict=True) if is_new else ()
                ):
                    alike[tuple(states)].append(self.junction(last, right))
                self.arcs += [
                    (fan, self.hmm(unit, s, tuple(to)), 0.0, NO_WORD) for s, to in alike.items()
                ]
        return [self._fans[unit, left, place] for left in lefts]

    def _prefix(self, units: tuple[int, ...], unigram: float, rank: int) -> tuple[int, bool]:
        """The branch before the last of `units`, which now leads to one more word."""
        own = _Reach(unigram, rank, rank + 1, len(units) - 1)
        branch, is_new = self.node(("prefix", units), BRANCH, own)
        best, first, stop, depth = self.reach[branch]
        if not first <= rank < stop:
            self.reach[branch] = _Reach(best, min(first, rank), max(stop, rank + 1), depth)
        return branch, is_new

    def add(self, number: int, chain: tuple[int, ...], unigram: float, rank: int) -> None:
        """Add a pronunciation. The likeliest come first, so a new node's unigram is final."""
        first = self.context_phone(self._units.parts[chain[0]][0])
        lefts, sources = self.lefts, []
        for at in range(len(chain)):
            is_last = at + 1 == len(chain)
            branch, is_new = (0, True) if is_last else self._prefix(chain[: at + 2], unigram, rank)
            if is_new and at == 0:
                sources = [self.junction(left, first) for left in lefts]
            if is_last:
                fans = self.fans(chain[at], lefts, LAST if at else ALONE)
                self.arcs += [
                    (source, fan, 0.0, number) for source, fan in zip(sources, fans, strict=True)
                ]
            elif is_new:
                tied = self.tied(chain[at], lefts, chain[at + 1 : at + 2], INNER if at else FIRST)
                for source, states in zip(sources, tied[:, 0].tolist(), strict=True):
                    self._onward[source, chain[at], tuple(states)].append(branch)
            lefts, sources = [chain[at]], [branch]

    def join_branches(self) -> None:
        """Pronunciations share an HMM for as long as their next phones tie its states alike."""
        for (source, unit, states), branches in self._onward.items():
            unigrams, firsts, stops, depths = zip(*(self.reach[b] for b in branches), strict=True)
            reach = _Reach(unigrams[0], min(firsts), max(stops), depths[0] - 1)
            first = self.hmm(unit, states, tuple(branches), reach)
            self.arcs.append((source, first, 0.0, NO_WORD))


def network(model: HmmSet, chains: Sequence[tuple[int, ...]], unigrams: Array) -> Network:
    """The network for some chains of units, each with its word's unigram ln p."""
    builder = _Builder(model, chains)
    ranked = np.array(sorted(range(len(chains)), key=chains.__getitem__), np.int32)
    ranks = np.argsort(ranked).tolist()
    for number in np.argsort(-unigrams, kind="stable").tolist():
        builder.add(number, chains[number], float(unigrams[number]), ranks[number])
    builder.join_branches()
    after_pause = [builder.junction(SILENCE, right) for right in builder.rights[1:]]
    end = builder.node("end")[0]
    pause = builder.hmm(
        SILENCE,
        builder.tied(SILENCE, [SILENCE], [SILENCE], ALONE).ravel().tolist(),
        (*after_pause, end),
    )
    before_pause = [builder.junction(left, SILENCE) for left in builder.lefts]
    builder.arcs += [(junction, pause, 0.0, NO_WORD) for junction in before_pause]
    is_final = np.zeros(len(builder.kinds), np.bool_)
    is_final[[end, *before_pause]] = True
    arcs = np.array(builder.arcs)
    arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
    sources, targets, words = arcs[:, [0, 1, 3]].T.astype(np.int32, order="C")
    reach = np.array(builder.reach)
    return Network(
        np.array(builder.kinds, np.int32),
        reach[:, 0].astype(np.float32),
        reach[:, 1:3].astype(np.int32),
        -(FIRST_PHONE_COST + _COST_A_PHONE * reach[:, 3]).astype(np.float32),
        ranked,
        is_final,
        np.array([before_pause[0], *after_pause], np.int32),
        offsets(np.bincount(sources, minlength=len(is_final))),
        targets,
        arcs[:, 2].astype(np.float32),
        words,
    )
