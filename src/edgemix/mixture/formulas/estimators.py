"""What one node predicts from its counts (Pereira and Singer, section 4)."""

from typing import NamedTuple

from edgemix.base.errors import require_choice
from edgemix.base.jit import inlined
from edgemix.mixture.formulas.odds import SMALLEST

_NAMES = ("witten-bell", "good-turing", "kt", "kneser-ney")
WITTEN_BELL, GOOD_TURING, KT, KNESER_NEY = range(4)
ESTIMATORS = _NAMES[:3]  # those that `predict` computes, and replay can use
ONLINE_ESTIMATORS = (*_NAMES[:2], "kneser-ney")
ESCAPES = ("interpolate", "backoff", "uniform")
INTERPOLATE, BACKOFF, UNIFORM = range(3)


class Predictor(NamedTuple):
    """An estimator and an escape rule, as kernels take them."""

    estimator: int
    escape: int
    alphabet: int
    address: int = 0  # of a user's compiled estimator, which replay then calls instead
    depth: int = 0  # of the node, for that estimator


def make_predictor(estimator: str, escape: str, alphabet: int) -> Predictor:
    """A `Predictor` from names."""
    require_choice("escape rule", escape, ESCAPES)
    return Predictor(_NAMES.index(estimator), ESCAPES.index(escape), alphabet)


@inlined
def add_half(count: float, visits: float, alphabet: int) -> float:
    """Krichevsky and Trofimov's (n_w + 1/2) / (n + V/2), for `count` n_w and `visits` n."""
    return (count + 0.5) / (visits + 0.5 * alphabet)


@inlined
def predict(
    predictor: Predictor, count: int, visits: int, distinct: int, singletons: int, parent: float
) -> float:
    """P(w | u) = (1 - e) n_w / n + e P(w | parent), or its variant under another escape rule.

    n_w is `count` and n is `visits`. The escape mass e is r / (n + r) for Witten-Bell, where r is
    `distinct`, and t1 / n for Good-Turing, where t1 is `singletons`.
    """
    if predictor.estimator == KT:
        return add_half(count, visits, predictor.alphabet)
    if visits == 0:
        return 1 / predictor.alphabet if predictor.escape == UNIFORM else parent
    if predictor.estimator == GOOD_TURING and 0 < singletons < visits:
        escape = singletons / visits
    else:
        escape = distinct / (visits + distinct)
    seen = (1 - escape) * count / visits
    if predictor.escape == INTERPOLATE:
        return max(seen + escape * parent, SMALLEST)
    if predictor.escape == BACKOFF:
        return seen if count > 0 else max(escape * parent, SMALLEST)
    if distinct == predictor.alphabet:
        return count / visits
    return seen if count > 0 else escape / (predictor.alphabet - distinct)
