"""Mandarin: syllables as words, initials and tonal finals as phones, and back to characters."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import regex
from pypinyin import Style, lazy_pinyin

from edgemix.backoff.automaton import OPENING, step
from edgemix.base.arrays import END
from edgemix.corpus.speech.recordings import find_recordings
from edgemix.experiments.speech_data import SpeechCorpus, loaded
from edgemix.language.training import train
from edgemix.speech.decoding import Grammar
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units

_SYLLABLE = regex.compile(r"([zcs]h|[bpmfdtnlgkhjqxrzcsyw])?(\w+\d)")
_SHORT_INITIALS = set("bdglmnryw")
_KEPT_READINGS = 8


def syllables(characters: str) -> list[str]:
    """By pypinyin, which is automatic and has errors. As in the paper, a neutral tone is 0."""
    return [
        s.replace("5", "0")
        for s in lazy_pinyin(characters, Style.TONE3, neutral_tone_with_five=True)
    ]


def phones_of(syllable: str) -> tuple[str, ...]:
    """Its initial, if it has one, and its tonal final. Pinyin spells three vowels as others."""
    initial, final = _SYLLABLE.fullmatch(syllable).groups("")
    if final[:-1] == "i" and initial[:1] in tuple("zcsr"):
        final = ("ib" if initial in ("zh", "ch", "sh", "r") else "if") + final[-1]
    elif final[0] == "u" and initial in tuple("jqxy"):
        final = "v" + final[1:]
    return (initial, final) if initial else (final,)


def _states(phone: str) -> int:
    """2 or 3 for an initial, and 4 or 5 for a final, as in the paper."""
    if not phone[-1].isdigit():
        return 2 if phone in _SHORT_INITIALS else 3
    return 5 if len(phone) > 3 else 4


def read_sentences(text: Path, recorded: Iterable[str]) -> list[tuple[str, list[str]]]:
    """The sentences for the language models, with their syllables, without those recorded."""
    left_out = set(recorded)
    found = (line.rpartition("\t")[2].strip() for line in text.read_text("utf-8").splitlines())
    return [
        (s, syllables(s))
        for s in found
        if regex.fullmatch(r"[\u4e00-\u9fff]+", s) and s not in left_out
    ]


def read_corpus(folder: Path, normalisation: str) -> tuple[SpeechCorpus, dict[str, str]]:
    """The corpus in syllables, and the characters by id. A sentence's readings are one group."""
    recordings = find_recordings(folder / "train")
    characters = {recording.id: recording.text or "" for recording in recordings}
    spelled = [r._replace(text=" ".join(syllables(characters[r.id]))) for r in recordings]
    spoken = sorted({syllable for r in spelled for syllable in (r.text or "").split()})
    lexicon = Lexicon({syllable: [phones_of(syllable)] for syllable in spoken})
    units = Units(lexicon.phones, list(map(_states, lexicon.phones)), skips=True)
    corpus = loaded(spelled, lexicon, units, normalisation)
    first = {text: name for name, text in reversed(characters.items())}
    corpus.group = {name: first[text] for name, text in characters.items()}
    return corpus, characters


def add_syllables(corpus: SpeechCorpus, sentences: Sequence[tuple[str, list[str]]]) -> None:
    """Let the dictionary hold the text's syllables too, or it would give the recorded ones away."""
    known = set(corpus.lexicon.phones)
    more = {
        s: [phones_of(s)]
        for s in sorted({s for _, own in sentences for s in own})
        if _SYLLABLE.fullmatch(s)
    }
    corpus.lexicon = Lexicon(
        {**corpus.lexicon.entries, **{s: own for s, own in more.items() if set(own[0]) <= known}}
    )


class CharacterDecoder:
    """Turns syllables into the characters that a mixture over characters finds likeliest."""

    def __init__(self, sentences: Sequence[tuple[str, list[str]]]) -> None:
        self._readings: dict[str, dict[str, None]] = defaultdict(dict)
        for characters, own in sentences:
            for character, syllable in zip(characters, own, strict=True):
                self._readings[syllable][character] = None
        model = train([list(characters) for characters, _ in sentences], depth=2, tokenized=True)
        self._grammar = Grammar(model, model.words[2:])
        self._written: dict[tuple[str, ...], str] = {}

    def write(self, recognised: Sequence[str]) -> str:
        """A beam search. A syllable that the text never has becomes a question mark."""
        if (key := tuple(recognised)) not in self._written:
            model, numbers = self._grammar.automaton, self._grammar.numbers
            paths = {OPENING: (0.0, "")}
            for syllable in recognised:
                longer: dict[int, tuple[float, str]] = {}
                for state, (score, text) in sorted(paths.items(), key=lambda p: p[1])[
                    -_KEPT_READINGS:
                ]:
                    for character in self._readings.get(syllable, "?"):
                        log, after = step(model, state, numbers.get(character, 0))
                        path = (score + log, text + character)
                        longer[after] = max(longer.get(after, path), path)
                paths = longer
            self._written[key] = max(
                (score + step(model, state, END)[0], text) for state, (score, text) in paths.items()
            )[1]
        return self._written[key]
