"""Where each word and phone lies in a recording, and files that say so."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from praatio.utilities.textgrid_io import getTextgridAsStr

from edgemix.base.errors import warn
from edgemix.base.files import PathLike
from edgemix.corpus.speech.recordings import Recording, some
from edgemix.speech.estimation.accumulators import UtterancePosteriors, word_spans
from edgemix.speech.features.extraction import UtteranceFeatures
from edgemix.speech.features.mfcc import frame_sizes
from edgemix.speech.hmm.units import Units
from edgemix.speech.outputs import OutputFolder, file_stem

ALIGNMENT_FORMATS = ("textgrid", "ctm")
_TIERS = ("words", "phones")
_BY_RECORDING = "-by-recording.ctm"


class Span(NamedTuple):
    """Where one word or phone lies in a recording.

    Attributes
    ----------
    start, end : float
        Seconds from the start of the sound file.
    label : str
        The word as the dictionary spells it, or the phone.
    """

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Alignment:
    """Where the words and phones of one utterance lie. `align` makes these.

    Attributes
    ----------
    id : str
        The utterance's id.
    start, end : float
        Where the utterance lies in its sound file, in seconds.
    words, phones : list of Span
        Each has a `start`, an `end` and a `label`, and they are in order of time. Pauses have no
        span.
    """

    id: str
    start: float
    end: float
    words: list[Span]
    phones: list[Span]


def alignment_of(
    aligned: UtterancePosteriors, utterance: UtteranceFeatures, units: Units, rate: int
) -> Alignment:
    """Frames become seconds, by the samples that each frame is the nearest to."""
    length, step = frame_sizes(rate)
    start, frames = utterance.recording.start, len(utterance.features)

    def time(frame: int) -> float:
        inner = min((frame * step + (length - step) // 2) / rate, utterance.seconds)
        return start + (0 if frame == 0 else utterance.seconds if frame == frames else inner)

    spans, text = word_spans(aligned, units), (utterance.recording.text or "").split()
    words = [
        Span(time(own[0][1]), time(own[-1][2]), word) for own, word in zip(spans, text, strict=True)
    ]
    phones = [Span(time(a), time(b), units.phones[unit]) for own in spans for unit, a, b in own]
    return Alignment(utterance.recording.id, start, time(frames), words, phones)


def _textgrid(alignment: Alignment) -> str:
    """Praat's long text form, with an empty interval for each pause."""
    limits = {"xmin": alignment.start, "xmax": alignment.end}
    tiers = [
        {"class": "IntervalTier", "name": tier, **limits, "entries": list(getattr(alignment, tier))}
        for tier in _TIERS
    ]
    return str(getTextgridAsStr({**limits, "tiers": tiers}, "long_textgrid", True))


def _ctm(alignments: Iterable[tuple[str, str, float, Alignment]], tier: str) -> str:
    """Each alignment comes after its file and channel, and the time from which they count."""
    rows = [
        (name, channel, start - origin, end - start, label)
        for name, channel, origin, alignment in alignments
        for start, end, label in getattr(alignment, tier)
    ]
    rows.sort(key=lambda row: row[:3])  # sclite needs this order.
    return "".join("{} {} {:.4f} {:.4f} {}\n".format(*row) for row in rows)


def _write_ctm(
    output: OutputFolder, alignments: Sequence[Alignment], recordings: Sequence[Recording]
) -> None:
    """Kaldi's CTM counts from each utterance's start, and NIST's from each recording's."""
    sources = {recording.id: recording.source for recording in recordings if recording.source}
    by_utterance = [(own.id, "1", own.start, own) for own in alignments]
    by_recording = [(*sources.get(own.id, (own.id, "1")), 0.0, own) for own in alignments]
    for suffix, placed in (
        (".ctm", by_utterance),
        (_BY_RECORDING, by_recording if sources else []),
    ):
        for tier in _TIERS:
            if placed:
                output.write(tier + suffix, _ctm(placed, tier))
            else:
                output.withdraw(tier + suffix)


def _warn_of_old_ctm(folder: PathLike, failed: Collection[str]) -> None:
    if failed and (path := Path(folder, "words.ctm")).is_file():
        lines = path.read_text("utf-8", "surrogateescape").splitlines()
        if old := sorted({line.partition(" ")[0] for line in lines}.intersection(failed)):
            warn(f"{path} is from an earlier run, and still has {some(old)}")


def write_alignments(
    alignments: Sequence[Alignment],
    folder: PathLike,
    form: str,
    recordings: Sequence[Recording] = (),
) -> None:
    """A TextGrid for each utterance, or CTM for all. `recordings` has those that failed too."""
    output = OutputFolder(folder)
    failed = sorted({recording.id for recording in recordings} - {own.id for own in alignments})
    if form == "ctm":
        _write_ctm(output, alignments, recordings)
    else:
        for alignment in alignments:
            output.write(f"{file_stem(alignment.id)}.TextGrid", _textgrid(alignment))
        _warn_of_old_ctm(folder, failed)
    for name in failed:
        output.withdraw(f"{file_stem(name)}.TextGrid")
    output.report()
