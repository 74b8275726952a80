"""From features to words: the search, adaptation to each speaker, and rescoring."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from edgemix.backoff.automaton import Automaton, automaton
from edgemix.backoff.table import BackoffTable, unigram_level
from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.errors import EdgemixError
from edgemix.base.jit import map_threads
from edgemix.language.backoff_model import BackoffModel
from edgemix.language.model import LanguageModel
from edgemix.speech.estimation.accumulators import Accumulator, Utterance
from edgemix.speech.estimation.fmllr import adapted
from edgemix.speech.hmm.gmm import densities, moments_of
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.lexicon import Entry
from edgemix.speech.search.beam_search import Path, Search, best_paths
from edgemix.speech.search.lookahead import successors
from edgemix.speech.search.network import FIRST_PHONE_COST, Network, network

_FIRST_PASS_ORDER = 4  # A mixture is searched as a back-off table, and then rescores.
_RESCORED = 30
_BEAM = 80.0  # nats, beyond the cost of a word, which a path in a pause has yet to pay
_MAX_ACTIVE = 2000
_ADAPTATIONS = 2
_RAREST = -15.0  # ln p. The beam grows no further for rarer words.


class Weights(NamedTuple):
    """A path scores ln P(sound | words) + weight * ln P(words) + penalty * words."""

    weight: float = 14.0
    penalty: float = -10.0


class Decoded(NamedTuple):
    """A hypothesis: its path's score, and the pronunciations along it."""

    score: float
    entries: tuple[Entry, ...]

    @property
    def words(self) -> list[str]:
        """Its words."""
        return [entry.word for entry in self.entries]


class Grammar:
    """A language model as the search takes it. With none, all `words` are alike: a word loop."""

    def __init__(self, model: LanguageModel | None, words: Iterable[str]) -> None:
        self.model, self.is_exact = model, model is None or isinstance(model, BackoffModel)
        if model is None:
            self.numbers = {word: number for number, word in enumerate(words, END + 1)}
            self.table = BackoffTable(
                [unigram_level(np.full(len(self.numbers) + 2, 1 / (len(self.numbers) + 1)))]
            )
        else:
            spellings = {
                word: (word, word.lower(), word.upper(), word.capitalize()) for word in words
            }
            found = {
                word: next((n for n in map(model._word, forms) if n > END), UNKNOWN)
                for word, forms in spellings.items()
            }
            self.numbers = {word: number for word, number in found.items() if number != UNKNOWN}
            self.table = model._table(
                model.depth + 1 if self.is_exact else min(model.depth + 1, _FIRST_PASS_ORDER)
            )
        if not self.numbers:
            raise EdgemixError("the language model has none of the dictionary's words; check both")
        self.automaton: Automaton = automaton(self.table)

    def correction(self, sentences: Sequence[Sequence[str]]) -> Array:
        """For each sentence, the model's own ln P less that of its table."""
        tokens = np.array(
            [n for words in sentences for n in (*map(self.numbers.get, words), END)], np.int32
        )
        assert self.model is not None
        changes = self.model._engine.log_probabilities(tokens) - self.table.log_probabilities(
            tokens
        )
        return np.add.reduceat(
            changes, np.cumsum([0, *(len(words) + 1 for words in sentences[:-1])])
        )


def _word_costs(unigrams: Array) -> tuple[float, float]:
    """-ln p of a typical word, which is the entropy, and of a rare one."""
    costs = -np.maximum(unigrams.astype(float), _RAREST)
    return float(np.average(costs, weights=np.exp(-costs))), float(costs.max())


class Decoder:
    """One acoustic model's network over some entries, with one language model."""

    def __init__(
        self, model: HmmSet, entries: Sequence[Entry], grammar: Grammar, threads: int = 1
    ) -> None:
        self._model, self._grammar, self._threads = model, grammar, threads
        self._entries = [entry for entry in entries if entry.word in grammar.numbers]
        self._numbers = np.array([grammar.numbers[entry.word] for entry in self._entries], np.int32)
        unigrams = grammar.table.levels[0].log_probability[self._numbers]
        self._network: Network = network(model, [entry.chain for entry in self._entries], unigrams)
        self._successors = successors(grammar.automaton, self._numbers[self._network.ranked])
        typical, rare = _word_costs(unigrams)
        # The sound of even a short word makes up for some of its cost.
        self._word_cost = max(FIRST_PHONE_COST, typical, rare - FIRST_PHONE_COST)
        self._network.floors[:] -= max(typical - FIRST_PHONE_COST, 0)
        self._densities = [densities(model.first_pass().gaussians), densities(model.gaussians)]

    def transforms(self, data: Sequence[Utterance], weights: Weights) -> dict[str, Array]:
        """Adapt to each speaker, from the model's own hypotheses."""
        transforms: dict[str, Array] = {}
        for _ in range(_ADAPTATIONS if self._model.unadapted else 0):
            labelled = [
                utterance._replace(transcript=[[entry.phones] for entry in best.entries])
                for utterance, (best,) in zip(
                    data, self._search(data, weights, transforms, 1), strict=True
                )
            ]
            accumulator = Accumulator(
                labelled, GraphBuilder(self._model.units, self._model.in_context), self._threads
            )
            accumulator.transforms = transforms
            if not transforms:
                accumulator.adapt(self._model, self._model.first_pass())
            accumulator.adapt(self._model)
            transforms = accumulator.transforms
        return transforms

    def decode(
        self,
        data: Sequence[Utterance],
        weights: Weights,
        count: int = 1,
        transforms: Mapping[str, Array] | None = None,
    ) -> list[list[Decoded]]:
        """Each utterance's `count` best different sentences."""
        transforms = self.transforms(data, weights) if transforms is None else transforms
        exact = self._grammar.is_exact
        # Several paths may differ only in their pronunciations.
        paths = 1 if exact and count == 1 else max(4 * count, _RESCORED)
        lists = self._search(data, weights, transforms, paths, wide=count > 1)
        results = []
        for found in lists:
            if not exact:
                changes = weights.weight * self._grammar.correction([d.words for d in found])
                pairs = zip(found, changes, strict=True)
                found = sorted((d._replace(score=d.score + c) for d, c in pairs), reverse=True)
            distinct: dict[tuple[str, ...], Decoded] = {}
            for decoded in found:
                distinct.setdefault(tuple(decoded.words), decoded)
            results.append(list(distinct.values())[:count])
        return results

    def _search(
        self,
        data: Sequence[Utterance],
        weights: Weights,
        transforms: Mapping[str, Array],
        count: int,
        wide: bool = False,
    ) -> list[list[Decoded]]:
        weight, penalty = map(float, weights)
        beam = _BEAM + self._word_cost * weight + abs(penalty) + (_BEAM if wide else 0)

        def paths(utterance: Utterance) -> list[Path]:
            prepared = self._densities[utterance.speaker in transforms]
            search = Search(
                self._network,
                prepared,
                self._grammar.automaton,
                self._successors,
                self._numbers,
                weight,
                penalty,
                beam,
                _MAX_ACTIVE,
                False,
            )
            return best_paths(
                search,
                moments_of(adapted(utterance.features, transforms.get(utterance.speaker))),
                count,
            )

        def decoded(path: Path) -> Decoded:
            return Decoded(path.score, tuple(self._entries[chain] for chain in path.chains))

        return [list(map(decoded, found)) for found in map_threads(paths, data, self._threads)]
