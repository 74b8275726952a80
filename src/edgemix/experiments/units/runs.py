"""Choosing the settings on held-out training speech, and then measuring one fold with them."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from edgemix.base.tidy import Row
from edgemix.experiments.speech_data import Split
from edgemix.experiments.units.tasks import Task
from edgemix.speech.decoding import Decoder, Weights
from edgemix.speech.estimation import long_units
from edgemix.speech.estimation.long_units import SHARINGS, Sharing
from edgemix.speech.estimation.recipe import Recipe, Trainer
from edgemix.speech.hmm.hmm_set import HmmSet

Settings = Mapping[str, Any]
BASELINE = "baseline"
PAPER = ("plain", "product")  # the ways of training that the paper compares


class System(NamedTuple):
    """What is trained."""

    sharing: str
    share: float  # of the training text, that the long units cover
    splits: int  # how many more tied states the phones have than without context
    width: int = 1
    amount: float = 1.0  # of the training speech

    def baseline(self) -> "System":
        """The same with no long units."""
        return self._replace(sharing=BASELINE, share=0.0, width=1)


class Bench:
    """One split's models. What they have in common is trained once."""

    def __init__(self, task: Task, split: Split, chosen: Settings) -> None:
        self.task, (self.learned, self.tested), self.chosen = task, split, dict(chosen)
        self.trainer, self.model = cache(self._trainer), cache(self._model)
        self._hypotheses = cache(self._decode)

    def _trainer(self, sharing: str, share: float, width: int, amount: float) -> Trainer:
        corpus = self.task.corpus
        if sharing == BASELINE:
            count = len(self.learned)  # Utterances are thinned evenly, so every speaker stays.
            kept = [n for n in range(count) if int((n + 1) * amount) > int(n * amount)]
            return Trainer(corpus.units, [self.learned[n] for n in kept])
        base = self.trainer(BASELINE, 0.0, 1, amount)
        words = long_units.frequent(
            (w for utterance in base.data for w in corpus.words(utterance)), share
        )
        long = [phones for word in words for phones in corpus.lexicon.variants[word]]
        return long_units.trainer_for(base, long, Sharing(sharing, width))

    def trainer_of(self, system: System) -> Trainer:
        """The product goes on from the geometric mean, and so has its trainer."""
        sharing = "geometric" if system.sharing == "product" else system.sharing
        return self.trainer(sharing, system.share, system.width, system.amount)

    def _model(self, system: System, setting: float = 0) -> HmmSet:
        """`setting` is the product's iterations, or the frames that a smoothed state borrows."""
        trainer = self.trainer_of(system)
        recipe = Recipe(states=self.task.corpus.units.bounds[-1] + system.splits)
        if system.sharing == BASELINE:
            return trainer.system(recipe)
        if system.sharing == "product":
            start = self.model(system._replace(sharing="geometric"), 0)
            return long_units.as_product(trainer, start, int(setting))
        sharing = Sharing(system.sharing, system.width, prior_frames=setting)
        baseline = (
            self.model(system.baseline(), 0) if system.sharing in long_units.ON_BASELINE else None
        )
        return long_units.trained(trainer, recipe, sharing, baseline)

    def _decode(self, system: System, setting: float, units: str, weights: Weights) -> Any:
        model, trainer = self.model(system, setting), self.trainer_of(system)
        if (
            units == "short" and system.sharing in long_units.ON_BASELINE
        ):  # They are the same phones.
            return self._hypotheses(system.baseline(), 0, units, weights)
        won = long_units.selected(model, trainer.data, 1) if units == "selected" else []
        entries = long_units.entries(self.task.corpus.lexicon.variants, model.units, units, won)
        decoder = Decoder(model, entries, self.task.language)
        found = decoder.decode(self.tested, weights)
        return [best.words for (best,) in found], sum(won)

    def rows(self, system: System, units: str, **changes: Any) -> Iterator[Row]:
        """One system's errors by group, under the chosen settings but for `changes`."""
        settings = self.chosen | changes
        setting = settings.get(_SETTING_OF.get(system.sharing, ""), 0)
        weights = Weights(settings["weight"], settings["penalty"])
        hypotheses, won = self._hypotheses(system, setting, units, weights)
        model = self.model(system, setting)
        about = system._asdict() | {"units": units, "long_units": len(model.units.long)}
        about |= {"selected": won, "tied_states": len(model.gaussians.bounds) - 1}
        return (about | row for row in self.task.counted(self.tested, hypotheses))

    def errors(self, system: System, units: str, **changes: Any) -> int:
        """The words, or syllables, that are wrong."""
        rows = self.rows(system, units, **changes)
        total = sum(row["errors"] for row in rows if row["measure"] == "words")
        print(*system, units, changes, total, flush=True)
        return int(total)


_SETTING_OF = {"product": "product_iterations", "smoothed": "prior_frames"}


def choose(benches: Mapping[str, Bench], grid: Settings) -> Bench:
    """Choose each setting in turn, with the rest fixed. Returns the best normalisation's bench."""
    system = System(BASELINE, 0.0, grid["splits"][len(grid["splits"]) // 2])
    for name, bench in benches.items():
        bench.chosen = {"normalisation": name, **Weights()._asdict()}
    bench = min(benches.values(), key=lambda bench: bench.errors(system, "short"))

    def settle(name: str, values: list[float], system: System, units: str) -> None:
        bench.chosen[name] = min(values, key=lambda v: bench.errors(system, units, **{name: v}))

    if bench.task.language.model:  # In a loop, the weight does only what the penalty does.
        settle("weight", grid["weights"], system, "short")
    settle("penalty", grid["penalties"], system, "short")
    splits = min(grid["splits"], key=lambda n: bench.errors(system._replace(splits=n), "short"))
    bench.chosen["splits"] = splits
    for sharing, name in _SETTING_OF.items():
        settle(name, grid[name], System(sharing, max(grid["shares"]), splits), "selected")
    return bench


def _systems(grid: Settings, splits: int) -> Iterator[tuple[System, str]]:
    """The paper's grid, and then one change at a time from the largest set."""
    for count in grid["splits"]:
        yield System(BASELINE, 0.0, count), "short"
        for sharing, share in product(PAPER, grid["shares"]):
            for units in ("selected", "short")[: 1 + (count == splits)]:
                yield System(sharing, share, count), units
    usual = System("product", max(grid["shares"]), splits)
    for sharing, units in product(SHARINGS, ("long", "selected", "short")):
        yield usual._replace(sharing=sharing), units
    varied = [usual._replace(width=width) for width in grid["widths"]]
    for amount in grid["amounts"]:
        yield usual._replace(amount=amount).baseline(), "short"
        varied += [usual._replace(sharing=s, amount=amount) for s in (*PAPER, "smoothed")]
    yield from product(varied, ("selected", "short"))


def measure(bench: Bench, grid: Settings) -> Iterator[Row]:
    """Every system's errors on one fold."""
    for system, units in dict.fromkeys(_systems(grid, int(bench.chosen["splits"]))):
        bench.errors(system, units)  # for the log
        yield from bench.rows(system, units)
