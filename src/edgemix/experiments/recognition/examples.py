"""Tables for the notebook: one utterance, one phone's tree, and the commonest confusions."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np
from scipy import signal

from edgemix.base.tidy import Row
from edgemix.corpus.speech.audio import read_sound
from edgemix.experiments.speech_data import SpeechCorpus
from edgemix.speech.alignment import alignment_of
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.estimation.recipe import Trainer
from edgemix.speech.features.extraction import WIDE_BAND, UtteranceFeatures
from edgemix.speech.features.mfcc import STEP_SECONDS
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.units import LEFT, PLACE, RIGHT
from edgemix.speech.scoring import edits

_ASKS = {LEFT: "left phone", RIGHT: "right phone", PLACE: "place in the word"}
_PLACES = ("inner", "first", "last", "alone")
_CONFUSIONS = 20


def showable(corpus: SpeechCorpus, data: Sequence[Utterance], words: Collection[str]) -> Utterance:
    """The utterance with the most phones, of those that hold no other `words`."""
    allowed = corpus.only_of(words, data)
    return max(allowed, key=lambda shown: sum(len(word[0]) for word in shown.transcript))


def utterance(
    corpus: SpeechCorpus, trainer: Trainer, model: HmmSet, shown: Utterance
) -> Iterator[Row]:
    """One utterance's spectrogram, cell by cell, and its words and phones."""
    recording = corpus.recordings[shown.id]
    sound = read_sound(recording.path, WIDE_BAND)
    extracted = UtteranceFeatures(recording, shown.features, sound.seconds)
    accumulator = trainer.accumulator(model.in_context, [shown])
    [found] = accumulator.each(
        model, lambda aligned: alignment_of(aligned, extracted, model.units, WIDE_BAND)
    )
    for kind, spans in (("word", found.words), ("phone", found.phones)):
        yield from (
            {"kind": kind, "start": start, "end": end, "word": word} for start, end, word in spans
        )
    hertz, times, power = signal.spectrogram(np.diff(sound.samples), WIDE_BAND, "hann", 160, 0)
    decibels = 10 * np.log10(np.maximum(power / power.max(), 1e-6))
    for row, column in np.ndindex(len(hertz) - 1, len(times)):
        start = round(times[column] - STEP_SECONDS / 2, 3)
        yield {
            "kind": "cell",
            "start": start,
            "hertz": hertz[row],
            "decibels": round(decibels[row, column]),
        }


def phone_tree(model: HmmSet) -> Iterator[Row]:
    """The largest tree's nodes, parents first. A question lists the smaller of its two sets."""
    units, (roots, asks, leads) = model.units, model.tying

    def rows(value: int, parent: int, answer: str, done: list[Row]) -> list[Row]:
        done.append({"node": len(done), "parent": parent, "answer": answer})
        if value >= 0:
            node, names = done[-1], _PLACES if asks[value] == PLACE else units.phones
            own = leads[value, : len(names)]
            (no, _), (yes, _) = Counter(own.tolist()).most_common()
            node |= {"asks": _ASKS[asks[value]], "word": " ".join(np.array(names)[own == yes])}
            for lead, reply in ((yes, "yes"), (no, "no")):
                rows(lead, node["node"], reply, done)
        return done

    trees = {
        (p, at): rows(roots[state], -1, "", [])
        for p in range(len(units.phones))
        for at, state in enumerate(units.states(p))
    }
    phone, at = max(trees, key=lambda key: len(trees[key]))
    return ({"phone": units.phones[phone], "state": at + 1} | row for row in trees[phone, at])


def confusions(
    references: Sequence[Sequence[str]], hypotheses: Sequence[Sequence[str]]
) -> Iterator[Row]:
    """The commonest errors, as counts only, since the transcripts are private."""
    counts = Counter(
        edit for pair in zip(references, hypotheses, strict=True) for edit in edits(*pair)
    )
    return ({"word": a, "heard": b, "count": n} for (a, b), n in counts.most_common(_CONFUSIONS))
