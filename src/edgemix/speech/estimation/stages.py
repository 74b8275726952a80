"""The stages of training. Each takes a model, or nothing, to a better one."""

from collections.abc import Sequence

import numpy as np

from edgemix.base.arrays import Array
from edgemix.speech.estimation.accumulators import Stats, TreeStats, Utterance
from edgemix.speech.hmm import gmm
from edgemix.speech.hmm.gmm import SILENCE_STATES, moments_of
from edgemix.speech.hmm.hmm_set import HmmSet, Tying, no_context, tied_states
from edgemix.speech.hmm.units import STATE, Units

_VARIANCE_FLOOR = 0.05  # of all the frames' variance
_QUIET_SHARE = 0.15
_MIN_TRANSITION = 0.01
_FALLBACK_FRAMES = 2.0


def _all_frames(data: Sequence[Utterance]) -> Array:
    """The summed moments of each utterance's quietest frames, and of all."""
    sums: Array = np.zeros((2, moments_of(data[0].features[:0]).shape[1]))
    for utterance in data:
        moments = moments_of(utterance.features[utterance.features[:, -1] > 0])
        quiet = np.argsort(moments[:, 1])[: 1 + int(_QUIET_SHARE * len(moments))]
        sums += [moments[quiet].sum(axis=0), moments.sum(axis=0)]
    return sums


def variance_floor(data: Sequence[Utterance]) -> Array:
    """The least variance that a Gaussian may have."""
    tiny = np.full(data[0].features.shape[1] - 1, 1e-4)
    return _VARIANCE_FLOOR * gmm.mean_and_variance(_all_frames(data), tiny)[1][1]


def flat_start(units: Units, data: Sequence[Utterance], floor: Array) -> HmmSet:
    """Every state starts as all the frames; only silence starts as the quiet ones."""
    sums = _all_frames(data)[(np.arange(units.bounds[-1]) >= SILENCE_STATES).astype(int)]
    return HmmSet(units, no_context(units), gmm.single(sums, floor), units.first_transitions())


def reestimated(model: HmmSet, sums: Stats, floor: Array) -> HmmSet:
    """Baum-Welch's update."""
    totals = sums.transitions.sum(axis=1, keepdims=True)
    shares = np.maximum(sums.transitions / np.maximum(totals, 1), _MIN_TRANSITION)
    shares = np.where(totals < 1, model.transitions, shares * (model.transitions > 0))
    return model._replace(
        gaussians=gmm.reestimated(model.gaussians, sums.gaussians, floor),
        transitions=shares / shares.sum(axis=1, keepdims=True),
    )


def tied(model: HmmSet, tying: Tying, stats: TreeStats, floor: Array) -> HmmSet:
    """New tied states, of one Gaussian each. One with no training frames stays as it was."""
    count = int(~min(tying.roots.min(), tying.leads.min(initial=0))) + 1
    sums = np.zeros((count, stats.halves.shape[2]))
    np.add.at(sums, tied_states(tying, stats.contexts), stats.sums)
    undivided = np.flatnonzero(tying.roots < 0)
    contexts = np.zeros((len(undivided), 4), int)
    contexts[:, STATE] = undivided
    before = model.gaussians.of_states(tied_states(model.tying, contexts))
    borrowed = np.add.reduceat(gmm.as_sums(before, _FALLBACK_FRAMES), before.bounds[:-1])
    sums[~tying.roots[undivided]] += borrowed[:, :-1]
    return model._replace(tying=tying, gaussians=gmm.single(sums, floor))
