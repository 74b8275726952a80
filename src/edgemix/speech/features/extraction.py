"""From recordings to features, with an account of what could not be used."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.jit import stream_threads
from edgemix.base.progress import progress_bar
from edgemix.corpus.speech.audio import rate_of, read_utterances
from edgemix.corpus.speech.recordings import Recording, some
from edgemix.speech.features import diarisation, mfcc
from edgemix.speech.features.activity import Cepstra, detect_speech, usable_frames

WIDE_BAND, LOWEST_RATE = 16_000, 4000
_UTTERANCES_AT_ONCE, _FRAMES_AT_ONCE = 200, 200_000
_FAINT = 0.2  # A speaker's log energy should vary by more than this share of the usual variance.


class FrontEnd(NamedTuple):
    """How sound becomes features."""

    rate: int
    normalisation: str
    variance: Array | None = None  # the variance of a training speaker's cepstra


class UtteranceFeatures(NamedTuple):
    """A recording's features, its length in seconds, and the turns of its voices."""

    recording: Recording
    features: Array
    seconds: float
    turns: Sequence[tuple[int, str]] = ()  # each one's first frame and speaker

    def speaker_at(self, frame: int) -> str:
        """Whose turn it is."""
        earlier = (speaker for start, speaker in reversed(self.turns) if start <= frame)
        return next(earlier, self.recording.speaker)


class _Read(NamedTuple):
    """An utterance before normalisation."""

    recording: Recording
    cepstra: Cepstra
    seconds: float
    rate: int  # its file's own
    turns: list[tuple[int, str]]


class SkippedUtterances:
    """The utterances that were left out, by cause."""

    def __init__(self, total: int) -> None:
        self.total, self._ids = total, set[str]()
        self._unreported: dict[str, list[str]] = defaultdict(list)

    @property
    def count(self) -> int:
        """How many were left out."""
        return len(self._ids)

    def add(self, recording: Recording, cause: str) -> None:
        """Leave one out, unless it is already."""
        if recording.id in self._ids:
            return
        self._ids.add(recording.id)
        self._unreported[cause].append(
            recording.id
            if recording.id == recording.path.stem
            else f"{recording.id} ({recording.path.name})"
        )

    def report(self, most_may_be_lost: bool = False) -> None:
        """Warn of those not yet reported. Raise an error if all are lost, or most."""
        for cause, names in self._unreported.items():
            warn(
                f"left out {len(names):,} of {self.total:,} utterances, as {cause}: "
                f"{', '.join(names)}"
            )
        causes, self._unreported = "; ".join(self._unreported), defaultdict(list)
        if self.count == self.total or (2 * self.count > self.total and not most_may_be_lost):
            raise EdgemixError(
                f"{self.count:,} of {self.total:,} utterances cannot be used, as {causes}"
            )


