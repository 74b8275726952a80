"""The acoustic model as users meet it."""

import math
import os
from functools import partial
from typing import Any, NamedTuple

from edgemix.base import storage
from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.files import PathLike
from edgemix.base.progress import progress_bar
from edgemix.corpus.speech.recordings import Data, find_recordings, some
from edgemix.language.loading import load as load_language_model
from edgemix.language.model import LanguageModel
from edgemix.speech.alignment import ALIGNMENT_FORMATS, Alignment, write_alignments
from edgemix.speech.batches import within_memory
from edgemix.speech.decoding import Decoded, Decoder, Grammar, Weights
from edgemix.speech.estimation import cleanup, long_units
from edgemix.speech.features.extraction import SkippedUtterances, feature_batches
from edgemix.speech.features.mfcc import HAS_SIGNAL
from edgemix.speech.forced_alignment import aligned
from edgemix.speech.outputs import prepare_folder
from edgemix.speech.serialization import KIND, Parts, from_stored, to_stored
from edgemix.speech.threads import one_blas_thread, thread_count
from edgemix.speech.transcription import transcribed

_NOT_WORDS = {"<unk>", "<UNK>", "<eps>", "<s>", "</s>"}
_ENOUGH_TO_COMPARE = 20


def _state_of(lm: LanguageModel | PathLike | None) -> object:
    """What differs once a language model has learned, or its file has changed."""
    if not isinstance(lm, str | os.PathLike):
        return None if lm is None else (lm, lm.info())
    if not os.path.isfile(lm):
        return object()
    status = os.stat(lm)
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Hypothesis(NamedTuple):
    """One of the sentences in an n-best list.

    Attributes
    ----------
    words : list of str
        The words, as the dictionary spells them.
    score : float
        ln p(sound | words) + weight * ln P(words) + penalty * the number of words. Higher is
        better, and only the scores of one utterance can be compared.
    """

    words: list[str]
    score: float


