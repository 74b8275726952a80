"""From recordings and a dictionary to an acoustic model."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from statistics import median

from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError, require_choice, warn
from edgemix.base.files import PathLike
from edgemix.base.progress import progress_bar
from edgemix.corpus.speech.dictionary import read_dictionary
from edgemix.corpus.speech.recordings import Data, Recording, find_recordings, some
from edgemix.corpus.speech.text_files import read_lines
from edgemix.speech import tuning
from edgemix.speech.estimation import cleanup
from edgemix.speech.estimation import long_units as long_
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.estimation.bootstrap import short_utterances
from edgemix.speech.estimation.long_units import Sharing
from edgemix.speech.estimation.recipe import Recipe, Trainer
from edgemix.speech.estimation.segmentation import Segmenter
from edgemix.speech.features.extraction import (
    FrontEnd,
    SkippedUtterances,
    extract_features,
    wide_enough,
)
from edgemix.speech.features.mfcc import NORMALISATIONS, STEP_SECONDS
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units
from edgemix.speech.model import AcousticModel
from edgemix.speech.serialization import Parts
from edgemix.speech.threads import one_blas_thread, thread_count


def _question_sets(
    questions: PathLike | Iterable[Iterable[str]], phones: Sequence[str], encoding: str | None
) -> list[frozenset[int]]:
    """A set of phones on each line, perhaps after a name."""
    if isinstance(questions, str | os.PathLike):
        questions = [line.split() for _, line in read_lines(questions, encoding) if line[0] != "#"]
    number = {phone: index for index, phone in enumerate(phones)} | {"sil": 0, "SIL": 0}
    sets, unknown = [], set()
    for names in map(list, questions):
        # The dictionary's stress marks were dropped, so they are here too.
        plain = [name if name in number else re.sub(r"[012]$", "", name) for name in names]
        unknown |= {name for name in plain[1:] if name not in number}
        sets.append(frozenset(number[name] for name in plain if name in number))
    if not any(sets):
        raise EdgemixError("the questions name none of the dictionary's phones; give a set a line")
    if unknown:
        warn(f"the questions name phones that the dictionary lacks: {some(sorted(unknown))}")
    return list(filter(None, sets))


def _warn_of_unseen_phones(data: Sequence[Utterance], phones: Sequence[str]) -> None:
    words = (word for utterance in data for word in utterance.transcript)
    used = {phone for word in words for variant in word for phone in variant}
    if unseen := [name for number, name in enumerate(phones) if number and number not in used]:
        warn(f"nobody spoke {some(unseen, 50)}; such a phone sounds like all speech to the model")


def _well_fitting(
    trainer: Trainer, recordings: Mapping[str, Recording], skipped: SkippedUtterances
) -> list[Utterance]:
    """The utterances whose transcripts fit them, as monophones trained on all of them judge."""
    mismatches = cleanup.mismatches(trainer.accumulator(False), trainer.monophones())
    limit, kept = cleanup.outlier_limit(mismatches), []
    for utterance, mismatch in zip(trainer.data, mismatches, strict=True):
        if mismatch.exceeds(limit):
            skipped.add(recordings[utterance.id], cleanup.MISMATCH)
        else:
            kept.append(utterance)
    if median(mismatch.ratio for mismatch in mismatches) > cleanup.MAX_MEDIAN_RATIO:
        warn(
            "the transcripts as a whole fit the sound badly, so the model will be poor; "
            "check that they are not out of step with the recordings, and check the dictionary"
        )
    skipped.report()
    return kept


@completed_from(AcousticModel.align)
@one_blas_thread()
def train(
    data: Data,
    dictionary: PathLike,
    *,
    context: str = "tree",
    states: int | None = None,
    gaussians: int = 8,
    pruning: str = "threshold",
    questions: PathLike | Iterable[Iterable[str]] | None = None,
    adapt: bool = True,
    normalisation: str = "speaker",
    long_units: float = 0,
    sharing: str = Sharing.method,
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> AcousticModel:
    """Train an acoustic model on recordings with transcripts.

    A few held-out utterances choose the decoder's weights, and are learned afterwards. Long
    recordings are first cut at their pauses. What cannot be used is left out, with a warning.

    Parameters
    ----------
    dictionary : path
        A pronouncing dictionary, with a word and its phones on each line.
    context : {"tree", "clustered", "mono"}, default "tree"
        How a phone depends on its neighbours: through states tied by decision trees, through
        triphones clustered bottom-up, or not at all.
    states : int, optional
        The number of tied states. By default it grows with the square root of the amount of speech.
    gaussians : int, default 8
        The most Gaussians in a state's mixture, up to 64.
    pruning : {"threshold", "node", "edge"}, default "threshold"
        How the trees are cut back: by the gain in likelihood, or to the best node-based or
        edge-based pruning.
    questions : path, or iterable of iterable of str, optional
        The sets of phones that the trees may ask about, one on each line and perhaps after a name.
        By default they are found by clustering the phones.
    adapt : bool, default True
        Train on features that are transformed for each speaker (fMLLR), so that the model can
        adapt to new speakers.
    normalisation : {"speaker", "histogram", "utterance-histogram"}, default "speaker"
        Normalise the features by each speaker's mean and variance, or equalise their histograms
        for each speaker or for each utterance.
    long_units : int or float, default 0
        Give whole-word units to this many of the commonest words; or, if under 1, to the words
        that cover this share of the text.
    sharing : str, default "smoothed"
        How whole-word units share the data with their phones: "smoothed", "plain", "lattice",
        "product", "geometric" or "independent". docs/speech-results.md compares them.

    Returns
    -------
    AcousticModel
        The model, which holds the dictionary too.

    Raises
    ------
    EdgemixError
        If an option is out of range, the dictionary cannot be read, or most utterances cannot be
        used, as when the transcripts are not those of the recordings.

    Examples
    --------
    >>> from edgemix import speech
    >>> model = speech.train("recordings", "words.dict", context="mono", adapt=False)
    >>> model.info()["utterances"]
    40
    """
    require_choice("normalisation", normalisation, NORMALISATIONS)
    threads = thread_count(threads)
    long_.frequent([], long_units)  # A bad value fails before the work.
    shared, lexicon = Sharing(sharing), Lexicon(read_dictionary(dictionary, encoding))
    if context != "tree" and (questions is not None or pruning != "threshold"):
        raise EdgemixError(f"questions and pruning are for trees, and not for context {context}")
    sets = None if questions is None else _question_sets(questions, lexicon.phones, encoding)
    recipe = Recipe(context, states, gaussians, pruning, sets)
    units = Units.of(lexicon.phones)

    recordings = find_recordings(data, encoding)
    skipped = SkippedUtterances(len(recordings))
    recordings, rate = wide_enough(lexicon.spelled(recordings, skipped), skipped)
    skipped.report()
    extracted, front_end = extract_features(
        recordings, FrontEnd(rate, normalisation), skipped, threads, progress
    )
    extracted = cleanup.alignable(extracted, lexicon, units, skipped)
    skipped.report()

    with progress_bar("training", None, progress, "iterations") as bar:
        segmenter, tick = Segmenter(lexicon, front_end.rate, threads), partial(bar.update, 1)
        pieces = short_utterances(extracted, segmenter, units, skipped, tick)
        skipped.report()
        skipped.total = skipped.count + len(pieces)  # From here on, each piece is an utterance.
        recording_of = {piece.recording.id: piece.recording for piece in pieces}
        trainer = Trainer(units, segmenter.utterances(pieces), threads, tick)
        usable = _well_fitting(trainer, recording_of, skipped)
        _warn_of_unseen_phones(usable, lexicon.phones)
        texts = {
            utterance.id: (recording_of[utterance.id].text or "").split() for utterance in usable
        }

        rest, held = tuning.held_out(usable)
        trainer.use(rest)
        model = trainer.system(recipe)
        entries = long_.entries(lexicon.variants, units, "short")
        weights = tuning.tuned(model, entries, held, texts, threads)
        limit = cleanup.outlier_limit(
            cleanup.mismatches(trainer.accumulator(model.in_context, held or rest), model)
        )
        trainer.use(usable)
        model = trainer.adapted(model) if adapt else trainer.iterate(model, [1, 1])

        chosen: list[bool] = []
        if words := long_.frequent((word for text in texts.values() for word in text), long_units):
            transforms = trainer.transforms
            trainer = long_.trainer_for(
                trainer, [p for w in words for p in lexicon.variants[w]], shared
            )
            model = long_.trained(trainer, recipe, shared, model, transforms)
            model = trainer.adapted(model) if adapt and model.unadapted is None else model
            chosen = long_.selected(model, usable, threads)
    about = {
        "context": context,
        "sharing": sharing if words else None,
        "utterances": len(usable),
        "left_out": skipped.count,
        "speakers": len({utterance.speaker for utterance in usable}),
        "minutes": round(
            sum(len(utterance.features) for utterance in usable) * STEP_SECONDS / 60, 1
        ),
    }
    return AcousticModel(Parts(model, lexicon, front_end, *weights, limit, chosen, about))
