"""A user's own estimator of P(word | node), compiled so that replay's kernels can call it."""

import functools
import inspect
from collections.abc import Callable, Iterator

import numba
import numpy as np

from edgemix.base.errors import EdgemixError

_PARAMETERS = ("count", "total", "types", "singletons", "parent", "depth", "alphabet")
_SIGNATURE = numba.float64(*[numba.float64] * len(_PARAMETERS))
_TOLERANCE = 1e-6
# The counts of made-up nodes: for each count, how many words have it.
_NODES = (
    {1: 1},
    {2: 1},
    {1: 3},
    {1: 2, 2: 1, 5: 1},
    {3: 2, 40: 1},
    {1: 30, 2: 9, 3: 5, 4: 2, 8: 2, 150: 1},
    {1: 900, 2: 300, 7: 60, 90: 20, 5000: 3},
    {1: 20_000, 2: 7000, 30: 4000, 2000: 300, 3_000_000: 4},
)


class NodeEstimator:
    """A compiled estimator. Get one from `edgemix.node_estimator`; it can still be called."""

    def __init__(self, function: Callable[..., float]) -> None:
        function = getattr(function, "py_func", function)  # It may be compiled already.
        functools.update_wrapper(self, function)
        self._function, self._name = function, getattr(function, "__name__", "estimator")
        if not inspect.isfunction(function) or function.__code__.co_argcount != len(_PARAMETERS):
            raise EdgemixError(
                f"the estimator {self._name} must be a function of ({', '.join(_PARAMETERS)})"
            )
        try:
            self._compiled = numba.cfunc(_SIGNATURE, error_model="numpy")(function)
        except Exception as error:
            lines = (line for line in str(error).splitlines() if not line.startswith("Failed in"))
            cause = next((line.strip() for line in lines if line.strip()), type(error).__name__)
            raise EdgemixError(
                f"numba cannot compile the estimator {self._name}: {cause} (use only arithmetic, "
                "`if`, `math`, and helpers marked @numba.njit)"
            ) from error
        for alphabet in (10, 60_002):
            self._check(alphabet, 4)

    def __call__(self, *values: float, **named: float) -> float:
        return self._function(*values, **named)

    def _check(self, alphabet: int, deepest: int) -> None:
        """Refuse it unless it gives a distribution at made-up nodes. Compiled, it cannot raise."""
        for depth in range(deepest + 1):
            for counts, words in _made_up_nodes(alphabet):
                total, types = counts @ words, words[counts > 0].sum()
                parents = np.arange(1.0, len(counts) + 1) ** min(depth, 2)
                node = (total, types, words[counts == 1].sum())
                values = [
                    self._value(np.array([count, *node, parent, depth, alphabet], np.float64))
                    for count, parent in zip(counts, parents / (parents @ words), strict=True)
                ]
                if abs((found := words @ values) - 1) > _TOLERANCE:
                    raise EdgemixError(
                        f"the estimator {self._name} does not sum to 1: its sum over all "
                        f"{alphabet} words is {found:.6g} at a node with total={total}, "
                        f"types={types}, singletons={node[2]}, depth={depth}"
                    )

    def _value(self, arguments: np.ndarray) -> float:
        try:
            with np.errstate(all="ignore"):
                self._function(*arguments)
            value = self._compiled.ctypes(*arguments)
            fault = "" if 0 < value < np.inf else f"gives {value}"
        except Exception as error:
            fault = f"raises {error!r}"
        if fault:
            given = ", ".join(f"{n}={v:.6g}" for n, v in zip(_PARAMETERS, arguments, strict=True))
            raise EdgemixError(
                f"the estimator {self._name} {fault} for {given}; it must give a probability "
                "above 0"
            )
        return float(value)


def _made_up_nodes(alphabet: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each node, the counts that occur, and how many words have each."""
    for seen in (*_NODES, {1: 1, 3: alphabet - 1}):
        if (unseen := alphabet - sum(seen.values())) >= 0:
            node = seen | ({0: unseen} if unseen else {})
            yield np.array(list(node)), np.array(list(node.values()))


def node_estimator(function: Callable[..., float]) -> NodeEstimator:
    """Turn a formula for P(word | node) into an estimator for the paper's two mixtures.

    Pass the result to `compare`, or name it in a config as ``estimators: ["mine.py:name"]``.
    It runs at about the speed of a built-in estimator. The `escape` setting does not apply to it.
    `train` does not take one, because a saved model holds no code.

    Parameters
    ----------
    function : callable
        A function that numba can compile, of these seven floats, in this order:

        - `count`: how often the node has seen the word so far;
        - `total`: how often it has seen any word;
        - `types`: how many different words it has seen;
        - `singletons`: how many of those it has seen once;
        - `parent`: the parent node's P(word), which is 1 / `alphabet` at the root;
        - `depth`: the node's number of context words, which is 0 at the root;
        - `alphabet`: the number of words, with `<unk>` and `</s>`.

        It is never called with a `total` of 0: such a node predicts as its parent does.

    Returns
    -------
    NodeEstimator
        The compiled function.

    Raises
    ------
    EdgemixError
        If the function does not compile, or on made-up counts it raises, gives a value that is not
        above 0, or does not sum to 1 over the words.

    Examples
    --------
    >>> @edgemix.node_estimator
    ... def absolute(count, total, types, singletons, parent, depth, alphabet):
    ...     return (max(count - 0.75, 0.0) + 0.75 * types * parent) / total
    >>> edgemix.compare("examples/story.txt", estimator=absolute)["estimator"][0]
    'absolute'
    """
    return function if isinstance(function, NodeEstimator) else NodeEstimator(function)
