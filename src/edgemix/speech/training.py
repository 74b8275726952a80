"""From recordings and a dictionary to an acoustic model."""

import os
import re
from collections.abc import Iterable, Sequence

from edgemix.base.errors import EdgemixError, require_choice, warn
from edgemix.base.files import PathLike
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.encodings import lenient_lines
from edgemix.corpus.speech.dictionary import read_dictionary
from edgemix.corpus.speech.recordings import Data, find_recordings, some
from edgemix.speech import tuning
from edgemix.speech.estimation import cleanup
from edgemix.speech.estimation import long_units as long_
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.estimation.long_units import Sharing
from edgemix.speech.estimation.recipe import Recipe, Trainer
from edgemix.speech.features.extraction import (
    FrontEnd,
    SkippedUtterances,
    extract_features,
    lowest_rate,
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
        questions = [
            line.split() for _, line in lenient_lines(questions, encoding) if line[0] != "#"
        ]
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
    used = {
        phone
        for utterance in data
        for word in utterance.transcript
        for variant in word
        for phone in variant
    }
    if unseen := [name for number, name in enumerate(phones) if number and number not in used]:
        warn(f"nobody spoke {some(unseen, 50)}; such a phone sounds like all speech to the model")


@one_blas_thread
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
    """Train a model on recordings with transcripts. docs/speech.md explains each option."""
    require_choice("normalisation", normalisation, NORMALISATIONS)
    threads = thread_count(threads)
    long_.frequent([], long_units)
    shared, lexicon = Sharing(sharing), Lexicon(read_dictionary(dictionary, encoding))
    if context != "tree" and (questions is not None or pruning != "threshold"):
        raise EdgemixError(f"questions and pruning are for trees, and not for context {context}")
    sets = None if questions is None else _question_sets(questions, lexicon.phones, encoding)
    recipe = Recipe(context, states, gaussians, pruning, sets)
    units = Units.of(lexicon.phones)

    recordings = find_recordings(data, encoding)
    skipped = SkippedUtterances(len(recordings))
    recordings = lexicon.spelled(recordings, skipped)
    skipped.tell()
    extracted, front_end = extract_features(
        recordings, FrontEnd(lowest_rate(recordings), normalisation), skipped, threads, progress
    )
    usable = cleanup.alignable(extracted, lexicon, units, skipped)
    skipped.tell()
    recording_of = {recording.id: recording for recording in recordings}

    with progress_bar("training", None, progress, "iterations") as bar:
        trainer = Trainer(units, usable, threads, lambda: bar.update(1))
        mismatches = trainer.accumulator(False).mismatches(trainer.monophones())
        fits = mismatches <= cleanup.misfit_limit(mismatches)
        for utterance in (
            utterance for utterance, fit in zip(usable, fits, strict=True) if not fit
        ):
            skipped.add(recording_of[utterance.id], cleanup.MISMATCH)
        skipped.tell()
        usable = [utterance for utterance, fit in zip(usable, fits, strict=True) if fit]
        _warn_of_unseen_phones(usable, lexicon.phones)
        texts = {
            utterance.id: (recording_of[utterance.id].text or "").split() for utterance in usable
        }

        rest, held = tuning.held_out(usable)
        trainer.use(rest)
        model = trainer.system(recipe)
        entries = long_.entries(lexicon.variants, units, "short")
        weights = tuning.tuned(model, entries, held, texts, threads)
        limit = cleanup.misfit_limit(
            trainer.accumulator(model.in_context, held or rest).mismatches(model)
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
