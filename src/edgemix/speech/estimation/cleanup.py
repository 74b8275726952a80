"""Leaving out the utterances that cannot be aligned, and naming those whose transcript is off."""

from collections.abc import Sequence

import numpy as np

from edgemix.base.arrays import Array
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.features.extraction import SkippedUtterances, UtteranceFeatures
from edgemix.speech.features.mfcc import STEP_SECONDS
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units

LONGEST_MINUTES = 10
MISMATCH = "its transcript fits it far worse than usual, and may be another recording's"
_DEVIATIONS, _MIN_MARGIN = 8, 2.5


def alignable(
    extracted: Sequence[UtteranceFeatures],
    lexicon: Lexicon,
    units: Units,
    skipped: SkippedUtterances,
) -> list[Utterance]:
    """Those that have a frame for each state of their transcript, and are not too long."""
    kept = []
    for recording, features, _ in extracted:
        transcript = lexicon.transcript((recording.text or "").split())
        needed = sum(
            min(sum(units.phone_states[p] for p in phones) for phones in word)
            for word in transcript
        )
        if len(features) < max(needed, units.phone_states[0]):
            skipped.add(recording, "it is too short for its transcript")
        elif len(features) * STEP_SECONDS > 60 * LONGEST_MINUTES:
            skipped.add(
                recording, f"it is longer than {LONGEST_MINUTES} minutes; cut it with `segments`"
            )
        else:
            kept.append(Utterance(recording.id, recording.speaker, features, transcript))
    return kept


def misfit_limit(mismatches: Array) -> float:
    """Above this, in nats a frame, an utterance is an outlier among these."""
    finite = mismatches[np.isfinite(mismatches)]
    median = np.median(finite) if len(finite) else 0.0
    deviation = np.median(abs(finite - median)) if len(finite) else 0.0
    return float(median + max(_DEVIATIONS * deviation, _MIN_MARGIN))
