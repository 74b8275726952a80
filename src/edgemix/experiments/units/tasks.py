"""A corpus as this experiment takes it: with a language model, and perhaps a way to write it."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from edgemix.base.tidy import Row
from edgemix.experiments.speech_data import SpeechCorpus, with_dictionary
from edgemix.experiments.units import mandarin
from edgemix.language.training import train
from edgemix.speech.decoding import Grammar
from edgemix.speech.estimation.accumulators import Utterance


@dataclass
class Task:
    """Mandarin has a syllable bigram, and `characters` by id. Other corpora have a word loop."""

    corpus: SpeechCorpus
    language: Grammar
    character_decoder: mandarin.CharacterDecoder | None = None
    characters: dict[str, str] = field(default_factory=dict)

    def counted(self, data: Sequence[Utterance], hypotheses: Sequence[list[str]]) -> Iterator[Row]:
        """Each group's errors, in each measure."""
        yield from ({"measure": "words"} | row for row in self.corpus.counted(data, hypotheses))
        if self.character_decoder:
            written = map(self.character_decoder.write, hypotheses)
            rows = self.corpus.counted(
                data, written, lambda utterance: self.characters[utterance.id]
            )
            yield from ({"measure": "characters"} | row for row in rows)


def read_task(recordings: str, text: Sequence[str], normalisation: str) -> Task:
    """From the folders that the workflow unpacked. Only Mandarin has one with `text`."""
    if not text:
        corpus = with_dictionary(Path(recordings), normalisation)
        return Task(corpus, Grammar(None, corpus.lexicon.variants))
    corpus, characters = mandarin.read_corpus(Path(recordings), normalisation)
    sentences = mandarin.read_sentences(Path(text[0], "all.txt"), characters.values())
    mandarin.add_syllables(corpus, sentences)
    texts, known = [syllables for _, syllables in sentences], list(corpus.lexicon.variants)
    with warnings.catch_warnings(action="ignore"):  # of discounts, for so few different words
        bigram = train(texts, model="kneser-ney", depth=1, tokenized=True, vocabulary=known)
    return Task(corpus, Grammar(bigram, known), mandarin.CharacterDecoder(sentences), characters)
