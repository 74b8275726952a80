"""Passes over the training data, each of which sums something under the states' posteriors."""

import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.jit import allocating_kernel, kernel, stream_threads
from edgemix.speech.estimation import fmllr
from edgemix.speech.hmm.forward_backward import BEAM, Posteriors, posteriors, scorer
from edgemix.speech.hmm.gmm import (
    Densities,
    add_row,
    densities,
    log_density,
    moments_of,
    new_shares,
)
from edgemix.speech.hmm.graphs import PAUSE, Graph, GraphBuilder, Transcript
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.units import STATE, Units

Result = TypeVar("Result")
_BATCHES = 16  # Sums are taken batch by batch, in order, so any number of threads gives the same.
_FIT_STRIDE = 4


class Utterance(NamedTuple):
    """An utterance to learn from."""

    id: str
    speaker: str
    features: Array
    transcript: Transcript


class UtterancePosteriors(NamedTuple):
    """One utterance in a pass."""

    spoken: Utterance
    graph: Graph
    moments: Array
    found: Posteriors


class Stats(NamedTuple):
    """What Baum-Welch needs."""

    gaussians: Array
    transitions: Array
    log_likelihood: float
    frames: int


class TreeStats(NamedTuple):
    """Each context that was seen, and its frames' moments in each half of the utterances."""

    contexts: Array
    halves: Array

    @property
    def sums(self) -> Array:
        """Both halves together."""
        return self.halves.sum(axis=1)


@allocating_kernel
def _accumulate(
    model: Densities, found: Posteriors, moments: Array, summed: Array, shares: Array, sums: Array
) -> None:
    """Both members of a product state get its whole posterior."""
    weights, start = np.zeros(len(model.bounds)), 0
    for stop in range(1, len(found.frames) + 1):
        if stop < len(found.frames) and found.frames[stop] == found.frames[start]:
            continue
        frame = found.frames[start]
        for index in range(start, stop):
            for chain in range(2):  # No second member is -1, the spare cell.
                weights[found.tied[found.states[index], chain]] += found.weights[index]
        for index in range(start, stop):
            for chain in range(2):
                state = found.tied[found.states[index], chain]
                if state >= 0 and weights[state] > 0:
                    log_density(model, state, moments, frame, shares)
                    for row in range(model.bounds[state], model.bounds[state + 1]):
                        weight = weights[state] * shares[row - model.bounds[state]]
                        if weight > 1e-5:
                            add_row(sums, row, weight, summed, frame)
                    weights[state] = 0
        start = stop


@kernel
def _add_by_row(found: Posteriors, rows: Array, moments: Array, sums: Array) -> None:
    for index in range(len(found.frames)):
        for chain in range(2):
            row = rows[found.states[index], chain]
            if row >= 0:
                add_row(
                    sums,
                    row,
                    found.weights[index],
                    moments,
                    found.frames[index],
                )


@kernel
def _shortfall(model: Densities, found: Posteriors, moments: Array, shares: Array) -> float:
    total, count = 0.0, 0
    for frame in range(0, len(found.frames), _FIT_STRIDE):
        best = -np.inf
        for state in range(len(model.bounds) - 1):
            best = max(best, log_density(model, state, moments, frame, shares))
        total += best - log_density(
            model, found.tied[found.states[frame], 0], moments, frame, shares
        )
        count += moments[frame, 0] != 0
    return total / max(count, 1)


