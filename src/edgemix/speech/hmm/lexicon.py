"""A dictionary in the numbers of a model's phones, and transcripts in its pronunciations."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from edgemix.base.errors import warn
from edgemix.corpus.speech.dictionary import Entries
from edgemix.corpus.speech.recordings import Recording, some
from edgemix.corpus.speech.transcripts import WordMatcher
from edgemix.speech.features.extraction import SkippedUtterances
from edgemix.speech.hmm.graphs import Transcript
from edgemix.speech.hmm.units import Pronunciation

SILENCE_NAME = "<sil>"


class Entry(NamedTuple):
    """One way to say a word."""

    word: str
    phones: Pronunciation
    chain: tuple[int, ...]  # its units: the phones, or one long unit


class Lexicon:
    """Each word's pronunciations, as phone numbers. A word that has none stands for a pause."""

    def __init__(self, entries: Entries) -> None:
        self.entries = entries
        self.phones = [
            SILENCE_NAME,
            *sorted({p for variants in entries.values() for phones in variants for p in phones}),
        ]
        number = {phone: index for index, phone in enumerate(self.phones)}
        self.variants: dict[str, list[Pronunciation]] = {
            word: [tuple(map(number.__getitem__, phones)) for phones in variants]
            for word, variants in entries.items()
            if variants
        }

    @cached_property
    def _matcher(self) -> WordMatcher:
        return WordMatcher(self.entries)

    def transcript(self, words: Sequence[str]) -> Transcript:
        """The pronunciations of each of these words."""
        return [self.variants[word] for word in words]

    def spelled(
        self, recordings: Sequence[Recording], skipped: SkippedUtterances
    ) -> list[Recording]:
        """The utterances whose words are all known, with their text as the dictionary spells it."""
        kept, unknown, notes, asides = [], Counter[str](), Counter[str](), Counter[str]()
        for recording in recordings:
            found = self._matcher.match(recording.text or "")
            unknown.update(found.unknown)
            notes.update(found.notes)
            asides.update(found.asides)
            if recording.fault:
                skipped.add(recording, recording.fault)
            elif found.unknown:
                skipped.add(recording, "a word is not in the dictionary")
            elif not (recording.text or "").strip():
                skipped.add(recording, "it has no transcript")
            else:
                spoken = (word for word in found.words if word in self.variants)
                kept.append(recording._replace(text=" ".join(spoken)))
        for counts, what in (
            (unknown, "words are not in the dictionary"),
            (notes, "marks are not in the dictionary, and are taken as pauses"),
            (asides, "phrases in parentheses are taken as spoken; put notes in [brackets]"),
        ):
            if counts:
                listed = some((f"{text} ({count})" for text, count in counts.most_common()), 50)
                warn(f"{len(counts):,} {what}: {listed}")
        return kept
