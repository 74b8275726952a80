"""What the experiments on speech share: a corpus, its splits, and error rates with intervals."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.errors import EdgemixError
from edgemix.base.tidy import Row
from edgemix.corpus.speech.dictionary import read_dictionary
from edgemix.corpus.speech.recordings import Recording, find_recordings
from edgemix.experiments.bootstrap import interval, resampled_ratios
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.estimation.cleanup import alignable, utterance_of
from edgemix.speech.features.extraction import (
    FrontEnd,
    SkippedUtterances,
    extract_features,
    wide_enough,
)
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units
from edgemix.speech.scoring import edits

Split = tuple[list[Utterance], list[Utterance]]  # to learn from, and to test on


@dataclass
class SpeechCorpus:
    """Features and words, all in memory."""

    lexicon: Lexicon
    units: Units
    data: list[Utterance]
    recordings: dict[str, Recording]
    group: dict[str, str]  # Utterances of one group stay in one fold, and are resampled together.
    tested: set[str]  # the ids of a standard test set

    def words(self, utterance: Utterance) -> list[str]:
        """An utterance's transcript."""
        return (self.recordings[utterance.id].text or "").split()

    def only_of(self, words: Collection[str], data: Sequence[Utterance]) -> list[Utterance]:
        """The utterances that hold no other words, for a corpus whose others are private."""
        allowed = [utterance for utterance in data if set(self.words(utterance)) <= set(words)]
        if not allowed:
            raise EdgemixError("no utterance is made of `shown_words` alone; list more of them")
        return allowed

    def split(self, name: str, folds: int, seed: int) -> Split:
        """`test`, a fold's number, or `held`: some of the training data, to choose settings on."""
        if name == "test":
            return _partition(self.data, lambda utterance: utterance.id in self.tested)
        data = self.data
        if name == "held":  # With no standard test set, the first fold stands in for it.
            data = self.split("test" if self.tested else "0", folds, seed)[0]
        groups = np.random.default_rng(seed).permutation(sorted({self.group[s.id] for s in data}))
        chosen = set(groups[0 if name == "held" else int(name) :: folds])
        return _partition(data, lambda utterance: self.group[utterance.id] in chosen)

    def counted(
        self,
        data: Sequence[Utterance],
        hypotheses: Iterable[Sequence[str]],
        reference: Callable[[Utterance], Sequence[str]] | None = None,
    ) -> Iterator[Row]:
        """Each group's words and errors."""
        sums: dict[str, Any] = {}
        for utterance, own in zip(data, hypotheses, strict=True):
            words, group = (reference or self.words)(utterance), self.group[utterance.id]
            sums[group] = sums.get(group, 0) + np.array([len(words), len(edits(words, own))])
        return (
            {"group": group, "words": words, "errors": errors}
            for group, (words, errors) in sums.items()
        )


def _partition(data: Sequence[Utterance], is_tested: Callable[[Utterance], bool]) -> Split:
    return [s for s in data if not is_tested(s)], [s for s in data if is_tested(s)]


def loaded(
    recordings: Sequence[Recording], lexicon: Lexicon, units: Units, normalisation: str
) -> SpeechCorpus:
    """A corpus whose groups are its speakers."""
    skipped = SkippedUtterances(len(recordings))
    recordings, rate = wide_enough(lexicon.spelled(recordings, skipped), skipped)
    extracted = extract_features(recordings, FrontEnd(rate, normalisation), skipped, 1)[0]
    data = [utterance_of(own, lexicon) for own in alignable(extracted, lexicon, units, skipped)]
    skipped.report()
    tested = {r.id for r in recordings if r.path.parents[1].name == "test"}
    return SpeechCorpus(
        lexicon,
        units,
        data,
        {r.id: r for r in recordings},
        {r.id: r.speaker for r in recordings},
        tested,
    )


def with_dictionary(folder: Path, normalisation: str) -> SpeechCorpus:
    """An unpacked corpus that has a dictionary and a test set."""
    lexicon = Lexicon(read_dictionary(folder / "words.dict"))
    return loaded(
        find_recordings([folder / "train", folder / "test"]),
        lexicon,
        Units.of(lexicon.phones),
        normalisation,
    )


class Rates:
    """The error rate of each system that `keys` tell apart, on one set of resamples."""

    def __init__(
        self, counts: pd.DataFrame, keys: list[str], resamples: int, confidence: float, seed: int
    ) -> None:
        self._keys, self._confidence = keys, confidence
        by_system = counts.groupby([*keys, "group"], sort=False)[["errors", "words"]].sum()
        systems = list(dict.fromkeys(by_system.index.droplevel("group")))
        errors = by_system["errors"].unstack(keys)[systems]
        words = by_system["words"].groupby("group").first()[errors.index]
        draws = resampled_ratios(errors.to_numpy(), words.to_numpy(), resamples, seed)
        self._drawn = dict(zip(systems, draws.T, strict=True))
        self._words, self._rates = words.sum(), errors.sum() / words.sum()

    def change(self, added: Sequence[Row], subtracted: Sequence[Row]) -> Row:
        """Some systems' error rates less some others', with a paired interval."""
        signed = [(1, row) for row in added] + [(-1, row) for row in subtracted]
        terms = [(sign, tuple(row[key] for key in self._keys)) for sign, row in signed]
        drawn = np.sum([sign * self._drawn[system] for sign, system in terms], axis=0)
        low, high = interval(drawn, self._confidence)
        change = round(sum(sign * self._rates[system] for sign, system in terms), 9)
        return {"change": change, "change_low": low, "change_high": high}

    def table(self, baseline: Callable[[Row], Mapping[str, Any]]) -> pd.DataFrame:
        """A row for each system. `baseline` gives the keys in which the one to compare differs."""
        rows = []
        no_change = dict.fromkeys(("change", "change_low", "change_high"), np.nan)
        for system, drawn in self._drawn.items():
            row = dict(zip(self._keys, system, strict=True))
            other = row | dict(baseline(row))
            has_baseline = other != row and tuple(other.values()) in self._drawn
            row |= {"words": self._words, "error_rate": self._rates[system]}
            row["confidence"] = self._confidence
            row["low"], row["high"] = interval(drawn, self._confidence)
            rows.append(row | (self.change([row], [other]) if has_baseline else no_change))
        return pd.DataFrame(rows)
