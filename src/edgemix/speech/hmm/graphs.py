"""An utterance's HMM: its words' pronunciations in turn, with optional silence between them.

A word with a long unit has two chains of states. How they enter the graph is all that tells the
ways of training apart: one of them, either of them, or both at once as a product HMM.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.counting import offsets
from edgemix.base.jit import kernel
from edgemix.speech.hmm.units import SILENCE, Pronunciation, Units

Transcript = Sequence[Sequence[Pronunciation]]  # each word's variants
PAUSE = -1  # the word of a silent state
_NO_CONTEXT = (-1, 0, 0, 0)
_Chains = tuple[tuple[int, ...], ...]  # one chain of units, or the two of a product


class Graph(NamedTuple):
    """States in an order that no arc goes back in. An arc to `len(words)` ends the utterance."""

    contexts: Array  # by state and chain; a state of one chain has -1 as its second STATE
    words: Array  # each state's word, by its place in the transcript
    starts: Array
    bounds: Array  # where each state's arcs begin
    targets: Array
    moves: Array  # each arc's row in `GraphBuilder.moves`
    remaining: Array  # the fewest frames from each state to the end, its own included


class _Shape(NamedTuple):
    """A word's states and arcs, whatever its neighbours."""

    members: Array  # by state and chain: a place in that chain
    arcs: Array  # rows of source, target and move
    exits: list[tuple[int, int]]  # source and move


@kernel
def _fill_remaining(bounds: Array, targets: Array, remaining: Array) -> None:
    for state in range(len(bounds) - 2, -1, -1):
        for arc in range(bounds[state], bounds[state + 1]):
            remaining[state] = min(remaining[state], remaining[targets[arc]] + 1)


