"""An acoustic model as numbers: units, which tied state each context has, and its Gaussians."""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.speech.hmm.gmm import Gaussians
from edgemix.speech.hmm.units import ALONE, STATE, Units


class Tying(NamedTuple):
    """A decision tree for each state of each unit. A value is a node, or ~s for tied state s."""

    roots: Array
    asks: Array  # the context that each node asks about: LEFT, RIGHT or PLACE
    leads: Array  # the child, by node and answer


class HmmSet(NamedTuple):
    """With `unadapted`, the `gaussians` are for features that were adapted to their speaker."""

    units: Units
    tying: Tying
    gaussians: Gaussians
    transitions: Array  # by a unit's state and move
    unadapted: Gaussians | None = None

    @property
    def in_context(self) -> bool:
        """Whether any state depends on its neighbours."""
        return len(self.tying.asks) > 0

    def first_pass(self) -> "HmmSet":
        """The model for unadapted features."""
        return self._replace(gaussians=self.unadapted or self.gaussians, unadapted=None)


class TyingBuilder:
    """Gathers nodes, each after those that it leads to, and numbers the tied states."""

    def __init__(self, units: Units) -> None:
        self.answers = max(len(units.phones), ALONE + 1)
        self.roots: list[int] = []
        self.states = 0
        self._asks: list[int] = []
        self._leads: list[Array] = []

    def leaf(self) -> int:
        """A new tied state."""
        self.states += 1
        return ~(self.states - 1)

    def node(self, asks: int, leads: Array) -> int:
        """A new question, unless all its answers lead the same way."""
        if (leads == leads[0]).all():
            return int(leads[0])
        self._asks.append(asks)
        self._leads.append(leads)
        return len(self._asks) - 1

    def tying(self) -> Tying:
        """The result."""
        leads = np.array(self._leads, np.int32).reshape(-1, self.answers)
        return Tying(np.array(self.roots, np.int32), np.array(self._asks, np.int32), leads)


def no_context(units: Units) -> Tying:
    """Monophones: each state of each unit is a tied state."""
    builder = TyingBuilder(units)
    builder.roots += [builder.leaf() for _ in range(units.bounds[-1])]
    return builder.tying()


@kernel
def _descend(tying: Tying, contexts: Array, out: Array) -> None:
    for row in range(len(contexts)):
        value = tying.roots[contexts[row, STATE]] if contexts[row, STATE] >= 0 else 0
        while value >= 0 and contexts[row, STATE] >= 0:
            value = tying.leads[value, contexts[row, tying.asks[value]]]
        out[row] = ~value


def tied_states(tying: Tying, contexts: Array) -> Array:
    """Each context's tied state, seen in training or not; -1 where its `STATE` is."""
    out = np.empty(contexts.shape[:-1], np.int32)
    _descend(tying, contexts.reshape(-1, 4).astype(np.int32, copy=False), out.reshape(-1))
    return out
