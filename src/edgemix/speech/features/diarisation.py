"""Telling the voices in a long recording apart, so that each is normalised and adapted to alone.

The recording is cut at its pauses, and the segments are clustered bottom-up by the Bayesian
information criterion (BIC), with one full-covariance Gaussian for each cluster. Whole files whose
speakers nobody named are clustered in the same way.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.speech.features.activity import Cepstra, clear_speech, runs_of
from edgemix.speech.features.mfcc import STATIC

LONG_FRAMES = 2000  # A shorter recording is taken as one voice's, and aligned in one piece.
_MIN_GAP, _MIN_SPEECH = 20, 100  # frames between two segments, and in one
_SEGMENTS_AT_ONCE, _FILES_AT_ONCE = 250, 1000  # The work grows with their square.
_PARAMETERS = STATIC + STATIC * (STATIC + 1) / 2
_PENALTY_WEIGHT = 2.3  # Neighbouring frames are alike, so the criterion's own 1 splits a voice.
_RIDGE = 0.1


def _segment_starts(speech: Array) -> list[int]:
    """Segments meet in the middle of a pause."""
    starts, before = [0], np.cumsum(speech)
    for first, after in runs_of(~speech).tolist():
        enough = min(before[first] - before[starts[-1]], before[-1] - before[first]) >= _MIN_SPEECH
        if enough and after - first >= _MIN_GAP:
            starts.append((first + after) // 2)
    return starts


def _costs(sums: Array) -> Array:
    """-ln likelihood of each cluster, less a constant. `sums` add up (1, x) times its transpose."""
    counts = sums[..., 0, 0]
    moments = sums / counts[..., None, None] + np.diag([0, *[_RIDGE] * STATIC])
    return counts / 2 * np.linalg.slogdet(moments)[1]  # That is the covariance's determinant.


def _clusters(sums: Array) -> Array:
    """Merge the pair with the lowest change in BIC, while that is negative. Returns labels."""
    labels, costs = np.arange(len(sums)), _costs(sums)
    changes = np.full((len(sums), len(sums)), np.inf)

    def compare(one: int, others: Array) -> None:
        merged = sums[one] + sums[others]
        penalty = _PENALTY_WEIGHT * _PARAMETERS / 2 * np.log(merged[:, 0, 0])
        change = _costs(merged) - costs[one] - costs[others] - penalty
        changes[one, others] = changes[others, one] = change

    for one in range(1, len(sums)):
        compare(one, np.arange(one))
    while changes.min() < 0:
        kept, gone = divmod(int(changes.argmin()), len(sums))
        sums[kept] += sums[gone]
        labels[labels == gone], costs[kept] = kept, _costs(sums[kept])
        changes[gone] = changes[:, gone] = np.inf
        compare(kept, np.setdiff1d(labels, kept))
    return labels


def _sums(static: Array, speech: Array) -> Array:
    rows = np.column_stack([np.ones(len(speech)), static])[speech]
    return rows.T @ rows


def _in_blocks(sums: Array, most: int) -> Array:
    size = -(-len(sums) // -(-len(sums) // most))  # Blocks are of equal size.
    return np.concatenate([b.start + _clusters(sums[b]) for b in blocks(len(sums), size)])


def voices(utterances: Sequence[Cepstra]) -> list[int]:
    """A number for each utterance's voice. One with no speech is a voice of its own."""
    sums = np.array([_sums(own.static, clear_speech(own.loudness)) for own in utterances])
    labels, spoken = np.arange(len(sums)), np.flatnonzero(sums[:, 0, 0])
    if len(spoken):
        labels[spoken] = spoken[_in_blocks(sums[spoken], _FILES_AT_ONCE)]
    return labels.tolist()


def turns(cepstra: Cepstra) -> list[tuple[int, int]]:
    """The first frame of each turn, and a number for its voice."""
    speech = clear_speech(cepstra.loudness)
    if len(speech) <= LONG_FRAMES or len(starts := _segment_starts(speech)) == 1:
        return [(0, 0)]
    spans = pairwise([*starts, len(speech)])
    sums = np.array([_sums(cepstra.static[a:b], speech[a:b]) for a, b in spans])
    found = _in_blocks(sums, _SEGMENTS_AT_ONCE)
    return [(starts[n], int(found[n])) for n in np.flatnonzero(np.diff(found, prepend=-1))]
