"""The mixture itself: one number for each edge or node, the odds R of stopping there.

Lemma 1 of Pereira and Singer turns w-bar, the sum (3) over all prunings, into a product with a
factor for each edge. An instance changes only the factors on its path, and only through R, which
is their w divided by their w-bar. So every mixture here goes up a path with `mix_and_update`. An
edge-based one keeps R on the edge to the next node, and a node-based one on the node itself.
Under the log-loss (9), M at the root is the prediction (10), whose loss Theorem 2 bounds.

ln R reaches millions, and clamping it would change the mixture, so R is kept as
`odds * 2**(200 * scale)`. While `scale` is not zero, `odds` is itself so extreme that it mixes
exactly as R does, in double precision. So the hot loops need neither `exp` nor `log`.
"""

import math

import numpy as np

from edgemix.base.errors import EdgemixError
from edgemix.base.jit import inlined

PRUNINGS = ("edge", "node")
ADAPTATIONS = ("none", "weights", "all")

# The least that a node may predict. It keeps a long chain of escapes from reaching zero.
SMALLEST = 1e-100
_STEP = 2.0**200
_LARGE, _HUGE = 2.0**400, 2.0**600
_MOST_LOG_ODDS = 1e11  # so that a scale fits its 32 bits


def prior_odds(prior: float) -> float:
    """R before any data, from the probability of pruning. Section 3's 2^-|P| has one half."""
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
def mix_and_update(
    odds: float, scale: int, own: float, below: float, step: float = 1.0, factor: float = 1.0
) -> tuple[float, float, int]:
    """Lemma 1 at one node of a path, as Figure 3 uses it. Returns M, and the new odds and scale.

    Two options go beyond the paper. P(stop) moves only `step` of the way to its posterior, and
    `factor` multiplies the prior odds.
    """
    mixed = mix(odds * factor, own, below)
    if step != 1:
        own, below = step * own + (1 - step) * mixed, step * below + (1 - step) * mixed
    odds, scale = update(odds, scale, own, below)
    return mixed, odds, scale


@inlined
def log_odds(odds: float, scale: int) -> float:
    """ln R."""
    return math.log(odds) + scale * math.log(_STEP)


@inlined
def mix_and_update_logs(
    odds: float, scale: int, own: float, below: float
) -> tuple[float, float, int]:
    """`mix_and_update`, slower, with ln P, ln M' and ln M, for a P too small for a float."""
    before, unit = log_odds(odds, scale), math.log(_STEP)
    after = min(max(before + own - below, -_MOST_LOG_ODDS), _MOST_LOG_ODDS)
    scale = int(math.copysign(max(abs(after) // unit - 2, 0), after))
    mixed = np.logaddexp(own - np.logaddexp(0, -before), below - np.logaddexp(0, before))
    return mixed, math.exp(after - scale * unit), scale
