"""Cutting long recordings, and their transcripts, into short utterances of one voice each."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from edgemix.speech.estimation import cleanup
from edgemix.speech.estimation.accumulators import (
    Accumulator,
    Utterance,
    UtterancePosteriors,
    word_spans,
)
from edgemix.speech.features.diarisation import LONG_FRAMES
from edgemix.speech.features.extraction import SkippedUtterances, UtteranceFeatures
from edgemix.speech.features.mfcc import frame_sizes
from edgemix.speech.hmm.forward_backward import WIDEST_BEAM
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units

_SHORT_PAUSE, _PAUSE = 3, 20  # frames
_MIN_FRAMES, _AMPLE_FRAMES = 200, 1000  # from a piece's first word to its last
# A few seconds that fit badly can put the right path outside the widest beam that floats allow, and
# it never returns. Scaling the densities down widens the beam in effect.
_ACOUSTIC_SCALE = 0.25


def _cuts(whole: UtteranceFeatures, words: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """For each piece but the first, the numbers of its first word and its first frame."""
    opening = words[0][0] if words else 0
    for number, (before, after) in enumerate(pairwise(words), 1):
        length, pause = before[1] - opening, after[0] - before[1]
        new_voice = whole.speaker_at(sum(before) // 2) != whole.speaker_at(sum(after) // 2)
        long_enough = min(length, words[-1][1] - after[0]) >= _MIN_FRAMES
        if (
            (pause >= _PAUSE and long_enough)
            or (pause >= _SHORT_PAUSE and (new_voice or (long_enough and length >= _AMPLE_FRAMES)))
            or length >= LONG_FRAMES
        ):
            yield number, before[1] + pause // 2
            opening = after[0]


class Segmenter:
    """Cuts recordings in the pauses of a forced alignment. A piece's id gives its times."""

    def __init__(self, lexicon: Lexicon, rate: int, threads: int) -> None:
        self._lexicon, self.threads = lexicon, threads
        self._frame_seconds = frame_sizes(rate)[1] / rate

    def pieces(
        self, extracted: Sequence[UtteranceFeatures], model: HmmSet, skipped: SkippedUtterances
    ) -> dict[str, list[UtteranceFeatures]]:
        """The pieces of each recording that can be aligned, by its id. A short one stays whole."""
        by_id = {own.recording.id: own for own in extracted}
        found = {name: [own] for name, own in by_id.items()}
        if long := self.utterances([own for own in extracted if len(own.features) > LONG_FRAMES]):
            accumulator = Accumulator(
                long, GraphBuilder(model.units, model.in_context), self.threads
            )
            accumulator.beam, accumulator.acoustic_scale = WIDEST_BEAM, _ACOUSTIC_SCALE
            cut = accumulator.each(
                model, lambda aligned: self._cut(by_id[aligned.utterance.id], aligned, model.units)
            )
            for utterance, own in zip(long, cut, strict=True):
                found[utterance.id] = own
                if not own:
                    skipped.add(by_id[utterance.id].recording, cleanup.NO_ALIGNMENT)
        return {name: own for name, own in found.items() if own}

    def _cut(
        self, whole: UtteranceFeatures, aligned: UtterancePosteriors, units: Units
    ) -> list[UtteranceFeatures]:
        if not len(aligned.posteriors.frames):
            return []
        recording, frames = whole.recording, len(whole.features)
        text = (recording.text or "").split()
        words = [(own[0][1], own[-1][2]) for own in word_spans(aligned, units)]
        cuts, pieces = [(0, 0), *_cuts(whole, words), (len(words), frames)], []
        for (first, a), (after, b) in pairwise(cuts):
            start = recording.start + a * self._frame_seconds
            end = recording.start + (b * self._frame_seconds if b < frames else whole.seconds)
            piece = recording._replace(
                id=f"{recording.id} from {start:.2f} to {end:.2f} s",
                speaker=whole.speaker_at(sum(words[(first + after) // 2]) // 2 if words else 0),
                text=" ".join(text[first:after]),
                start=start,
                end=end,
            )
            pieces.append(UtteranceFeatures(piece, whole.features[a:b], end - start))
        return pieces

    def utterances(self, pieces: Sequence[UtteranceFeatures]) -> list[Utterance]:
        """Recordings or pieces, as the trainer and the aligner take them."""
        return [cleanup.utterance_of(piece, self._lexicon) for piece in pieces]
