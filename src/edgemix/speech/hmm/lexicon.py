"""A dictionary in the numbers of a model's phones, and transcripts in its pronunciations."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from edgemix.base.errors import warn
from edgemix.corpus.speech.dictionary import Entries, WordMatcher
from edgemix.corpus.speech.recordings import Recording, some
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
    """A word with no pronunciation is a pause, and may stand in a transcript."""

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
    def _speller(self) -> WordMatcher:
        return WordMatcher(self.entries)

    def transcript(self, words: Sequence[str]) -> Transcript:
        """Each word's variants."""
        return [self.variants[word] for word in words]

    def spelled(
        self, recordings: Sequence[Recording], losses: SkippedUtterances
    ) -> list[Recording]:
        """Those whose words are all known, with their text as the dictionary spells it."""
        kept, missing = [], Counter[str]()
        for recording in recordings:
            words, unknown = self._speller.words(recording.text or "")
            missing.update(unknown)
            if unknown:
                losses.add(recording, "a word is not in the dictionary")
            elif not (recording.text or "").strip():
                losses.add(recording, "it has no transcript")
            else:
                kept.append(
                    recording._replace(text=" ".join(w for w in words if w in self.variants))
                )
        if missing:
            listed = some((f"{word} ({count})" for word, count in missing.most_common()), 50)
            warn(f"{len(missing):,} words are not in the dictionary: {listed}")
        return kept
