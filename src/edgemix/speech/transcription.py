"""From whole recordings to words. A long one is decoded in pieces, which are then joined."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from edgemix.base.arrays import Array
from edgemix.speech.decoding import Decoded, Decoder, Weights
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.features.activity import runs_of
from edgemix.speech.features.diarisation import LONG_FRAMES
from edgemix.speech.features.extraction import UtteranceFeatures
from edgemix.speech.features.mfcc import HAS_SIGNAL

_PIECE_FRAMES = 3000  # Longer speech is cut where it is quietest, in each piece's second half.
_QUIET_FRAMES = 25
_SENTENCE_GAP = 40  # frames with no features, after which a new sentence begins


def _at_most_a_piece(features: Array) -> Iterator[Array]:
    while len(features) > _PIECE_FRAMES:
        later = features[_PIECE_FRAMES // 2 : _PIECE_FRAMES]
        levels = np.where(later[:, HAS_SIGNAL] > 0, later[:, 0], -9)
        energy = np.convolve(levels, np.ones(_QUIET_FRAMES), "valid")
        cut = _PIECE_FRAMES // 2 + int(energy.argmin()) + _QUIET_FRAMES // 2
        yield features[:cut]
        features = features[cut:]
    yield features


def _pieces(whole: UtteranceFeatures) -> Iterator[tuple[str, Array]]:
    """Each piece's speaker and features. Long pauses are in none."""
    cuts = {start for start, _ in whole.turns}
    if len(whole.features) > LONG_FRAMES:
        gaps = runs_of(whole.features[:, HAS_SIGNAL] == 0)
        cuts.update(gaps[gaps[:, 1] - gaps[:, 0] >= _SENTENCE_GAP].ravel().tolist())
    starts = sorted(cuts | {0})
    for start, features in zip(starts, np.split(whole.features, starts[1:]), strict=True):
        if features[:, HAS_SIGNAL].any():
            yield from ((whole.speaker_at(start), piece) for piece in _at_most_a_piece(features))


def transcribed(
    decoder: Decoder, weights: Weights, count: int, batch: Sequence[UtteranceFeatures]
) -> dict[str, list[Decoded]]:
    """Each recording's `count` best hypotheses, by id."""
    found = {whole.recording.id: [Decoded(0.0, ())] for whole in batch}
    owned = [(whole.recording.id, *piece) for whole in batch for piece in _pieces(whole)]
    data = [Utterance(str(n), speaker, piece, ()) for n, (_, speaker, piece) in enumerate(owned)]
    for (name, *_), more in zip(
        owned, decoder.decode(data, weights, count) if data else (), strict=True
    ):
        joined = (
            Decoded(a.score + b.score, a.entries + b.entries) for a, b in product(found[name], more)
        )
        found[name] = heapq.nlargest(count, joined, key=lambda decoded: decoded.score)
    return found
