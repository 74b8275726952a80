"""Units of a whole syllable or word, and the ways for them to share data with their phones."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from edgemix.base.counting import offsets
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.speech.estimation.accumulators import (
    Accumulator,
    Stats,
    Utterance,
    UtterancePosteriors,
    word_spans,
)
from edgemix.speech.estimation.recipe import Recipe, Trainer, mixup_schedule
from edgemix.speech.hmm.gmm import Gaussians, as_sums
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet, Tying, TyingBuilder
from edgemix.speech.hmm.lexicon import Entry
from edgemix.speech.hmm.units import STATE, Pronunciation, Units

# How each way puts a word's two chains into the graph.
SHARINGS = {
    "plain": "long",
    "lattice": "both",
    "product": "paired",
    "geometric": "paired",
    "independent": "long",
    "smoothed": "long",
}
ON_BASELINE = ("independent", "smoothed")  # These leave the baseline's phones as they are.
UNIT_CHOICES = ("short", "long", "both", "selected")
_UNKNOWN = -1
_SMOOTHED_ITERATIONS = 3


@dataclass(frozen=True)
class Sharing:
    """How long units are trained."""

    method: str = "smoothed"
    width: int = 1  # how many states a product's chains may drift apart
    product_iterations: int = 1  # with the normalised product, after the geometric mean
    prior_frames: float = 100.0  # that a smoothed state borrows from its phone's

    def __post_init__(self) -> None:
        require_choice("sharing", self.method, SHARINGS)
        require_integer("asynchrony", self.width, 0, 9)


def frequent(words: Iterable[str], size: float) -> list[str]:
    """The `size` commonest words, or if that is under 1 the fewest that cover that share."""
    if not 0 < size < 1:
        require_integer("long_units, unless it is a share,", size, 0)
    counts = Counter(words)
    ranked = sorted(counts, key=lambda word: (-counts[word], word))
    if 0 < size < 1:
        size = int(
            np.searchsorted(np.cumsum([counts[word] for word in ranked]), size * counts.total()) + 1
        )
    return ranked[: int(size)]


class _TreeCopier:
    """Gathers trees from other models, and the Gaussians that their leaves have."""

    def __init__(self, units: Units) -> None:
        self.builder = TyingBuilder(units)
        self._mixtures: list[Gaussians] = []

    def add(self, model: HmmSet, state: int, known: Sequence[int] = (_UNKNOWN,) * 4) -> None:
        """Copy a state's tree, without the questions whose answers are `known`."""
        tying: Tying = model.tying
        done: dict[int, int] = {}

        def copied(value: int) -> int:
            if value not in done:
                if value < 0:
                    self._mixtures.append(model.gaussians.of_states(np.array([~value])))
                    done[value] = self.builder.leaf()
                elif known[tying.asks[value]] != _UNKNOWN:
                    done[value] = copied(tying.leads[value, known[tying.asks[value]]])
                else:
                    leads = np.array([copied(lead) for lead in tying.leads[value].tolist()])
                    done[value] = self.builder.node(tying.asks[value], leads)
            return done[value]

        self.builder.roots.append(copied(int(tying.roots[state])))

    def gaussians(self) -> Gaussians:
        bounds, *parts = zip(*self._mixtures, strict=True)
        return Gaussians(offsets(np.array(bounds)[:, 1]), *map(np.concatenate, parts))


def _combined(baseline: HmmSet, units: Units, long: HmmSet | None) -> HmmSet:
    """The baseline's phones, with the long units of `long`, or else copies of their parts."""
    copier, transitions = _TreeCopier(units), units.first_transitions()
    short = baseline.units.bounds[-1]
    for state in range(short):
        copier.add(baseline, state)
    transitions[:short] = baseline.transitions
    for parts, unit in units.long_unit.items():
        for state, part in zip(
            units.states(unit), units.contexts(parts, _UNKNOWN, _UNKNOWN), strict=True
        ):
            if long is None:
                copier.add(baseline, part[STATE], part)
                allowed = baseline.transitions[part[STATE]] + 0.01 * (transitions[state] > 0)
                transitions[state] = allowed / allowed.sum()
            else:
                copier.add(long, state)
                transitions[state] = long.transitions[state]
    return HmmSet(units, copier.builder.tying(), copier.gaussians(), transitions)