class Accumulator:
    """Some utterances with their graphs. `transforms` adapts the features of the speakers in it."""

    def __init__(self, data: Sequence[Utterance], builder: GraphBuilder, threads: int = 1) -> None:
        self.data, self.builder, self._threads = data, builder, threads
        self.graphs = [builder.graph(spoken.transcript) for spoken in data]
        self.transforms: dict[str, Array] = {}
        self.normalised, self.beam = False, BEAM

    def only(self, data: Sequence[Utterance]) -> "Accumulator":
        """The same, over some of the utterances."""
        part, graph_of = (
            copy.copy(self),
            {s.id: g for s, g in zip(self.data, self.graphs, strict=True)},
        )
        part.data, part.graphs, part.transforms = data, [graph_of[spoken.id] for spoken in data], {}
        return part

    def baum_welch(self, model: HmmSet, unadapted: bool = False) -> Stats:
        """With `unadapted`, the posteriors are of adapted features, and the sums of the others."""
        ready = densities(model.gaussians)

        def summed(batch: Iterator[UtterancePosteriors]) -> tuple[Array, float, int]:
            sums, total, frames = np.zeros(ready.coefficients.shape), 0.0, 0
            for spoken, _, moments, found in batch:
                if len(found.frames):
                    values = moments_of(spoken.features) if unadapted else moments
                    _accumulate(ready, found, moments, values, new_shares(), sums)
                    total, frames = total + found.log_likelihood, frames + len(moments)
            return sums, total, frames

        totals: list[Any] = [0, 0, 0, 0]
        for part, moves in self._batches(model, summed):
            totals = [total + more for total, more in zip(totals, (*part, moves), strict=True)]
        return Stats(totals[0], self.builder.transition_counts(totals[3]), totals[1], totals[2])

    def by_context(self, model: HmmSet) -> TreeStats:
        """The statistics from which states are tied."""

        def keys_of(graph: Graph) -> Array:
            return graph.contexts.view(np.int64)[..., 0]

        keys = np.unique(np.concatenate([np.unique(keys_of(graph)) for graph in self.graphs]))
        # Halves are by speaker where there are enough, since a new speaker is the real test.
        speakers = sorted({spoken.speaker for spoken in self.data})
        half_of = {
            spoken.id: (speakers.index(spoken.speaker) if len(speakers) > 3 else number) % 2
            for number, spoken in enumerate(self.data)
        }
        width = moments_of(self.data[0].features[:0]).shape[1]

        def summed(batch: Iterator[UtterancePosteriors]) -> Array:
            sums = np.zeros((2 * len(keys), width))
            for spoken, graph, moments, found in batch:
                rows = 2 * np.searchsorted(keys, keys_of(graph)) + half_of[spoken.id]
                _add_by_row(
                    found, np.where(graph.contexts[..., STATE] < 0, -1, rows), moments, sums
                )
            return sums

        halves = np.zeros((len(keys), 2, width))
        for part, _ in self._batches(model, summed):
            halves += part.reshape(halves.shape)
        seen = halves[:, :, 0].sum(axis=1) > 0.1
        return TreeStats(keys.view(np.int16).reshape(-1, 4)[seen].astype(int), halves[seen, :, :-1])

    def adapt(self, model: HmmSet, aligner: HmmSet | None = None) -> None:
        """Find each speaker's transform for `model`, from its alignment or from `aligner`'s."""
        ready, judge = densities(model.gaussians), densities((aligner or model).gaussians)

        def summed(batch: Iterator[UtterancePosteriors]) -> dict[str, Array]:
            sums: dict[str, Any] = {}
            for spoken, _, moments, found in batch:
                path = found.tied[found.states, 0]
                more = fmllr.statistics(judge, ready, path, moments, spoken.features)
                sums[spoken.speaker] = sums.get(spoken.speaker, 0) + more
            return sums

        totals: dict[str, Any] = {}
        transforms = {}
        last = {spoken.speaker: number for number, spoken in enumerate(self.data)}
        batches = self._batches(aligner or model, summed, best_only=True)
        for block, (part, _) in zip(self._blocks(), batches, strict=True):
            totals |= {speaker: totals.get(speaker, 0) + sums for speaker, sums in part.items()}
            for speaker in [speaker for speaker in totals if last[speaker] < block.stop]:
                transforms[speaker] = fmllr.transform(totals.pop(speaker))
        self.transforms = {
            speaker: found for speaker, found in transforms.items() if found is not None
        }

    def each(
        self,
        model: HmmSet,
        measure: Callable[[UtterancePosteriors], Result],
        best_only: bool = True,
    ) -> list[Result]:
        """Something about each utterance's best path, or its posteriors."""
        batches = self._batches(model, lambda batch: list(map(measure, batch)), best_only)
        return [result for part, _ in batches for result in part]

    def misfits(self, model: HmmSet) -> Array:
        """How many nats a frame each transcript's states fall short of the best of all states."""
        ready = densities(model.gaussians)

        def misfit(seen: UtterancePosteriors) -> float:
            fits = len(seen.found.frames)
            return _shortfall(ready, seen.found, seen.moments, new_shares()) if fits else np.inf

        return np.array(self.each(model, misfit))

    def _blocks(self) -> list[slice]:
        return list(blocks(len(self.data), max(-(-len(self.data) // _BATCHES), 1)))

    def _batches(
        self,
        model: HmmSet,
        digest: Callable[[Iterator[UtterancePosteriors]], Result],
        best_only: bool = False,
    ) -> Iterator[tuple[Result, Array]]:
        ready = scorer(model, self.builder, self.normalised)

        def seen(index: int, moves: Array) -> UtterancePosteriors:
            spoken, graph = self.data[index], self.graphs[index]
            moments = moments_of(
                fmllr.adapted(spoken.features, self.transforms.get(spoken.speaker))
            )
            found = posteriors(
                model, ready, graph, moments, best_only=best_only, beam=self.beam, move_counts=moves
            )
            return UtterancePosteriors(spoken, graph, moments, found)

        def digested(block: slice) -> tuple[Result, Array]:
            moves = np.zeros(len(ready.moves))
            return digest(seen(index, moves) for index in range(block.start, block.stop)), moves

        return stream_threads(digested, self._blocks(), self._threads)


def word_spans(seen: UtterancePosteriors, units: Units) -> list[list[tuple[int, int, int]]]:
    """For each word of a best path, each of its units with its first frame and the one after."""
    states = seen.found.states
    numbers, words = seen.graph.contexts[states, 0, STATE], seen.graph.words[states]
    owners = np.searchsorted(units.bounds, numbers, side="right") - 1
    # The same unit twice in a word shows as a step back among its states.
    opens = (np.diff(owners) != 0) | (np.diff(words) != 0) | (np.diff(numbers) < 0)
    spans = pairwise([0, *(np.flatnonzero(opens) + 1).tolist(), len(states)] if len(states) else [])
    by_word = groupby(spans, lambda span: words[span[0]])
    return [[(int(owners[a]), a, b) for a, b in own] for word, own in by_word if word != PAUSE]
