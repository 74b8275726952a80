"""The five ways to train a transducer."""

import math
from dataclasses import dataclass

from edgemix.base.arrays import MAX_TOKENS, blocks
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.transducer import walks
from edgemix.transducer.graph import NODES, Graph, root_only, trimmed, with_room
from edgemix.transducer.merging import Merging, merge_phase
from edgemix.transducer.selection import select
from edgemix.transducer.walks import INPUT, OUTPUT, Mixture, Sequence, new_mixture

MODELS = ("tree", "shared", "pruned", "node", "edge")
MIXTURES = ("node", "edge")
MAX_DEPTH = 64
_SHARED_NODES = 1000  # A merge phase compares all pairs, so it needs some budget.


@dataclass(frozen=True)
class Settings:
    """A model, its budget and its path. `Transducer.train` explains each."""

    model: str = "edge"
    nodes: int | None = None
    depth: int = 15
    following: int = 0
    previous_outputs: int = 0
    threshold: float = Merging().threshold
    min_count: int = Merging().min_count
    period: int = Merging().period
    depth_prior: float = Merging().depth_prior
    pooled: bool = Merging().pooled
    penalty: float = 1.0
    shared_leaves: bool = True

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        if self.model == "shared" and self.nodes is None:
            object.__setattr__(self, "nodes", _SHARED_NODES)
        for name in ("depth", "following", "previous_outputs"):
            require_integer(name, getattr(self, name), 0, MAX_DEPTH)
        for name in ("min_count", "period", *["nodes"] * (self.nodes is not None)):
            require_integer(name, getattr(self, name), 1, MAX_TOKENS)
        for name in ("threshold", "penalty"):
            if not 0 <= getattr(self, name) < math.inf:
                raise EdgemixError(f"{name} must be 0 or more, not {getattr(self, name)!r}")
        if not 0 < self.depth_prior <= 1:
            raise EdgemixError(f"depth_prior must be above 0 and at most 1, not {self.depth_prior}")

    def steps(self) -> list[tuple[int, int]]:
        """What a path reads: the current input, then outward; earlier outputs come first."""
        steps = [(INPUT, 0)]
        for distance in range(1, MAX_DEPTH):
            steps += [(OUTPUT, -distance)] * (distance <= self.previous_outputs)
            steps += [(INPUT, -distance)]
            steps += [(INPUT, distance)] * (distance <= self.following)
        return steps[: self.depth]


def train(sequence: Sequence, outputs: int, settings: Settings) -> tuple[Graph, Mixture]:
    """Learn from a sequence whose outputs are numbers below `outputs`."""
    length = sequence.symbols.shape[1]
    most = 1 + length * len(sequence.steps)
    budget = min(settings.nodes or most, most)
    graph, mixture = root_only(outputs), new_mixture(0)
    if settings.model == "shared":
        merging = Merging(*(type(v)(getattr(settings, k)) for k, v in Merging()._asdict().items()))
        for block in blocks(length, merging.period):
            graph = with_room(graph, budget - graph.used[NODES])
            walks.learn(graph, mixture, sequence, block.start, block.stop)
            if block.stop % merging.period == 0:
                graph = merge_phase(graph, merging)
        return trimmed(graph), mixture

    graph = with_room(graph, (most if settings.model == "pruned" else budget) - 1)
    if settings.model in MIXTURES:
        mixture = new_mixture(budget, settings.model == "edge")
    walks.learn(graph, mixture, sequence, 0, length)
    if settings.model == "pruned":
        penalty, shared_leaves = float(settings.penalty), bool(settings.shared_leaves)
        return select(trimmed(graph), sequence, budget, penalty, shared_leaves), mixture
    odds, scale = (column[: graph.used[NODES]].copy() for column in mixture[:2])
    return trimmed(graph), Mixture(odds, scale, mixture.on_edges)
