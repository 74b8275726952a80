"""The acoustic model as users meet it."""

import heapq
import math
import os
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.files import PathLike
from edgemix.base.progress import progress_bar
from edgemix.corpus.speech.recordings import Data, Recording, find_recordings, some
from edgemix.language.loading import load as load_language_model
from edgemix.language.model import LanguageModel
from edgemix.speech.alignment import ALIGNMENT_FORMATS, Alignment, alignment_of, write_alignments
from edgemix.speech.decoding import Decoder, Grammar, Weights
from edgemix.speech.estimation import cleanup, long_units
from edgemix.speech.estimation.accumulators import Accumulator, Utterance
from edgemix.speech.features.extraction import (
    SkippedUtterances,
    UtteranceFeatures,
    extract_features,
)
from edgemix.speech.hmm.forward_backward import WIDEST_BEAM
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.serialization import KIND, Parts, from_stored, to_stored
from edgemix.speech.threads import one_blas_thread, thread_count

_PIECE_FRAMES = 3000  # Longer speech is cut where it is quietest, in each piece's second half.
_QUIET_FRAMES = 25
_UTTERANCES_AT_ONCE = 200
_NOT_WORDS = {"<unk>", "<UNK>", "<eps>", "<s>", "</s>"}
_ENOUGH_TO_COMPARE = 20


class Hypothesis(NamedTuple):
    """Some words, and their path's score."""

    words: list[str]
    score: float


