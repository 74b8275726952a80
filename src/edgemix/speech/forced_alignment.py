"""Aligning whole recordings. A long one is aligned once to cut it, and again piece by piece."""

from collections.abc import Sequence
from dataclasses import replace

from edgemix.speech.alignment import Alignment, alignment_of
from edgemix.speech.estimation import cleanup
from edgemix.speech.estimation.accumulators import Accumulator, UtterancePosteriors
from edgemix.speech.estimation.cleanup import Mismatch
from edgemix.speech.estimation.segmentation import Segmenter
from edgemix.speech.features.extraction import SkippedUtterances, UtteranceFeatures
from edgemix.speech.hmm.forward_backward import WIDEST_BEAM
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.serialization import Parts


def _joined(name: str, pieces: Sequence[Alignment]) -> Alignment:
    words = [span for piece in pieces for span in piece.words]
    phones = [span for piece in pieces for span in piece.phones]
    return replace(pieces[0], id=name, end=pieces[-1].end, words=words, phones=phones)


def aligned(
    parts: Parts, skipped: SkippedUtterances, threads: int, batch: Sequence[UtteranceFeatures]
) -> tuple[dict[str, Alignment], dict[str, Mismatch]]:
    """The alignment of each recording that has one, and the mismatch of each of its pieces."""
    model, first, rate = parts.acoustics, parts.acoustics.first_pass(), parts.front_end.rate
    segmenter = Segmenter(parts.lexicon, rate, threads)
    batch = cleanup.alignable(batch, parts.lexicon, model.units, skipped)
    if not (pieces := segmenter.pieces(batch, first, skipped)):
        return {}, {}
    by_id = {piece.recording.id: piece for own in pieces.values() for piece in own}
    data = segmenter.utterances(list(by_id.values()))
    accumulator = Accumulator(data, GraphBuilder(model.units, model.in_context), threads)
    accumulator.beam = WIDEST_BEAM
    mismatches = dict(zip(by_id, cleanup.mismatches(accumulator, first), strict=True))
    if model.unadapted is not None:
        accumulator.adapt(model, first)

    def timed(path: UtterancePosteriors) -> Alignment | None:
        piece = by_id[path.utterance.id]
        return alignment_of(path, piece, model.units, rate) if len(path.posteriors.frames) else None

    found: dict[str, Alignment] = {}
    for adapted, hmms in ((True, model), (False, first)):  # Some said too little to be adapted.
        if some := [u for u in data if (u.speaker in accumulator.transforms) == adapted]:
            subset = accumulator.only(some)
            subset.transforms = accumulator.transforms
            found |= {own.id: own for own in subset.each(hmms, timed) if own}
    alignments = {}
    for recording in (whole.recording for whole in batch if whole.recording.id in pieces):
        names = [piece.recording.id for piece in pieces[recording.id]]
        if all(name in found for name in names):
            alignments[recording.id] = _joined(recording.id, [found[name] for name in names])
        else:
            skipped.add(recording, cleanup.NO_ALIGNMENT)
    return alignments, {name: own for name, own in mismatches.items() if name in found}