def _train_on_baseline(
    baseline: HmmSet, trainer: Trainer, recipe: Recipe, sharing: Sharing
) -> HmmSet:
    """Train long units, while the baseline's phones stay fixed."""
    start = _combined(baseline, trainer.units, None)
    rows, short = len(baseline.gaussians.weights), len(baseline.transitions)
    prior = as_sums(start.gaussians, sharing.prior_frames) if sharing.method == "smoothed" else 0

    def adjusted(_: HmmSet, sums: Stats) -> Stats:
        gaussians, transitions = sums.gaussians + prior, sums.transitions.copy()
        gaussians[:rows] = transitions[:short] = 0
        return sums._replace(gaussians=gaussians, transitions=transitions)

    trainer.adjusted = adjusted
    if sharing.method == "smoothed":
        return trainer.iterate(start, [1] * _SMOOTHED_ITERATIONS)
    own = _combined(baseline, trainer.units, trainer.tied(start, recipe))
    return trainer.iterate(own, mixup_schedule(1, recipe.gaussians))


def trainer_for(base: Trainer, long: Sequence[Pronunciation], sharing: Sharing) -> Trainer:
    """A trainer on the same data, whose graphs have the long units."""
    units = replace(base.units, long=list(dict.fromkeys(long)))
    trainer = Trainer(
        units, base.data, base.threads, base.on_iteration, SHARINGS[sharing.method], sharing.width
    )
    trainer.floor = base.floor
    return trainer


def trained(
    trainer: Trainer,
    recipe: Recipe,
    sharing: Sharing,
    baseline: HmmSet | None = None,
    transforms: Mapping[str, np.ndarray] | None = None,
) -> HmmSet:
    """A model with both sizes of unit. An adapted `baseline` comes with its `transforms`."""
    if sharing.method not in ON_BASELINE:
        model = trainer.system(recipe)
        return (
            as_product(trainer, model, sharing.product_iterations)
            if sharing.method == "product"
            else model
        )
    assert baseline is not None
    if not trainer.units.long:
        return baseline
    for in_context in {baseline.in_context, sharing.method == "independent" or baseline.in_context}:
        trainer.accumulator(in_context).transforms = dict(transforms or {})
    model = _train_on_baseline(baseline, trainer, recipe, sharing)
    if baseline.unadapted is None:
        return model
    # The phones' first pass, too, stays the baseline's.
    phones = _combined(
        baseline.first_pass(), trainer.units, trainer.with_first_pass(model).first_pass()
    )
    return model._replace(unadapted=phones.gaussians)


def as_product(trainer: Trainer, model: HmmSet, iterations: int) -> HmmSet:
    """Train further under the paper's normalised product, which collapses from a flat start."""
    accumulator = trainer.accumulator(model.in_context)
    accumulator.normalised = True
    model = trainer.iterate(model, [1] * iterations * bool(trainer.units.long))
    accumulator.normalised = False
    return model


def selected(model: HmmSet, data: Sequence[Utterance], threads: int) -> list[bool]:
    """Baseform selection: whether each long unit wins more often than its phones, when both may."""
    units, first = model.units, model.first_pass()

    def votes(aligned: UtterancePosteriors) -> list[tuple[Pronunciation, int]]:
        cast = []
        for word in word_spans(aligned, units):
            phones = tuple(phone for unit, _, _ in word for phone in units.parts[unit])
            cast.append((phones, 1 if word[0][0] >= len(units.phones) else -1))
        return cast

    margins = Counter[Pronunciation]()
    for cast in Accumulator(data, GraphBuilder(units, model.in_context, "both"), threads).each(
        first, votes
    ):
        for phones, vote in cast:
            margins[phones] += vote
    return [margins[parts] > 0 for parts in units.long]


def entries(
    variants: Mapping[str, Sequence[Pronunciation]],
    units: Units,
    choice: str,
    chosen: Sequence[bool] = (),
) -> list[Entry]:
    """The dictionary for decoding. `chosen` is what `selected` gave."""
    require_choice("units", choice, UNIT_CHOICES)
    if choice == "long" and not units.long:
        raise EdgemixError("this model has no long units; train one with --long-units")
    usable = {
        "short": [],
        "selected": [p for p, won in zip(units.long, chosen, strict=False) if won],
    }
    long = set(usable.get(choice, units.long))
    return [
        Entry(word, phones, chain)
        for word, own in variants.items()
        for phones in own
        for chain in [(units.long_unit.get(phones, 0),)] * (phones in long)
        + [phones] * (phones not in long or choice == "both")
    ]
