"""The order of the stages, from a flat start to tied states and adaptation."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from edgemix.base.arrays import Array
from edgemix.base.errors import require_choice, require_integer
from edgemix.speech.estimation import clustering, stages
from edgemix.speech.estimation.accumulators import Accumulator, Stats, TreeStats, Utterance
from edgemix.speech.estimation.trees import TREE_PRUNINGS, Forest
from edgemix.speech.hmm.gmm import MAX_GAUSSIANS, reestimated, split
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet, no_context
from edgemix.speech.hmm.units import STATE, Units

CONTEXTS = ("mono", "clustered", "tree")
_MONOPHONE_SIZES = (1, 1, 1, 1, 2, 2, 2, 4, 4, 4)  # Gaussians in a state, at each iteration
_STATES_BY_ROOT_FRAMES = 0.6
_ADAPTATION_ROUNDS = 2


@dataclass(frozen=True)
class Recipe:
    """What to train. By default the number of tied `states` grows with the root of the data."""

    context: str = "tree"
    states: int | None = None
    gaussians: int = 8
    pruning: str = "threshold"
    questions: Sequence[Collection[int]] | None = None

    def __post_init__(self) -> None:
        require_choice("context", self.context, CONTEXTS)
        require_choice("pruning", self.pruning, TREE_PRUNINGS)
        require_integer("gaussians", self.gaussians, 1, MAX_GAUSSIANS)
        require_integer("states", 1 if self.states is None else self.states, 1)


def mixup_schedule(first: int, most: int) -> list[int]:
    """Two iterations at each size, doubling from `first` up to `most`, and one more at the end."""
    sizes = [first]
    while sizes[-1] < most:
        sizes.append(min(2 * sizes[-1], most))
    return [size for size in sizes for _ in range(2)] + sizes[-1:]


class Trainer:
    """Trains on one set of utterances. Systems that differ only late share the early stages.

    `form` and `width` say how long units enter the graphs, as for `GraphBuilder`.
    """

    def __init__(
        self,
        units: Units,
        data: Sequence[Utterance],
        threads: int = 1,
        on_iteration: Callable[[], object] = lambda: None,
        form: str = "short",
        width: int = 1,
    ) -> None:
        self.units, self.threads, self.on_iteration = units, threads, on_iteration
        self.floor = stages.variance_floor(data)
        self.history: list[float] = []  # ln likelihood a frame, before each iteration
        self.adjusted: Callable[[HmmSet, Stats], Stats] = lambda _, sums: sums
        self._all, self._shape = data, (form, width)
        self._graphs: dict[bool, Accumulator] = {}
        self._monophones: HmmSet | None = None
        self.transforms: dict[str, Array] = {}  # each speaker's, after adaptive training
        self.use(data)

    def use(self, data: Sequence[Utterance]) -> None:
        """Restrict further training to these utterances."""
        self.data = data
        self._accumulators: dict[bool, Accumulator] = {}
        self._tree_stats: TreeStats | None = None
        self._forest: tuple[object, Forest] | None = None

    def accumulator(
        self, in_context: bool, other: Sequence[Utterance] | None = None
    ) -> Accumulator:
        """An accumulator over the utterances in use, or over some `other` ones."""
        if in_context not in self._graphs:
            builder = GraphBuilder(self.units, in_context, *self._shape)
            self._graphs[in_context] = Accumulator(self._all, builder, self.threads)
        if other is not None:
            return self._graphs[in_context].only(other)
        if in_context not in self._accumulators:
            self._accumulators[in_context] = self._graphs[in_context].only(self.data)
        return self._accumulators[in_context]

    def iterate(self, model: HmmSet, sizes: Sequence[int]) -> HmmSet:
        """An iteration for each of `sizes`. Where that rises, states split up to that size."""
        for size, following in zip(sizes, [*sizes[1:], 0], strict=False):
            sums = self.accumulator(model.in_context).baum_welch(model)
            self.history.append(sums.log_likelihood / max(sums.frames, 1))
            self.on_iteration()
            sums = self.adjusted(model, sums)
            model = stages.reestimated(model, sums, self.floor)
            if following > size:
                model = model._replace(
                    gaussians=split(model.gaussians, sums.gaussians[:, 0], following)
                )
        return model

    def monophones(self) -> HmmSet:
        """Small monophones, from which every system starts."""
        if self._monophones is None:
            start = stages.flat_start(self.units, self.data, self.floor)
            self._monophones = self.iterate(start, _MONOPHONE_SIZES)
        return self._monophones

    def system(self, recipe: Recipe) -> HmmSet:
        """A whole model, not adapted."""
        model = self.monophones()
        if recipe.context == "mono" and recipe.gaussians >= _MONOPHONE_SIZES[-1]:
            return self.iterate(model, mixup_schedule(_MONOPHONE_SIZES[-1], recipe.gaussians))
        return self.iterate(self.tied(model, recipe), mixup_schedule(1, recipe.gaussians))

    def tied(self, aligner: HmmSet, recipe: Recipe) -> HmmSet:
        """Tied states of one Gaussian each. The first `aligner` that is given serves for all."""
        if self._tree_stats is None:
            self._tree_stats = self.accumulator(True).by_context(aligner)
        units, stats = self.units, self._tree_stats
        short = units.bounds[len(units.phones)]
        frames = sum(len(utterance.features) for utterance in self.data)
        states = recipe.states or short + int(_STATES_BY_ROOT_FRAMES * frames**0.5)
        # Long units are split as much more as they have of the frames.
        long_share = stats.sums[stats.contexts[:, STATE] >= short, 0].sum() / frames
        long_states = units.bounds[-1] - short + int(max(states - short, 0) * long_share)
        if recipe.context == "mono":
            tying = no_context(units)
        elif recipe.context == "clustered":
            tying = clustering.clustered(units, stats, self.floor, states + long_states)
        else:
            if self._forest is None or self._forest[0] != recipe.questions:
                sets = recipe.questions or clustering.phone_sets(units, stats, self.floor)
                self._forest = (recipe.questions, Forest(units, stats, sets, self.floor))
            tying = self._forest[1].tying(states, long_states, recipe.pruning)
        return stages.tied(aligner, tying, stats, self.floor)

    def adapted(self, model: HmmSet) -> HmmSet:
        """The model, trained further on features that are adapted to each speaker."""
        accumulator = self.accumulator(model.in_context)
        for _ in range(_ADAPTATION_ROUNDS):
            accumulator.adapt(model)
            model = self.iterate(model, [1, 1])
        return self.with_first_pass(model)

    def with_first_pass(self, model: HmmSet) -> HmmSet:
        """End speaker-adaptive training: add Gaussians for unadapted features, for a first pass."""
        accumulator = self.accumulator(model.in_context)
        sums = accumulator.baum_welch(model, unadapted=True).gaussians
        self.transforms, accumulator.transforms = accumulator.transforms, {}
        return model._replace(unadapted=reestimated(model.gaussians, sums, self.floor))
