"""Finding the utterances that cannot be aligned, and those whose transcript is not theirs.

A transcript's best path is compared with a free choice among all the states at each frame.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.speech.estimation.accumulators import Accumulator, Utterance, UtterancePosteriors
from edgemix.speech.features.extraction import SkippedUtterances, UtteranceFeatures
from edgemix.speech.features.mfcc import HAS_SIGNAL, STEP_SECONDS
from edgemix.speech.hmm.gmm import (
    SILENCE_STATES,
    Densities,
    densities,
    log_density,
    new_responsibilities,
)
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units

LONGEST_MINUTES = 10
MISMATCH = "its transcript fits it far worse than usual, and may be another recording's"
NO_SPEECH = "it holds only steady noise, and no speech"
NO_ALIGNMENT = "no alignment was found; check its transcript"
# On held-out speakers right transcripts stay under this ratio, and nearly all wrong ones pass it.
MAX_RATIO = 0.15
MAX_MEDIAN_RATIO = 0.08  # for a model's own training data, which it fits better
_DEVIATIONS, _MIN_MARGIN = 8, 2.5
_STRIDE = 4


class Mismatch(NamedTuple):
    """How far the states of a transcript's best path fall short of each frame's best state."""

    nats: float  # in a frame. It shows an outlier among other recordings.
    ratio: float  # to an average state's shortfall. It means the same for any model and corpus.

    def exceeds(self, limit: float) -> bool:
        """Whether either measure is too large. `limit` is for the nats."""
        return self.nats > limit or self.ratio > MAX_RATIO


def utterance_of(extracted: UtteranceFeatures, lexicon: Lexicon) -> Utterance:
    """A recording's features, with the pronunciations of its words."""
    recording = extracted.recording
    transcript = lexicon.transcript((recording.text or "").split())
    return Utterance(recording.id, recording.speaker, extracted.features, transcript)


def alignable(
    extracted: Sequence[UtteranceFeatures],
    lexicon: Lexicon,
    units: Units,
    skipped: SkippedUtterances,
) -> list[UtteranceFeatures]:
    """Those that hold speech, have a frame for each state of their words, and are not too long."""
    kept = []
    for own in extracted:
        recording, features = own.recording, own.features
        transcript = utterance_of(own, lexicon).transcript
        needed = sum(
            min(sum(units.phone_states[p] for p in phones) for phones in word)
            for word in transcript
        )
        if len(features) < max(needed, units.phone_states[0]):
            skipped.add(recording, "it is too short for its transcript")
        elif transcript and not features[:, HAS_SIGNAL].any():
            skipped.add(recording, NO_SPEECH)
        elif len(features) * STEP_SECONDS > 60 * LONGEST_MINUTES:
            skipped.add(
                recording, f"it is longer than {LONGEST_MINUTES} minutes; cut it with `segments`"
            )
        else:
            kept.append(own)
    return kept


@kernel
def _shortfalls(
    model: Densities, path: Array, moments: Array, responsibilities: Array
) -> tuple[float, float]:
    """The two measures of a `Mismatch`, from every few frames. Pauses do not dilute the ratio."""
    states, count = len(model.bounds) - 1, 0
    total = in_speech = average_in_speech = 0.0
    for frame in range(0, len(path), _STRIDE):
        best, best_state, mean = -np.inf, 0, 0.0
        for state in range(states):
            log = log_density(model, state, moments, frame, responsibilities)
            mean += log / states
            if log > best:
                best, best_state = log, state
        shortfall = best - log_density(model, path[frame], moments, frame, responsibilities)
        total += shortfall
        if max(best_state, path[frame]) >= SILENCE_STATES:
            in_speech += shortfall
            average_in_speech += best - mean
        count += moments[frame, 0] != 0
    return total / max(count, 1), in_speech / max(average_in_speech, 1e-6)


def mismatches(accumulator: Accumulator, model: HmmSet) -> list[Mismatch]:
    """Each utterance's. It is infinite where no path was found."""
    prepared = densities(model.gaussians)

    def measured(aligned: UtterancePosteriors) -> Mismatch:
        path = aligned.posteriors.tied[aligned.posteriors.states, 0]
        if not len(path):
            return Mismatch(np.inf, np.inf)
        return Mismatch(*_shortfalls(prepared, path, aligned.moments, new_responsibilities()))

    return accumulator.each(model, measured)


def outlier_limit(found: Sequence[Mismatch]) -> float:
    """Above this, in nats a frame, an utterance is an outlier among these."""
    nats = np.array([own.nats for own in found if np.isfinite(own.nats)] or [0.0])
    median = np.median(nats)
    return float(median + max(_DEVIATIONS * np.median(abs(nats - median)), _MIN_MARGIN))
