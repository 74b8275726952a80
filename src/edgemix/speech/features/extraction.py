"""From recordings to features, with an account of what could not be used."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.jit import stream_threads
from edgemix.base.progress import progress_bar
from edgemix.corpus.speech.audio import rate_of, read_sound
from edgemix.corpus.speech.recordings import Recording, some
from edgemix.speech.features import mfcc

WIDE_BAND, LOWEST_RATE = 16_000, 4000
_OVERRUN_SECONDS = 0.5


class FrontEnd(NamedTuple):
    """How sound becomes features."""

    rate: int
    normalisation: str
    variance: Array | None = None  # the variance of a training speaker's cepstra


class UtteranceFeatures(NamedTuple):
    """A recording's features, and its length in seconds."""

    recording: Recording
    features: Array
    seconds: float


class SkippedUtterances:
    """The utterances that were left out, by cause."""

    def __init__(self, total: int) -> None:
        self.total, self.count = total, 0
        self._unreported: dict[str, list[str]] = defaultdict(list)

    def add(self, recording: Recording, cause: str) -> None:
        """Leave one out."""
        self.count += 1
        self._unreported[cause].append(
            recording.id
            if recording.id == recording.path.stem
            else f"{recording.id} ({recording.path.name})"
        )

    def tell(self, most_may_be_lost: bool = False) -> None:
        """Warn of those that are new. Stop if all are lost, or most."""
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


def lowest_rate(recordings: Iterable[Recording]) -> int:
    """The rate to train at: no recording may lack frequencies that the model knows."""
    rates: dict[int, list[str]] = defaultdict(list)
    for path in dict.fromkeys(recording.path for recording in recordings):
        try:
            rates[min(rate_of(path), WIDE_BAND)].append(path.name)
        except EdgemixError:
            continue  # It is named when it is read.
    lowest = min((rate for rate in rates if rate >= LOWEST_RATE), default=WIDE_BAND)
    if max(rates, default=0) > lowest:
        warn(
            f"the rates differ, so all is trained at the lowest, "
            f"{lowest} Hz, that of {some(rates[lowest])}"
        )
    return lowest


def _cepstra_of(
    path: Path, recordings: Sequence[Recording], rate: int
) -> tuple[list[UtteranceFeatures | str], int]:
    """Each utterance of one file, or why it is lost; and the file's own rate."""
    try:
        samples, own_rate, length = read_sound(path, rate)
    except EdgemixError as error:
        return [str(error)] * len(recordings), rate
    found: list[UtteranceFeatures | str] = []
    for recording in recordings:
        part = samples[round(recording.start * rate) : round(min(recording.end, length) * rate)]
        static = mfcc.cepstra(part, rate)
        if length + _OVERRUN_SECONDS < recording.end < math.inf:
            warn(
                f"{recording.id} ends at {recording.end:g} s, but {path.name} at {length:g}; "
                "it is clipped"
            )
        if own_rate < LOWEST_RATE:
            found.append(f"its rate is under {LOWEST_RATE} Hz")
        elif not mfcc.has_signal(static).any():
            found.append("it is silent, or has no length")
        else:
            seconds = min(recording.end, length) - recording.start
            found.append(UtteranceFeatures(recording, static, seconds))
    return found, own_rate


def extract_features(
    recordings: Sequence[Recording],
    front_end: FrontEnd,
    skipped: SkippedUtterances,
    threads: int,
    progress: bool = False,
) -> tuple[list[UtteranceFeatures], FrontEnd]:
    """The features of all that can be read, in order. A missing `variance` is this data's."""
    by_path: dict[Path, list[Recording]] = defaultdict(list)
    for recording in recordings:
        by_path[recording.path].append(recording)
    by_speaker: dict[str, list[UtteranceFeatures]] = defaultdict(list)
    narrow = []
    read = stream_threads(lambda item: _cepstra_of(*item, front_end.rate), by_path.items(), threads)
    with progress_bar("listening", len(recordings), progress, "utterances") as bar:
        for (path, own), (found, own_rate) in zip(by_path.items(), read, strict=True):
            narrow += [path.name] * (own_rate < front_end.rate)
            for recording, extracted in zip(own, found, strict=True):
                if isinstance(extracted, str):
                    skipped.add(recording, extracted)
                else:
                    by_speaker[recording.speaker].append(extracted)
            bar.update(len(own))
    if narrow:
        warn(
            f"{some(narrow)}: upsampled to the model's {front_end.rate} Hz, "
            "so expect more errors; train on speech of this rate"
        )
    if front_end.variance is None and by_speaker:
        variances = [
            mfcc.cepstral_variance([h.features for h in own]) for own in by_speaker.values()
        ]
        front_end = front_end._replace(variance=np.mean(variances, axis=0))
    done = {extracted.recording.id: extracted for extracted in _normalised(by_speaker, front_end)}
    return [done[recording.id] for recording in recordings if recording.id in done], front_end


def _normalised(
    by_speaker: dict[str, list[UtteranceFeatures]], front_end: FrontEnd
) -> Iterator[UtteranceFeatures]:
    while by_speaker:
        own = by_speaker.popitem()[1]
        values = mfcc.normalised(
            [h.features for h in own], front_end.normalisation, np.asarray(front_end.variance)
        )
        yield from (
            extracted._replace(features=new) for extracted, new in zip(own, values, strict=True)
        )