class AcousticModel:
    """A trained recogniser: hidden Markov models of phones, with a dictionary and settings.

    Get one from `edgemix.speech.train` or `edgemix.speech.load`. It can be pickled, and no method
    changes it. It keeps its last decoder, so a second call with the same `lm` starts at once.
    """

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._last: tuple[object, Decoder] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (to_stored(self._parts),)

    def save(self, path: PathLike) -> None:
        """Write the model, with its dictionary and settings, to one file.

        Parameters
        ----------
        path : path
            The file, which `edgemix.speech.load` opens. An existing one is replaced.

        Raises
        ------
        OSError
            If the file cannot be written.
        """
        storage.save(to_stored(self._parts), path)

    def info(self) -> dict[str, Any]:
        """Describe the model, and what it was trained on.

        Returns
        -------
        dict of str to object
            What ``edgemix info`` prints: the training options, the amount of speech, the numbers of
            words, phones, tied states and Gaussians, and the decoder's tuned weights.
        """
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

    @one_blas_thread()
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
        """Find each utterance's best few sentences, with their scores (an n-best list).

        Parameters
        ----------
        data : path, or iterable of path
            Sound files, folders of them with a subfolder for each speaker, or Kaldi data folders.
        lm : LanguageModel or path, optional
            A language model, a saved one, or an ARPA file. By default all words are equally likely.
        count : int, default 10
            The most sentences in a list, up to 1000. Past the first, a list is approximate.
        weight : float, optional
            The factor on the language model's log probabilities. By default as tuned in training.
        penalty : float, optional
            Added to the score for each word, so a lower one gives fewer words. By default as tuned.
        units : {"selected", "short", "long", "both"}, default "selected"
            For a model with whole-word units: use for each word the form that training selected,
            only phones, whole-word units wherever there are any, or let both compete.
        adapt : bool, default True
            Adapt to each speaker, if the model was trained for that. This decodes three times.
        encoding : str, optional
            Of the text files that are not UTF-8, such as "cp1252". Without it they are refused.
        threads : int, optional
            How many cores to use; by default, all. The result is the same for any number.
        progress : bool, default False
            Show a progress bar on standard error.

        Returns
        -------
        dict of str to list of Hypothesis
            By utterance id, different sentences with the best first. Steady noise alone gets no
            words, and an utterance that cannot be used is left out, each with a warning.

        Raises
        ------
        EdgemixError
            If a model cannot be opened, an option is out of range, or no utterance can be used.

        Examples
        --------
        >>> from edgemix import speech
        >>> model = speech.train("recordings", "words.dict", context="mono", adapt=False)
        >>> model.nbest("recordings", count=3)["u0_0"][0]
        Hypothesis(words=[...], score=...)
        """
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
        require_choice("units", units, long_units.UNIT_CHOICES)
        recordings = find_recordings(data, encoding, with_text=False)
        decoder = self._decoder(lm, units, adapt, threads)
        skipped, noise = SkippedUtterances(len(recordings)), []
        found: dict[str, list[Decoded]] = {}
        work = partial(transcribed, decoder, weights, count)
        with progress_bar("transcribing", len(recordings), progress, "utterances") as bar:
            for batch in feature_batches(recordings, parts.front_end, skipped, threads, bar.update):
                noise += [
                    own.recording.id for own in batch if not own.features[:, HAS_SIGNAL].any()
                ]
                for more in within_memory(work, batch, skipped):
                    found |= more
        if noise:
            warn(f"{some(noise, 50)}: {cleanup.NO_SPEECH}")
        skipped.report(most_may_be_lost=True)
        return {
            recording.id: [Hypothesis(own.words, own.score) for own in found[recording.id]]
            for recording in recordings
            if recording.id in found
        }

    @completed_from(nbest, without=["count"])
    def transcribe(
        self, data: Data, lm: LanguageModel | PathLike | None = None, **options: Any
    ) -> dict[str, list[str]]:
        """Recognise the words in some recordings.

        Parameters
        ----------
        **options
            Any of the following.

        Returns
        -------
        dict of str to list of str
            Each utterance's words, by its id. One that cannot be used is left out, with a warning.
        """
        lists = self.nbest(data, lm, count=1, **options)
        return {name: found[0].words for name, found in lists.items()}

    @completed_from(nbest)
    @one_blas_thread()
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
        """Find when each word and phone of a transcript is spoken (forced alignment).

        A warning names each recording, or stretch of a long one, that its transcript does not fit.

        Parameters
        ----------
        data : path, or iterable of path
            Sound files with transcripts beside them, folders of those with a subfolder for each
            speaker, or Kaldi data folders.
        folder : path, optional
            Where to write the alignments; by default they are only returned. A file there that
            edgemix did not write, or that was edited since, is kept as ``NAME.bak``.
        format : {"textgrid", "ctm"}, default "textgrid"
            A Praat TextGrid for each utterance, or ``words.ctm`` and ``phones.ctm`` for all.

        Returns
        -------
        dict of str to Alignment
            Each utterance's alignment, by its id. One that cannot be aligned is left out, with a
            warning.

        Raises
        ------
        EdgemixError
            If the model or `folder` cannot be opened, or no utterance can be aligned.
        """
        require_choice("format", format, ALIGNMENT_FORMATS)
        threads = thread_count(threads)
        if folder is not None:
            prepare_folder(folder)  # A bad folder fails before the work.
        recordings, parts = find_recordings(data, encoding), self._parts
        skipped = SkippedUtterances(len(recordings))
        found, mismatches = dict[str, Alignment](), dict[str, cleanup.Mismatch]()
        known = parts.lexicon.spelled(recordings, skipped)
        work = partial(aligned, parts, skipped, threads)
        with progress_bar("aligning", len(known), progress, "utterances") as bar:
            for batch in feature_batches(known, parts.front_end, skipped, threads, bar.update):
                for alignments, measured in within_memory(work, batch, skipped):
                    found |= alignments
                    mismatches |= measured
        found = {r.id: found[r.id] for r in recordings if r.id in found}
        if folder is not None:
            write_alignments(list(found.values()), folder, format, recordings)
        skipped.report(most_may_be_lost=True)
        many = len(mismatches) >= _ENOUGH_TO_COMPARE
        limit = cleanup.outlier_limit(list(mismatches.values())) if many else parts.misfit_limit
        if odd := [name for name, mismatch in mismatches.items() if mismatch.exceeds(limit)]:
            warn(f"{', '.join(odd)}: {cleanup.MISMATCH}")
        return found

    def _decoder(
        self, lm: LanguageModel | PathLike | None, units: str, adapt: bool, threads: int
    ) -> Decoder:
        """Making a mixture's table, or a large network, takes far longer than an utterance."""
        key, last, parts = (_state_of(lm), units, adapt, threads), self._last, self._parts
        if last is None or last[0] != key:
            variants = {w: own for w, own in parts.lexicon.variants.items() if w not in _NOT_WORDS}
            entries = long_units.entries(variants, parts.acoustics.units, units, parts.selected)
            model = parts.acoustics if adapt else parts.acoustics.first_pass()
            grammar = self._grammar(lm, list(variants))
            self._last = last = key, Decoder(model, entries, grammar, threads)
        return last[1]

    @staticmethod
    def _grammar(lm: LanguageModel | PathLike | None, words: list[str]) -> Grammar:
        model = load_language_model(lm) if isinstance(lm, str | os.PathLike) else lm
        grammar = Grammar(model, words)
        if model is not None:
            numbers = set(grammar.numbers.values())
            if missing := [
                w
                for n, w in enumerate(model.words)
                if n > 1 and n not in numbers and any(map(str.isalpha, w))
            ]:
                warn(
                    f"the dictionary lacks {len(missing):,} of the language model's words: "
                    f"{some(missing)}"
                )
        return grammar


def restore(stored: storage.Stored) -> AcousticModel:
    """The model that was stored. Pickles name this function."""
    return AcousticModel(from_stored(stored))


def load(path: PathLike) -> AcousticModel:
    """Open a saved acoustic model.

    Parameters
    ----------
    path : path
        A file written by `AcousticModel.save` or by ``edgemix speech train``.

    Returns
    -------
    AcousticModel
        The model, with its dictionary and settings.

    Raises
    ------
    EdgemixError
        If the file is damaged, or holds another kind of model.

    Examples
    --------
    >>> from edgemix import speech
    >>> model = speech.train("recordings", "words.dict", context="mono", adapt=False)
    >>> model.save("acoustic.model")
    >>> speech.load("acoustic.model").info()["phones"]
    5
    """
    stored = storage.load(path)
    if stored.kind != KIND:
        raise EdgemixError(f"{path} is no acoustic model; make one with `edgemix speech train`")
    with storage.checking(path):
        return restore(stored)
