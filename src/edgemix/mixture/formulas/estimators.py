"""What one node predicts from its counts (Pereira and Singer, section 4)."""

from typing import NamedTuple

from edgemix.base.errors import require_choice
from edgemix.base.jit import inlined
from edgemix.mixture.formulas.odds import SMALLEST

_NAMES = ("witten-bell", "good-turing", "kt", "kneser-ney", "absolute")
WITTEN_BELL, GOOD_TURING, KT, KNESER_NEY, ABSOLUTE = range(5)
ESTIMATORS = (*_NAMES[:3], "absolute")  # those that `predict` computes, and replay can use
ONLINE_ESTIMATORS = (*_NAMES[:2], "kneser-ney")
ESCAPES = ("interpolate", "backoff", "uniform")
INTERPOLATE, BACKOFF, UNIFORM = range(3)


class Predictor(NamedTuple):
    """An estimator and an escape rule, as kernels take them."""

    estimator: int
    escape: int
    alphabet: int
    smoothing: float = 1.0  # Witten-Bell's scale s, or the absolute discount D


def make_predictor(estimator: str, escape: str, alphabet: int, smoothing: float = 1.0) -> Predictor:
    """A `Predictor` from names."""
    require_choice("escape rule", escape, ESCAPES)
    return Predictor(_NAMES.index(estimator), ESCAPES.index(escape), alphabet, float(smoothing))


@inlined
def add_half(count: float, visits: float, alphabet: int) -> float:
    """Krichevsky and Trofimov's (n_w + 1/2) / (n + V/2), for `count` n_w and `visits` n."""
    return (count + 0.5) / (visits + 0.5 * alphabet)


@inlined
def predict(
    predictor: Predictor, count: int, visits: int, distinct: int, singletons: int, parent: float
) -> float:
    """P(w | u) = (1 - e) n_w / n + e P(w | parent), or its variant under another escape rule.

    n_w is `count` and n is `visits`. The escape mass e is s r / (n + s r) for Witten-Bell, where r
    is `distinct` and the paper has s = 1, and t1 / n for Good-Turing, where t1 is `singletons`.
    Absolute discounting takes D from each count instead, so that e is D r / n.
    """
    if predictor.estimator == KT:
        return add_half(count, visits, predictor.alphabet)
    if visits == 0:
        return 1 / predictor.alphabet if predictor.escape == UNIFORM else parent
    freed = predictor.smoothing * distinct
    if predictor.estimator == ABSOLUTE:
        escape, seen = freed / visits, max(count - predictor.smoothing, 0.0) / visits
    else:
        is_turing = predictor.estimator == GOOD_TURING and 0 < singletons < visits
        escape = singletons / visits if is_turing else freed / (visits + freed)
        seen = (1 - escape) * count / visits
    if predictor.escape == INTERPOLATE:
        return max(seen + escape * parent, SMALLEST)
    if predictor.escape == BACKOFF:
        return max(seen if count > 0 else escape * parent, SMALLEST)
    if distinct == predictor.alphabet:
        return count / visits
    return max(seen, SMALLEST) if count > 0 else escape / (predictor.alphabet - distinct)
