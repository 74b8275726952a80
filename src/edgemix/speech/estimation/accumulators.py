"""Passes over the data, each of which accumulates statistics under the states' posteriors."""

import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.jit import allocating_kernel, kernel, stream_threads
from edgemix.speech.estimation import fmllr
from edgemix.speech.hmm.forward_backward import BEAM, Posteriors, forward_backward, prepare_hmms
from edgemix.speech.hmm.gmm import (
    Densities,
    add_row,
    densities,
    log_density,
    moments_of,
    new_responsibilities,
)
from edgemix.speech.hmm.graphs import PAUSE, Graph, GraphBuilder, Transcript
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.units import STATE, Units

Result = TypeVar("Result")
_BATCHES = 16  # Sums are taken batch by batch, in order, so any number of threads gives the same.


class Utterance(NamedTuple):
    """An utterance's features, and the pronunciations of each word of its transcript."""

    id: str
    speaker: str
    features: Array
    transcript: Transcript


class UtterancePosteriors(NamedTuple):
    """One utterance, with its graph and its state posteriors."""

    utterance: Utterance
    graph: Graph
    moments: Array
    posteriors: Posteriors


class Stats(NamedTuple):
    """The sufficient statistics of one Baum-Welch iteration."""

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
    model: Densities,
    posteriors: Posteriors,
    moments: Array,
    summed: Array,
    responsibilities: Array,
    sums: Array,
) -> None:
    """Add gamma_t(m) * (1, x_t, x_t squared) to the sums of each Gaussian m.

    gamma_t(m) is its state's posterior at frame t, times its responsibility. Both members of a
    product state get that state's whole posterior.
    """
    weights, start = np.zeros(len(model.bounds)), 0
    for stop in range(1, len(posteriors.frames) + 1):
        if stop < len(posteriors.frames) and posteriors.frames[stop] == posteriors.frames[start]:
            continue
        frame = posteriors.frames[start]
        for index in range(start, stop):
            for chain in range(2):  # No second member is -1, the spare cell.
                weights[posteriors.tied[posteriors.states[index], chain]] += posteriors.weights[
                    index
                ]
        for index in range(start, stop):
            for chain in range(2):
                state = posteriors.tied[posteriors.states[index], chain]
                if state >= 0 and weights[state] > 0:
                    log_density(model, state, moments, frame, responsibilities)
                    for row in range(model.bounds[state], model.bounds[state + 1]):
                        weight = weights[state] * responsibilities[row - model.bounds[state]]
                        if weight > 1e-5:
                            add_row(sums, row, weight, summed, frame)
                    weights[state] = 0
        start = stop


@kernel
def _add_by_row(posteriors: Posteriors, rows: Array, moments: Array, sums: Array) -> None:
    for index in range(len(posteriors.frames)):
        for chain in range(2):
            row = rows[posteriors.states[index], chain]
            if row >= 0:
                add_row(sums, row, posteriors.weights[index], moments, posteriors.frames[index])


