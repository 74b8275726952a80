"""Choosing the settings on held-out training speakers, and then measuring one split with them."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

from edgemix.base.tidy import Row
from edgemix.experiments.speech_data import SpeechCorpus, Split
from edgemix.language.model import LanguageModel
from edgemix.language.training import train
from edgemix.speech.decoding import Decoder, Grammar, Weights
from edgemix.speech.estimation.long_units import entries
from edgemix.speech.estimation.recipe import Recipe, Trainer
from edgemix.speech.hmm.hmm_set import HmmSet

Settings = Mapping[str, Any]
# Each way to tie states: its context, and how its trees are pruned.
TYINGS = {
    "clustered": ("clustered", "threshold"),
    "tree": ("tree", "threshold"),
    "node": ("tree", "node"),
    "edge": ("tree", "edge"),
}
LANGUAGE_MODELS = ("katz", "kneser-ney", "node", "edge")
LOOP = ("loop", 0)


class Bench:
    """One split's models, each trained once."""

    def __init__(self, corpus: SpeechCorpus, split: Split) -> None:
        self.corpus, (self.learned, self.tested) = corpus, split
        self.trainer = Trainer(corpus.units, self.learned)
        self._entries = entries(corpus.lexicon.variants, corpus.units, "short")
        self.acoustics, self.language = cache(self._acoustics), cache(self._language)
        self.language_model, self.hypotheses = cache(self._language_model), cache(self._hypotheses)

    def _acoustics(self, system: str, states: int) -> HmmSet:
        if system == "adapted":
            return self.trainer.adapted(self.acoustics("tree", states))
        if system == "mono":
            return self.trainer.system(Recipe("mono"))
        context, pruning = TYINGS[system]
        return self.trainer.system(Recipe(context, states, pruning=pruning))

    def _language_model(self, name: str, order: int) -> LanguageModel:
        with warnings.catch_warnings(action="ignore"):  # of discounts, on so little text
            texts, words = map(self.corpus.words, self.learned), list(self.corpus.lexicon.variants)
            return train(texts, model=name, depth=order - 1, tokenized=True, vocabulary=words)

    def _language(self, name: str, order: int) -> Grammar:
        return Grammar(
            self.language_model(name, order) if order else None, self.corpus.lexicon.variants
        )

    def log_probability(self, name: str, order: int) -> float:
        """ln P of the test sentences, under one language model."""
        texts = list(map(self.corpus.words, self.tested))
        if order:
            return self.language_model(name, order).perplexity(texts).log_probability
        return float(self.language(name, order).table.levels[0].log_probability[-1]) * sum(
            len(t) + 1 for t in texts
        )

    def _hypotheses(
        self, system: str, states: int, lm: tuple[str, int], weights: Weights
    ) -> list[list[str]]:
        model = self.acoustics(system, states)
        decoder = Decoder(model, self._entries, self.language(*lm))
        return [found[0].words for found in decoder.decode(self.tested, weights)]

    def rows(
        self, study: str, system: str, states: int, lm: tuple[str, int], weights: Weights
    ) -> Iterator[Row]:
        """One system's errors, by speaker."""
        about = {
            "study": study,
            "system": system,
            "states": states,
            "lm": lm[0],
            "order": lm[1],
            **weights._asdict(),
        }
        about["tied_states"] = len(self.acoustics(system, states).gaussians.bounds) - 1
        return (
            about | row
            for row in self.corpus.counted(
                self.tested, self.hypotheses(system, states, lm, weights)
            )
        )

    def errors(self, *system: Any) -> int:
        """One system's errors over all speakers, which are logged too."""
        total = sum(row["errors"] for row in self.rows("", *system))
        print(*system, total, flush=True)
        return int(total)


def choose(bench: Bench, grid: Settings) -> Row:
    """Choose each setting in turn, with the others fixed."""
    usual, chosen = Weights(), dict[str, Any]()
    for system in ("clustered", "tree"):
        tried = {states: bench.errors(system, states, LOOP, usual) for states in grid["states"]}
        chosen[f"{system}_states"] = min(tried, key=tried.__getitem__)
    for system in ("mono", "clustered", "tree", "adapted"):
        states = _states(chosen, system)
        tried = {
            p: bench.errors(system, states, LOOP, usual._replace(penalty=p))
            for p in grid["penalties"]
        }
        chosen[f"{system}_penalty"] = min(tried, key=tried.__getitem__)
    lm = max(product(LANGUAGE_MODELS, grid["orders"]), key=lambda lm: bench.log_probability(*lm))
    tree = ("tree", chosen["tree_states"], lm)
    weight = min(grid["weights"], key=lambda w: bench.errors(*tree, usual._replace(weight=w)))
    penalty = min(grid["penalties"], key=lambda p: bench.errors(*tree, Weights(weight, p)))
    return chosen | {"lm": lm[0], "order": lm[1], "weight": weight, "penalty": penalty}


def _states(chosen: Settings, system: str) -> int:
    return (
        0
        if system == "mono"
        else int(chosen["clustered_states" if system == "clustered" else "tree_states"])
    )


def _loop(chosen: Settings, system: str) -> Weights:
    return Weights(penalty=chosen.get(f"{system}_penalty", chosen["tree_penalty"]))


def measure(bench: Bench, grid: Settings, chosen: Settings, with_curves: bool) -> Iterator[Row]:
    """The systems' errors, and perhaps the curves' too."""
    lm, weights = (chosen["lm"], int(chosen["order"])), Weights(chosen["weight"], chosen["penalty"])
    states = _states(chosen, "tree")
    for system in ("mono", *TYINGS, "adapted"):
        yield from bench.rows(
            "systems", system, _states(chosen, system), LOOP, _loop(chosen, system)
        )
    yield from bench.rows("systems", "adapted", states, lm, weights)
    if not with_curves:
        return
    yield from bench.rows("tied_states", "mono", 0, LOOP, _loop(chosen, "mono"))
    for system, count in product(TYINGS, grid["states"]):
        yield from bench.rows("tied_states", system, count, LOOP, _loop(chosen, system))
    for weight in grid["weights"]:
        rows = bench.rows("lm_weight", "tree", states, lm, weights._replace(weight=weight))
        yield from (row | {"is_chosen": weight == weights.weight} for row in rows)
    languages: Sequence[tuple[str, int]] = [LOOP, *product(LANGUAGE_MODELS, grid["orders"])]
    for other in languages:
        own = _loop(chosen, "tree") if other == LOOP else weights
        first, *rest = bench.rows("perplexity", "tree", states, other, own)
        yield first | {
            "log_probability": bench.log_probability(*other),
            "sentences": len(bench.tested),
        }
        yield from rest
