"""A first model from long recordings, good enough to cut them into short utterances.

From a plain flat start, minutes of speech settle many seconds away from their words. Two things
prevent that here. Quiet stretches are pinned to silence, which anchors the words between them. And
the densities are flattened at first, and sharpened step by step (deterministic annealing).
"""

from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np
from scipy import ndimage

from edgemix.speech.estimation import stages
from edgemix.speech.estimation.accumulators import Accumulator, Utterance
from edgemix.speech.estimation.recipe import Trainer
from edgemix.speech.estimation.segmentation import Segmenter
from edgemix.speech.features.diarisation import LONG_FRAMES
from edgemix.speech.features.extraction import SkippedUtterances, UtteranceFeatures
from edgemix.speech.features.mfcc import HAS_SIGNAL
from edgemix.speech.hmm import gmm
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.units import NEXT, STAY, Units

_SEED_FRAMES = 90_000
_SCALES = np.geomspace(0.02, 0.2, 20)  # of the log densities, at each iteration
_BEAMS = np.geomspace(15, 80, len(_SCALES))  # Flat densities leave many states within a beam.
_QUIET, _SMOOTHING, _MIN_PAUSE = -0.7, 5, 15  # normalised log energy; frames; frames


def _without_pauses(utterance: Utterance) -> Utterance:
    """Its quiet stretches become digital silence."""
    quiet = ndimage.uniform_filter1d(utterance.features[:, 0], _SMOOTHING) < _QUIET
    pauses = ndimage.binary_opening(quiet, np.ones(_MIN_PAUSE))
    return utterance._replace(features=utterance.features * ~pauses[:, None])


def annealed(
    units: Units, data: Sequence[Utterance], threads: int, on_iteration: Callable[[], object]
) -> HmmSet:
    """Monophones of one Gaussian each. All share a variance, whose inflation flattens them."""
    floor = stages.variance_floor(data)
    model, data = stages.flat_start(units, data, floor), list(map(_without_pauses, data))
    # The beam must follow the transcript at the speakers' own pace.
    states = sum(units.phone_states[p] for u in data for word in u.transcript for p in word[0])
    pace = np.clip(states / max(sum(u.features[:, HAS_SIGNAL].sum() for u in data), 1), 0.05, 0.9)
    model.transitions[:, [STAY, NEXT]] = 1 - pace, pace
    accumulator = Accumulator(data, GraphBuilder(units, False), threads)
    gaussians, variance = model.gaussians, model.gaussians.variances[-1]
    for scale, beam in zip(_SCALES, _BEAMS.tolist(), strict=True):
        accumulator.beam = beam
        flat = gaussians._replace(variances=np.tile(variance / scale, (len(gaussians.means), 1)))
        sums = accumulator.baum_welch(model._replace(gaussians=flat)).gaussians
        gaussians = gmm.reestimated(gaussians, sums, floor)
        variance = np.average(gaussians.variances, axis=0, weights=sums[:, 0] + 1e-6)
        on_iteration()
    return model._replace(gaussians=gaussians)


def short_utterances(
    extracted: Sequence[UtteranceFeatures],
    segmenter: Segmenter,
    units: Units,
    skipped: SkippedUtterances,
    on_iteration: Callable[[], object],
) -> list[UtteranceFeatures]:
    """The training data, with each long recording cut up. The shortest ones train the cutter."""
    if all(len(own.features) <= LONG_FRAMES for own in extracted):
        return list(extracted)

    def cut(
        some: Sequence[UtteranceFeatures], model: HmmSet, lost: SkippedUtterances
    ) -> list[UtteranceFeatures]:
        return [piece for own in segmenter.pieces(some, model, lost).values() for piece in own]

    ordered = sorted(extracted, key=lambda own: len(own.features))
    totals = accumulate(len(own.features) for own in ordered)
    seed = ordered[: 1 + sum(total < _SEED_FRAMES for total in totals)]
    model = annealed(units, segmenter.utterances(seed), segmenter.threads, on_iteration)
    if pieces := cut(seed, model, SkippedUtterances(len(seed))):
        data = segmenter.utterances(pieces)
        model = Trainer(units, data, segmenter.threads, on_iteration).monophones()
    return cut(extracted, model, skipped)
