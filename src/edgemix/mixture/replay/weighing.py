"""How a node's prediction is mixed with those below it, and how the weights then move.

The paper's rule keeps the exact odds R. The others keep q = R / (R + 1), the probability of
stopping, and move it with the help of its posterior q' = q P / M.
"""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import inlined, kernel
from edgemix.mixture.formulas.odds import log_odds, mix, mix_and_update, prior_odds
from edgemix.mixture.replay.functions import Call, UserFunction, call_at
from edgemix.mixture.replay.kernels import Run, run_of

RULES = ("bayes", "constant", "fixed-share", "running-mean")
BAYES, CONSTANT, FIXED_SHARE, RUNNING_MEAN, USERS = range(5)
State = tuple[float, int]  # R as `odds` and `scale`; or q, and how many visits have moved it
_ROUNDING = 1e-9


class Rule(NamedTuple):
    """A rule for the weights of one depth, as kernels take it."""

    kind: int
    depth: int  # of the node that predicts on stopping
    prior: float
    start: float  # the prior, as R or as q
    call: Call  # a user's function; or fixed share's epsilon, as the parameter


class Weighting(NamedTuple):
    """One mixture of a tree's predictions."""

    pruning: str  # edge, node or none
    priors: tuple[float, ...]  # of stopping before each step
    weigh_until: int  # Visits from this position on move no weight.
    kind: int = BAYES
    call: Call = Call()
    function: UserFunction | None = None

    def rule(self, depth: int) -> Rule:
        """For stopping at `depth`."""
        prior = self.priors[depth]
        start = prior_odds(prior) if self.kind == BAYES else prior
        return Rule(self.kind, depth, prior, start, self.call)

    def raise_fault(self, fault: Array) -> None:
        """Refuse a user's rule if `weigh_visits` has left a call's arguments in `fault`."""
        if self.function and fault[0]:
            raise self.function.blame(fault[1:], self.call, "it must give a value from 0 to 1")


def users_rule(function: object) -> UserFunction:
    """Compile a user's rule for the weights."""
    arguments = ("stop", "posterior", "visits", "depth", "prior")
    return UserFunction(function, "rule for the weights", arguments)


def new_fault() -> Array:
    """Room for a flag, and for the arguments at which a user's rule failed."""
    return np.zeros(6)


@inlined
def _moved(rule: Rule, stop: float, posterior: float, visits: int, fault: Array) -> float:
    if rule.kind == FIXED_SHARE:  # Herbster and Warmuth (1998)
        share = rule.call.parameters[0]
        return (1 - share) * posterior + share * rule.prior
    if rule.kind == RUNNING_MEAN:
        return stop + (posterior - stop) * (1 / (visits + 1))
    arguments = (stop, posterior, float(visits), float(rule.depth), rule.prior)
    moved = call_at(rule.call.address, arguments, rule.call.parameters)
    if 0 <= moved <= 1:
        return moved
    if fault[0] == 0 and not -_ROUNDING <= moved <= 1 + _ROUNDING:
        fault[0] = 1
        for index in range(len(arguments)):
            fault[1 + index] = arguments[index]
    return 1.0 if moved > 1 else 0.0


@inlined
def weigh_visits(
    rule: Rule, own: Array, below: Array, run: Run, state: State, fault: Array
) -> State:
    """Lemma 1 for one weight: mix `own` into `below` at each visit, and move the weight."""
    if rule.kind == BAYES:
        odds, scale = state
        for index in range(np.uint32(run[0]), np.uint32(run[1])):
            below[index], odds, scale = mix_and_update(odds, scale, own[index], below[index])
        for index in range(np.uint32(run[1]), np.uint32(run[2])):
            below[index] = mix(odds, own[index], below[index])
        return odds, scale
    stop, visits = state
    for index in range(np.uint32(run[0]), np.uint32(run[2])):
        stopped = stop * own[index]
        below[index] = mixed = stopped + (1 - stop) * below[index]
        if index < run[1] and rule.kind != CONSTANT:
            visits += 1
            stop = _moved(rule, stop, stopped / mixed, visits, fault)
    return stop, visits


@inlined
def log_odds_of(rule: Rule, state: State) -> float:
    """ln R."""
    if rule.kind == BAYES:
        return log_odds(state[0], state[1])
    return math.log(state[0]) - math.log1p(-state[0])


@kernel
def weigh_runs(
    rule: Rule,
    own: Array,
    below: Array,
    positions: Array,
    bounds: Array,
    weigh_until: int,
    fault: Array,
    learned: Array,
) -> None:
    """`weigh_visits` for each run of visits that shares a weight. Any `learned` gets each ln R."""
    for node in range(len(bounds) - 1):
        run = run_of(positions, bounds, node, weigh_until)
        state = weigh_visits(rule, own, below, run, (rule.start, 0), fault)
        if len(learned):
            learned[node] = log_odds_of(rule, state)