def wide_enough(
    recordings: Sequence[Recording], skipped: SkippedUtterances
) -> tuple[list[Recording], int]:
    """Those to train on, and the highest rate that three in four reach. None may lack a band."""
    rates: dict[Path, int] = {}
    for path in dict.fromkeys(recording.path for recording in recordings):
        with suppress(EdgemixError):  # Such a file is named when it is read.
            if (rate := rate_of(path)) >= LOWEST_RATE:
                rates[path] = min(rate, WIDE_BAND)
    ranked = sorted(rates[own.path] for own in recordings if own.path in rates) or [WIDE_BAND]
    rate, kept = ranked[len(ranked) // 4], []
    for recording in recordings:
        if rates.get(recording.path, rate) < rate:
            skipped.add(recording, f"its rate is under the others' {rate} Hz")
        else:
            kept.append(recording)
    return kept, rate


def _read_file(recordings: Sequence[Recording], rate: int) -> Iterator[_Read | str]:
    """Each utterance of one file, or why it is lost."""
    for recording, sound in zip(recordings, read_utterances(recordings, rate), strict=True):
        if isinstance(sound, str):
            yield sound
        elif sound.rate < LOWEST_RATE:
            yield f"its rate is under {LOWEST_RATE} Hz"
        elif not (cepstra := detect_speech(mfcc.cepstra(sound.samples, rate))).signal.any():
            yield "it is silent, or has no length"
        else:
            turns = [(at, f"{recording.id}, voice {n}") for at, n in diarisation.turns(cepstra)]
            turns = turns if len(turns) > 1 else [(0, recording.speaker)]
            yield _Read(recording, cepstra, sound.seconds, sound.rate, turns)


def _by_voice(reads: list[_Read]) -> list[_Read]:
    """One folder's utterances. Those whose speaker nobody named get one for each voice."""
    unnamed = [n for n, own in enumerate(reads) if own.recording.is_unnamed and len(own.turns) == 1]
    found = diarisation.voices([reads[n].cepstra for n in unnamed]) if len(unnamed) > 1 else []
    for number, voice in zip(unnamed, found, strict=False):
        speaker = f"{reads[number].recording.speaker}, voice {voice}"
        recording = reads[number].recording._replace(speaker=speaker)
        reads[number] = reads[number]._replace(recording=recording, turns=[(0, speaker)])
    return reads


def _read_speakers(
    recordings: Sequence[Recording],
    rate: int,
    skipped: SkippedUtterances,
    threads: int,
    on_skipped: Callable[[int], object],
) -> Iterator[list[_Read]]:
    """Each speaker's utterances, as soon as all are read. No file is read twice."""
    by_path: dict[Path, list[Recording]] = defaultdict(list)
    for recording in recordings:
        by_path[recording.path].append(recording)
    unread, narrow = Counter(r.speaker for r in recordings), dict[str, None]()
    waiting: dict[str, list[_Read]] = defaultdict(list)
    files = stream_threads(lambda own: list(_read_file(own, rate)), by_path.values(), threads)
    for own, results in zip(by_path.values(), files, strict=True):
        for recording, read in zip(own, results, strict=True):
            if isinstance(read, str):
                skipped.add(recording, read)
                on_skipped(1)
            else:
                waiting[recording.speaker].append(read)
                narrow |= {recording.path.name: None} if read.rate < rate else {}
            unread[recording.speaker] -= 1
            if not unread[recording.speaker] and recording.speaker in waiting:
                yield _by_voice(waiting.pop(recording.speaker))
    if narrow:
        warn(
            f"{some(narrow)}: upsampled to the model's {rate} Hz, "
            "so expect more errors; train on speech of this rate"
        )


class _Voice:
    """The turns that are normalised together."""

    def __init__(self, turns: dict[tuple[str, int], Cepstra]) -> None:
        self.keys, self.statics = list(turns), [part.static for part in turns.values()]
        self.kept, self.counted = usable_frames(list(turns.values()))
        frames = [static[own] for static, own in zip(self.statics, self.counted, strict=True)]
        values = np.concatenate(frames)
        self.variance = values.var(axis=0, dtype=float) if len(values) else None


def _voices(reads: Sequence[_Read]) -> list[_Voice]:
    turns: dict[str, dict[tuple[str, int], Cepstra]] = defaultdict(dict)
    for recording, cepstra, _, _, own in reads:
        for (start, speaker), (stop, _) in pairwise([*own, (len(cepstra.static), "")]):
            turns[speaker][recording.id, start] = cepstra.part(start, stop)
    return list(map(_Voice, turns.values()))


def _normalised(
    reads: Sequence[_Read], voices: Sequence[_Voice], front_end: FrontEnd
) -> list[UtteranceFeatures]:
    prior, faint = np.asarray(front_end.variance), dict[str, None]()
    parts: dict[tuple[str, int], Array] = {}
    for voice in voices:
        values = mfcc.normalised(
            voice.statics, voice.kept, voice.counted, front_end.normalisation, prior
        )
        parts.update(zip(voice.keys, values, strict=True))
        if voice.variance is not None and voice.variance[0] < _FAINT * prior[0]:
            faint |= {name: None for name, _ in voice.keys}
    if faint:
        warn(f"{some(faint)}: little rises above the noise, so results from it are unreliable")
    return [
        UtteranceFeatures(r, np.vstack([parts.pop((r.id, at)) for at, _ in turns]), seconds, turns)
        for r, _, seconds, _, turns in reads
    ]


def extract_features(
    recordings: Sequence[Recording],
    front_end: FrontEnd,
    skipped: SkippedUtterances,
    threads: int,
    progress: bool = False,
) -> tuple[list[UtteranceFeatures], FrontEnd]:
    """The features of all that can be read, in order. A missing `variance` is this data's."""
    by_id: dict[str, _Read] = {}
    with progress_bar("reading", len(recordings), progress, "utterances") as bar:
        for own in _read_speakers(recordings, front_end.rate, skipped, threads, bar.update):
            by_id |= {read.recording.id: read for read in own}
            bar.update(len(own))
    reads = [by_id[recording.id] for recording in recordings if recording.id in by_id]
    voices = _voices(reads)
    if front_end.variance is None:
        variances = [voice.variance for voice in voices if voice.variance is not None]
        front_end = front_end._replace(
            variance=np.mean(variances or [np.ones(mfcc.STATIC)], axis=0)
        )
    return _normalised(reads, voices, front_end), front_end


def feature_batches(
    recordings: Sequence[Recording],
    front_end: FrontEnd,
    skipped: SkippedUtterances,
    threads: int,
    on_done: Callable[[int], object],
) -> Iterator[list[UtteranceFeatures]]:
    """Whole speakers, a few at a time, so that memory does not grow with their number."""
    ordered = sorted(recordings, key=lambda recording: recording.speaker)
    speakers = _read_speakers(ordered, front_end.rate, skipped, threads, on_done)
    for batch in speakers:
        while (
            len(batch) < _UTTERANCES_AT_ONCE
            and sum(len(read.cepstra.static) for read in batch) < _FRAMES_AT_ONCE
            and (more := next(speakers, None))
        ):
            batch += more
        yield _normalised(batch, _voices(batch), front_end)
        on_done(len(batch))