class Accumulator:
    """Some utterances with their graphs. `transforms` adapts the features of the speakers in it."""

    def __init__(self, data: Sequence[Utterance], builder: GraphBuilder, threads: int = 1) -> None:
        self.data, self.builder, self._threads = data, builder, threads
        self.graphs = [builder.graph(utterance.transcript) for utterance in data]
        self.transforms: dict[str, Array] = {}
        self.normalised, self.beam = False, BEAM
        self.acoustic_scale = 1.0  # of each Gaussian's log density, when paths are found

    def only(self, data: Sequence[Utterance]) -> "Accumulator":
        """An accumulator over some of the utterances, which reuses their graphs."""
        graph_of = {own.id: graph for own, graph in zip(self.data, self.graphs, strict=True)}
        part = copy.copy(self)
        part.data, part.graphs, part.transforms = data, [graph_of[own.id] for own in data], {}
        return part

    def baum_welch(self, model: HmmSet, unadapted: bool = False) -> Stats:
        """With `unadapted`, the posteriors are of adapted features, and the sums of the others."""
        prepared = densities(model.gaussians)

        def summed(batch: Iterator[UtterancePosteriors]) -> tuple[Array, float, int]:
            sums, total, frames = np.zeros(prepared.coefficients.shape), 0.0, 0
            for utterance, _, moments, posteriors in batch:
                if len(posteriors.frames):
                    values = moments_of(utterance.features) if unadapted else moments
                    _accumulate(prepared, posteriors, moments, values, new_responsibilities(), sums)
                    total, frames = total + posteriors.log_likelihood, frames + len(moments)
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
        speakers = sorted({utterance.speaker for utterance in self.data})
        half_of = {
            utterance.id: (speakers.index(utterance.speaker) if len(speakers) > 3 else number) % 2
            for number, utterance in enumerate(self.data)
        }
        width = moments_of(self.data[0].features[:0]).shape[1]

        def summed(batch: Iterator[UtterancePosteriors]) -> Array:
            sums = np.zeros((2 * len(keys), width))
            for utterance, graph, moments, posteriors in batch:
                rows = 2 * np.searchsorted(keys, keys_of(graph)) + half_of[utterance.id]
                _add_by_row(
                    posteriors, np.where(graph.contexts[..., STATE] < 0, -1, rows), moments, sums
                )
            return sums

        halves = np.zeros((len(keys), 2, width))
        for part, _ in self._batches(model, summed):
            halves += part.reshape(halves.shape)
        aligned = halves[:, :, 0].sum(axis=1) > 0.1
        return TreeStats(
            keys.view(np.int16).reshape(-1, 4)[aligned].astype(int), halves[aligned, :, :-1]
        )

    def adapt(self, model: HmmSet, aligner: HmmSet | None = None) -> None:
        """Find each speaker's transform for `model`, from its alignment or from `aligner`'s."""
        aligner = aligner or model
        prepared, aligner_densities = densities(model.gaussians), densities(aligner.gaussians)

        def summed(batch: Iterator[UtterancePosteriors]) -> dict[str, Array]:
            sums: dict[str, Any] = {}
            for utterance, _, moments, posteriors in batch:
                path = posteriors.tied[posteriors.states, 0]
                more = fmllr.statistics(
                    aligner_densities, prepared, path, moments, utterance.features
                )
                sums[utterance.speaker] = sums.get(utterance.speaker, 0) + more
            return sums

        totals: dict[str, Any] = {}
        transforms = {}
        last = {utterance.speaker: number for number, utterance in enumerate(self.data)}
        batches = self._batches(aligner, summed, viterbi=True)
        for block, (part, _) in zip(self._blocks(), batches, strict=True):
            totals |= {speaker: totals.get(speaker, 0) + sums for speaker, sums in part.items()}
            for speaker in [speaker for speaker in totals if last[speaker] < block.stop]:
                transforms[speaker] = fmllr.transform(totals.pop(speaker))
        self.transforms = {
            speaker: matrix for speaker, matrix in transforms.items() if matrix is not None
        }

    def each(
        self,
        model: HmmSet,
        measure: Callable[[UtterancePosteriors], Result],
        viterbi: bool = True,
    ) -> list[Result]:
        """Apply `measure` to each utterance's best path, or without `viterbi` to its posteriors."""
        batches = self._batches(model, lambda batch: list(map(measure, batch)), viterbi)
        return [result for part, _ in batches for result in part]

    def _blocks(self) -> list[slice]:
        return list(blocks(len(self.data), max(-(-len(self.data) // _BATCHES), 1)))

    def _batches(
        self,
        model: HmmSet,
        reduce: Callable[[Iterator[UtterancePosteriors]], Result],
        viterbi: bool = False,
    ) -> Iterator[tuple[Result, Array]]:
        prepared = prepare_hmms(model, self.builder, self.normalised)
        prepared.densities.coefficients[:] *= self.acoustic_scale

        def aligned(index: int, moves: Array) -> UtterancePosteriors:
            utterance, graph = self.data[index], self.graphs[index]
            moments = moments_of(
                fmllr.adapted(utterance.features, self.transforms.get(utterance.speaker))
            )
            posteriors = forward_backward(
                model, prepared, graph, moments, viterbi=viterbi, beam=self.beam, move_counts=moves
            )
            return UtterancePosteriors(utterance, graph, moments, posteriors)

        def reduced(block: slice) -> tuple[Result, Array]:
            moves = np.zeros(len(prepared.moves))
            return reduce(aligned(index, moves) for index in range(block.start, block.stop)), moves

        return stream_threads(reduced, self._blocks(), self._threads)


def word_spans(aligned: UtterancePosteriors, units: Units) -> list[list[tuple[int, int, int]]]:
    """For each word of a best path, each of its units with its first frame and the one after."""
    states = aligned.posteriors.states
    numbers, words = aligned.graph.contexts[states, 0, STATE], aligned.graph.words[states]
    owners = np.searchsorted(units.bounds, numbers, side="right") - 1
    # The same unit twice in a word shows as a step back among its states.
    opens = (np.diff(owners) != 0) | (np.diff(words) != 0) | (np.diff(numbers) < 0)
    spans = pairwise([0, *(np.flatnonzero(opens) + 1).tolist(), len(states)] if len(states) else [])
    by_word = groupby(spans, lambda span: words[span[0]])
    return [[(int(owners[a]), a, b) for a, b in own] for word, own in by_word if word != PAUSE]
