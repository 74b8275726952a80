"""The mixture itself: one number for each edge or node, the odds R of stopping there.

R is Pereira and Singer's w divided by their w-bar. ln R reaches millions, and clamping it would
change the mixture, so R is kept as `odds * 2**(200 * scale)`. While `scale` is not zero, `odds`
is itself so extreme that it mixes exactly as R does, in double precision. So the hot loops
need neither `exp` nor `log`.
"""

import math

from edgemix.base.errors import EdgemixError
from edgemix.base.jit import inlined

PRUNINGS = ("edge", "node")
ADAPTATIONS = ("none", "weights", "all")

# The least that a node may predict. It keeps a long chain of escapes from reaching zero.
SMALLEST = 1e-100
_STEP = 2.0**200
_LARGE, _HUGE = 2.0**400, 2.0**600


def prior_odds(prior: float) -> float:
    """R before any data, from the prior probability of pruning."""
    if not 0 < prior < 1:
        raise EdgemixError(f"the prior must lie strictly between 0 and 1, not {prior!r}")
    return prior / (1 - prior)


@inlined
def mix(odds: float, own: float, below: float) -> float:
    """Equation (7): M = (R P + M') / (R + 1).

    R is `odds`, P is the node's `own` prediction, and M' is the mixture `below` it.
    """
    return (odds * own + below) / (odds + 1)


@inlined
def update(odds: float, scale: int, own: float, below: float) -> tuple[float, int]:
    """Equation (6): R becomes R P / M', with the symbols of `mix`. Returns the odds and scale."""
    odds *= own / below
    while odds > _HUGE or (scale < 0 and odds > 1 / _LARGE):
        odds /= _STEP
        scale += 1
    while 0 < odds < 1 / _HUGE or (scale > 0 and odds < _LARGE):
        odds *= _STEP
        scale -= 1
    return odds, scale


@inlined
def log_odds(odds: float, scale: int) -> float:
    """ln R."""
    return math.log(odds) + scale * math.log(_STEP)


@inlined
def damp(step: float, prediction: float, mixed: float) -> float:
    """What to give `update`, for P(stop) to go only `step` of the way to its posterior."""
    return step * prediction + (1 - step) * mixed
