"""The order of the stages, from a flat start to tied states and adaptation."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from edgemix.base.errors import require_choice, require_integer
from edgemix.speech import clustering, stages
from edgemix.speech.acoustics import Acoustics, Tying
from edgemix.speech.gaussians import MOST_GAUSSIANS
from edgemix.speech.graphs import GraphBuilder
from edgemix.speech.passes import Passes, Spoken, Sums
from edgemix.speech.trees import TREE_PRUNINGS, Forest
from edgemix.speech.units import Units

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
    adapt: bool = True
    questions: Sequence[Collection[int]] | None = None

    def __post_init__(self) -> None:
        require_choice("context", self.context, CONTEXTS)
        require_choice("pruning", self.pruning, TREE_PRUNINGS)
        require_integer("gaussians", self.gaussians, 1, MOST_GAUSSIANS)
        require_integer("states", 1 if self.states is None else self.states, 1)


def rising(first: int, most: int) -> list[int]:
    """Two iterations at each size, doubling from `first` up to `most`, and one more at the end."""
    sizes = [first]
    while sizes[-1] < most:
        sizes.append(min(2 * sizes[-1], most))
    return [size for size in sizes for _ in range(2)] + sizes[-1:]


class Trainer:
    """Trains on one set of utterances. Systems that differ only late share the early stages."""

    def __init__(
        self,
        units: Units,
        data: Sequence[Spoken],
        threads: int = 1,
        report: stages.Report | None = None,
        form: str = "short",
        width: int = 1,
    ) -> None:
        self.units, self.data, self.threads = units, data, threads
        self.floor = stages.variance_floor(data)
        self.history: list[float] = []  # ln likelihood a frame, before each iteration
        self._report, self._shape = report, (form, width)
        self._passes: dict[bool, Passes] = {}
        self._monophones: Acoustics | None = None
        self._forest: tuple[object, Forest] | None = None

    def passes(self, in_context: bool) -> Passes:
        """The data's graphs. Only one kind is kept, since they are large."""
        if in_context not in self._passes:
            self._passes.clear()
            builder = GraphBuilder(self.units, in_context, *self._shape)
            self._passes[in_context] = Passes(self.data, builder, self.threads)
        return self._passes[in_context]

    def report(self, sums: Sums) -> None:
        """Note an iteration."""
        self.history.append(sums.log_likelihood / max(sums.frames, 1))
        if self._report:
            self._report(sums)

    def iterate(self, model: Acoustics, sizes: Sequence[int]) -> Acoustics:
        """Baum-Welch, with splitting where `sizes` rises."""
        return stages.trained(model, self.passes(model.in_context), sizes, self.floor, self.report)

    def monophones(self, start: Acoustics | None = None) -> Acoustics:
        """Small monophones, from which every system starts. A `start` is one such, of other data."""
        if self._monophones is None:
            sizes = _MONOPHONE_SIZES[-1:] if start else _MONOPHONE_SIZES
            self._monophones = self.iterate(
                start or stages.flat_start(self.units, self.data, self.floor), sizes
            )
        return self._monophones

    def system(self, recipe: Recipe) -> Acoustics:
        """A whole model."""
        model = self.monophones()
        if recipe.context == "mono" and recipe.gaussians >= _MONOPHONE_SIZES[-1]:
            model = self.iterate(model, rising(_MONOPHONE_SIZES[-1], recipe.gaussians))
        else:
            model = self.iterate(
                stages.tied(model, self._tying(recipe), self._seen, self.floor),
                rising(1, recipe.gaussians),
            )
        return self.adapted(model) if recipe.adapt else model

    def adapted(self, model: Acoustics, rounds: int = _ADAPTATION_ROUNDS) -> Acoustics:
        """The model, trained further on features that are adapted to each speaker."""
        passes = self.passes(model.in_context)
        if model.unadapted:
            passes.adapt(model, model.first_pass())
        model = stages.speaker_adapted(model, passes, rounds, self.floor, self.report)
        passes.transforms = {}
        return model

    def _tying(self, recipe: Recipe) -> Tying:
        if not hasattr(self, "_seen"):
            self._seen = self.passes(True).by_context(self.monophones())
        if recipe.context == "mono":
            return self.monophones().tying
        frames = sum(len(spoken.features) for spoken in self.data)
        states = recipe.states or self.units.bounds[-1] + int(_STATES_BY_ROOT_FRAMES * frames**0.5)
        if recipe.context == "clustered":
            return clustering.clustered(self.units, self._seen, self.floor, states)
        if self._forest is None or self._forest[0] != recipe.questions:
            sets = recipe.questions or clustering.phone_sets(self.units, self._seen, self.floor)
            self._forest = (recipe.questions, Forest(self.units, self._seen, sets, self.floor))
        return self._forest[1].tying(states, recipe.pruning)
