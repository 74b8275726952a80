"""Where each word and phone lies in a recording, and files that say so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from praatio import textgrid

from edgemix.base.errors import require_choice
from edgemix.base.files import PathLike, atomic, require_named, write_text
from edgemix.speech.estimation.accumulators import UtterancePosteriors, word_spans
from edgemix.speech.features.extraction import UtteranceFeatures
from edgemix.speech.features.mfcc import frame_sizes
from edgemix.speech.hmm.units import Units

ALIGNMENT_FORMATS = ("textgrid", "ctm")


class Span(NamedTuple):
    """Seconds from the start of the sound file."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Alignment:
    """An utterance, which lies from `start` to `end` of its file. Pauses have no span."""

    id: str
    start: float
    end: float
    words: list[Span]
    phones: list[Span]


def alignment_of(
    seen: UtterancePosteriors, heard: UtteranceFeatures, units: Units, rate: int
) -> Alignment:
    """Frames become seconds, by the samples that each frame is the nearest to."""
    length, step = frame_sizes(rate)
    start, frames = heard.recording.start, len(heard.features)

    def time(frame: int) -> float:
        inner = min((frame * step + (length - step) // 2) / rate, heard.seconds)
        return start + (0 if frame == 0 else heard.seconds if frame == frames else inner)

    spans, text = word_spans(seen, units), (heard.recording.text or "").split()
    words = [
        Span(time(own[0][1]), time(own[-1][2]), word) for own, word in zip(spans, text, strict=True)
    ]
    phones = [Span(time(a), time(b), units.phones[unit]) for own in spans for unit, a, b in own]
    return Alignment(heard.recording.id, start, time(frames), words, phones)


def _write_textgrid(alignment: Alignment, path: Path) -> None:
    grid = textgrid.Textgrid()
    for name in ("words", "phones"):
        grid.addTier(
            textgrid.IntervalTier(name, getattr(alignment, name), alignment.start, alignment.end)
        )
    with atomic(path) as partial:
        grid.save(str(partial), "long_textgrid", includeBlankSpaces=True)


def _ctm_lines(alignments: Iterable[Alignment], tier: str) -> Iterable[str]:
    for own in alignments:
        for start, end, label in getattr(own, tier):  # As in Kaldi, from the utterance's start.
            yield f"{own.id} 1 {start - own.start:.4f} {end - start:.4f} {label}\n"


def write_alignments(alignments: Sequence[Alignment], folder: PathLike, form: str) -> None:
    """A TextGrid for each utterance, or words.ctm and phones.ctm for all."""
    require_choice("format", form, ALIGNMENT_FORMATS)
    require_named(folder)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for tier in ("words", "phones") * (form == "ctm"):
        write_text(Path(folder, f"{tier}.ctm"), "".join(_ctm_lines(alignments, tier)))
    for alignment in alignments if form == "textgrid" else ():
        _write_textgrid(alignment, Path(folder, f"{_file_name(alignment.id)}.TextGrid"))


def _file_name(name: str) -> str:
    """An id from Kaldi's lists may hold a slash, and must not lead out of the folder."""
    return name.replace("/", "%2F")