class GraphBuilder:
    """Builds graphs that share one table of moves.

    `form` says how a word with a long unit appears, and `width` how far a product's chains may
    drift apart. Without `in_context`, a word needs no copy for each of its possible neighbours.
    """

    def __init__(self, units: Units, in_context: bool, form: str = "short", width: int = 1) -> None:
        self._units, self._in_context, self._form, self._width = units, in_context, form, width
        self._shapes: dict[_Chains, _Shape] = {}
        self._contexts: dict[tuple[_Chains, int, int], Array] = {}
        # Rows of a source, and each chain's transition as an index into the flat table, or -1.
        self._moves: list[tuple[int, ...]] = []

    def move_probabilities(self, transitions: Array) -> Array:
        """A product's are its members' multiplied, and renormalised over the moves it allows."""
        moves = np.array(self._moves)
        weights = np.append(transitions, 1.0)[moves[:, 1:]].prod(axis=1)
        return weights / np.bincount(moves[:, 0], weights)[moves[:, 0]]

    def transition_counts(self, move_counts: Array) -> Array:
        """How often each state of each unit made each move."""
        members, size = np.array(self._moves)[:, 1:].ravel(), 3 * self._units.bounds[-1]
        return np.bincount(members + 1, move_counts.repeat(2), size + 1)[1:].reshape(-1, 3)

    def graph(self, transcript: Transcript) -> Graph:
        """The HMM for some words."""
        contexts: list[Array] = []
        words, bases, inner = [], [0], []
        links: list[tuple[int, int, int]] = []
        starts: list[int] = []

        def add(
            chains: _Chains, word: int, left: int, right: int, entering: list[tuple[int, int]]
        ) -> list[tuple[int, int]]:
            """Put a copy of a word in. Takes the exits that lead to it, and gives its own."""
            shape, base = self._shape(chains), bases[-1]
            contexts.append(self._contexts_of(chains, left, right))
            words.append(word)
            inner.append(shape.arcs)
            bases.append(base + len(shape.members))
            links.extend((source, base, move) for source, move in entering if source >= 0)
            starts.extend(base for source, _ in entering if source < 0)
            return [(base + source, move) for source, move in shape.exits]

        edge = (lambda phone: phone) if self._in_context else (lambda _: SILENCE)
        # The exits so far, by the phone that they leave and the one that they expect.
        waiting = {(SILENCE, SILENCE): [(-1, 0)]}
        for place, variants in enumerate([*transcript, ()]):
            before_pause = [
                e for (_, right), exits in waiting.items() if right == SILENCE for e in exits
            ]
            after_pause = add(((SILENCE,),), PAUSE, SILENCE, SILENCE, before_pause)
            if place == 0:  # The start, like a pause, may be followed by any phone.
                waiting, after_pause = {}, [*after_pause, (-1, 0)]
            following = transcript[place + 1] if place + 1 < len(transcript) else ()
            rights = sorted({SILENCE, *(edge(phones[0]) for phones in following)})
            leaving: dict[tuple[int, int], list[tuple[int, int]]] = {}
            for phones in variants:
                entries = {
                    left: exits
                    for (left, right), exits in waiting.items()
                    if right == edge(phones[0])
                }
                entries[SILENCE] = entries.get(SILENCE, []) + after_pause
                for chains, left, right in product(self._forms(phones), entries, rights):
                    exits = add(chains, place, left, right, entries[left])
                    leaving.setdefault((edge(phones[-1]), right), []).extend(exits)
            waiting = leaving
        size = bases[-1]
        links += [
            (source, size, move) for source, move in before_pause + after_pause if source >= 0
        ]
        shifts = np.repeat(bases[:-1], [len(arcs) for arcs in inner])[:, None] * [1, 1, 0]
        arcs = np.concatenate([np.concatenate(inner) + shifts, links]).astype(np.int32)
        sources, targets, moves = arcs[np.argsort(arcs[:, 0], kind="stable")].T.copy()
        bounds = offsets(np.bincount(sources, minlength=size))
        remaining = np.append(np.full(size, 2**30), 0).astype(np.int32)
        _fill_remaining(bounds, targets, remaining)
        owners = np.repeat(words, np.diff(bases)).astype(np.int32)
        return Graph(
            np.concatenate(contexts), owners, np.array(starts), bounds, targets, moves, remaining
        )

    def _forms(self, phones: Pronunciation) -> list[_Chains]:
        if phones not in self._units.long_unit or self._form == "short":
            return [(phones,)]
        long = (self._units.long_unit[phones],)
        forms: dict[str, list[_Chains]] = {
            "long": [(long,)],
            "both": [(phones,), (long,)],
            "paired": [(phones, long)],
        }
        return forms[self._form]

    def _contexts_of(self, chains: _Chains, left: int, right: int) -> Array:
        if (key := (chains, left, right)) not in self._contexts:
            members = self._shape(chains).members
            table = self._contexts[key] = np.empty((len(members), 2, 4), np.int16)
            table[:] = _NO_CONTEXT
            for column, chain in enumerate(chains):
                table[:, column] = np.array(self._units.contexts(chain, left, right))[
                    members[:, column]
                ]
        return self._contexts[key]

    def _steps(self, chain: tuple[int, ...]) -> list[list[tuple[int, int]]]:
        """For each state of a chain, the places that it may go to, each with its transition."""
        steps: list[list[tuple[int, int]]] = []
        for unit in chain:
            states, first = self._units.states(unit), len(steps)
            steps += [[] for _ in states]
            for at, move in self._units.moves(unit):
                steps[first + at].append((first + at + move, 3 * states[at] + move))
        return steps

    def _shape(self, chains: _Chains) -> _Shape:
        if chains not in self._shapes:
            steps = [self._steps(chain) for chain in chains]
            size = len(steps[0])
            near = (
                p
                for p in product(range(size), repeat=len(chains))
                if max(p) - min(p) <= self._width
            )
            number = {places: n for n, places in enumerate(near)}
            arcs, exits = [], []
            for places, source in number.items():
                group = len(self._moves)
                for step in product(*(own[at] for own, at in zip(steps, places, strict=True))):
                    to, transitions = zip(*step, strict=True)
                    if to in number:
                        arcs.append((source, number[to], len(self._moves)))
                    elif min(to) == size:  # The chains leave together.
                        exits.append((source, len(self._moves)))
                    else:
                        continue
                    self._moves.append((group, *transitions, -1)[:3])
            self._shapes[chains] = _Shape(np.array(list(number)), np.array(arcs), exits)
        return self._shapes[chains]