def _pieces(features: Array) -> Iterator[Array]:
    while len(features) > _PIECE_FRAMES:
        later = features[_PIECE_FRAMES // 2 : _PIECE_FRAMES]
        energy = np.convolve(
            np.where(later[:, -1] > 0, later[:, 0], -9), np.ones(_QUIET_FRAMES), "valid"
        )
        cut = _PIECE_FRAMES // 2 + int(energy.argmin()) + _QUIET_FRAMES // 2
        yield features[:cut]
        features = features[cut:]
    yield features


def _by_speakers(recordings: Sequence[Recording]) -> Iterator[list[Recording]]:
    """Whole speakers, a few at a time, so that memory does not grow with their number."""
    batch: list[Recording] = []
    for _, own in groupby(sorted(recordings, key=lambda r: r.speaker), lambda r: r.speaker):
        batch += own
        if len(batch) >= _UTTERANCES_AT_ONCE:
            yield batch
            batch = []
    yield from [batch] * bool(batch)


class AcousticModel:
    """Get one from `edgemix.speech.train` or `edgemix.speech.load`."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (to_stored(self._parts),)

    def save(self, path: PathLike) -> None:
        """Write the model, with its dictionary and settings, to one file."""
        storage.save(to_stored(self._parts), path)

    def info(self) -> dict[str, Any]:
        """What the model is, and what it was trained on."""
        model, lexicon, front_end, loop, weights, _, chosen, training = self._parts
        return {
            "kind": KIND,
            **training,
            "rate": front_end.rate,
            "normalisation": front_end.normalisation,
            "words": len(lexicon.variants),
            "phones": len(lexicon.phones) - 1,
            "long_units": len(model.units.long),
            "selected_long_units": sum(chosen),
            "states": len(model.gaussians.bounds) - 1,
            "gaussians": len(model.gaussians.weights),
            "adapts": model.unadapted is not None,
            **weights._asdict(),
            "loop_penalty": loop.penalty,
        }

    def transcribe(
        self, data: Data, lm: LanguageModel | PathLike | None = None, **options: Any
    ) -> dict[str, list[str]]:
        """Each utterance's words, by its id. The options are those of `nbest`."""
        return {
            name: found[0].words for name, found in self.nbest(data, lm, count=1, **options).items()
        }

    @one_blas_thread
    def nbest(
        self,
        data: Data,
        lm: LanguageModel | PathLike | None = None,
        *,
        count: int = 10,
        weight: float | None = None,
        penalty: float | None = None,
        units: str = "selected",
        adapt: bool = True,
        encoding: str | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> dict[str, list[Hypothesis]]:
        """Each utterance's best sentences, the best first. With no `lm`, all words are alike."""
        require_integer("count", count, 1, 1000)
        threads = thread_count(threads)
        parts = self._parts
        usual = parts.loop_weights if lm is None else parts.model_weights
        weights = Weights(
            usual.weight if weight is None else weight,
            usual.penalty if penalty is None else penalty,
        )
        if not (0 <= weights.weight < math.inf and math.isfinite(weights.penalty)):
            raise EdgemixError("the weight must be 0 or more, and the penalty a finite number")
        variants = {
            word: own for word, own in parts.lexicon.variants.items() if word not in _NOT_WORDS
        }
        entries = long_units.entries(variants, parts.acoustics.units, units, parts.selected)
        recordings = find_recordings(data, encoding, with_text=False)
        model = parts.acoustics if adapt else parts.acoustics.first_pass()
        decoder = Decoder(model, entries, self._language(lm, list(variants)), threads)
        skipped, found = SkippedUtterances(len(recordings)), dict[str, list[Hypothesis]]()
        with progress_bar("transcribing", len(recordings), progress, "utterances") as bar:
            for batch in _by_speakers(recordings):
                extracted = extract_features(batch, parts.front_end, skipped, threads)[0]
                owners = [(h.recording, piece) for h in extracted for piece in _pieces(h.features)]
                pieces = [
                    Utterance(str(n), r.speaker, piece, ()) for n, (r, piece) in enumerate(owners)
                ]
                for (recording, _), decoded in zip(
                    owners, decoder.decode(pieces, weights, count), strict=True
                ):
                    pairs = product(found.get(recording.id, [Hypothesis([], 0.0)]), decoded)
                    joined = (Hypothesis(a.words + b.words, a.score + b.score) for a, b in pairs)
                    found[recording.id] = heapq.nlargest(count, joined, key=lambda h: h.score)
                bar.update(len(batch))
        skipped.tell(most_may_be_lost=True)
        return {
            recording.id: found[recording.id] for recording in recordings if recording.id in found
        }

    @one_blas_thread
    def align(
        self,
        data: Data,
        folder: PathLike | None = None,
        *,
        format: str = "textgrid",
        encoding: str | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> dict[str, Alignment]:
        """Where each transcript's words and phones lie, by id. They are written to `folder` too."""
        require_choice("format", format, ALIGNMENT_FORMATS)
        threads = thread_count(threads)
        if folder is not None:
            write_alignments([], folder, "textgrid")  # A bad folder fails before the work.
        recordings, parts = find_recordings(data, encoding), self._parts
        skipped, found, mismatches = (
            SkippedUtterances(len(recordings)),
            dict[str, Alignment](),
            dict[str, float](),
        )
        with progress_bar("aligning", len(recordings), progress, "utterances") as bar:
            for batch in _by_speakers(parts.lexicon.spelled(recordings, skipped)):
                for recording, alignment, mismatch in self._aligned(
                    extract_features(batch, parts.front_end, skipped, threads)[0], skipped, threads
                ):
                    if alignment is None:
                        skipped.add(recording, "no alignment was found; check its transcript")
                    else:
                        found[recording.id], mismatches[recording.id] = alignment, mismatch
                bar.update(len(batch))
        skipped.tell(most_may_be_lost=True)
        many = len(mismatches) >= _ENOUGH_TO_COMPARE
        limit = (
            cleanup.misfit_limit(np.array(list(mismatches.values())))
            if many
            else parts.misfit_limit
        )
        if odd := [name for name, mismatch in mismatches.items() if mismatch > limit]:
            warn(f"{', '.join(odd)}: {cleanup.MISMATCH}")
        if folder is not None:
            write_alignments(list(found.values()), folder, format)
        return found

    def _aligned(
        self, extracted: Sequence[UtteranceFeatures], skipped: SkippedUtterances, threads: int
    ) -> Iterator[tuple[Recording, Alignment | None, float]]:
        model, lexicon, front_end = self._parts[:3]
        by_id = {own.recording.id: own for own in extracted}
        if not (data := cleanup.alignable(extracted, lexicon, model.units, skipped)):
            return
        accumulator = Accumulator(data, GraphBuilder(model.units, model.in_context), threads)
        accumulator.beam = WIDEST_BEAM
        mismatches, first = accumulator.mismatches(model.first_pass()), model.first_pass()
        if model.unadapted is not None:
            accumulator.adapt(model, first)
        for own, chosen in ((True, model), (False, first)):  # Some said too little to be adapted.
            part = [
                utterance
                for utterance in data
                if (utterance.speaker in accumulator.transforms) == own
            ]
            subset = accumulator.only(part)
            subset.transforms = accumulator.transforms
            results = subset.each(
                chosen,
                lambda aligned: (
                    alignment_of(aligned, by_id[aligned.utterance.id], model.units, front_end.rate)
                    if len(aligned.posteriors.frames)
                    else None
                ),
            )
            misfit_of = dict(zip((utterance.id for utterance in data), mismatches, strict=True))
            yield from (
                (by_id[s.id].recording, r, misfit_of[s.id])
                for s, r in zip(part, results, strict=True)
            )

    @staticmethod
    def _language(lm: LanguageModel | PathLike | None, words: list[str]) -> Grammar:
        model = load_language_model(lm) if isinstance(lm, str | os.PathLike) else lm
        language = Grammar(model, words)
        if model is not None:
            numbers = set(language.numbers.values())
            if unsaid := [
                w
                for n, w in enumerate(model.words)
                if n > 1 and n not in numbers and any(map(str.isalpha, w))
            ]:
                warn(
                    f"the dictionary lacks {len(unsaid):,} of the language model's words: "
                    f"{some(unsaid)}"
                )
        return language


def restore(stored: storage.Stored) -> AcousticModel:
    """The model that was stored. Pickles name this function."""
    return AcousticModel(from_stored(stored))


def load(path: PathLike) -> AcousticModel:
    """Open a saved acoustic model."""
    stored = storage.load(path)
    if stored.kind != KIND:
        raise EdgemixError(f"{path} is no acoustic model; make one with `edgemix speech train`")
    with storage.checking(path):
        return restore(stored)
