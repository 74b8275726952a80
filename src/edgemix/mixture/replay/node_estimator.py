"""A user's own estimator of P(word | node), and its first check."""

import functools
from collections.abc import Callable, Mapping

import numpy as np

from edgemix.mixture.replay import predicting
from edgemix.mixture.replay.functions import UserFunction

_ARGUMENTS = ("count", "total", "types", "singletons", "parent", "depth", "alphabet")
_ALPHABETS, _DEEPEST = (10, 60_002), 4
# The counts of made-up nodes: for each count, how many words have it.
_NODES = (
    {1: 1},
    {2: 1},
    {1: 3},
    {1: 2, 2: 1, 5: 1},
    {3: 2, 40: 1},
    {1: 1, 3: 9},
    {1: 30, 2: 9, 3: 5, 4: 2, 8: 2, 150: 1},
    {1: 900, 2: 300, 7: 60, 90: 20, 5000: 3},
    {1: 20_000, 2: 7000, 30: 4000, 2000: 300, 3_000_000: 4},
)


class NodeEstimator:
    """A compiled estimator. Get one from `edgemix.node_estimator`; it can still be called."""

    def __init__(self, function: Callable[..., float]) -> None:
        self._compiled = users_estimator(function)
        functools.update_wrapper(self, self._compiled.function)
        if None not in self._compiled.defaults.values():
            try_estimator(self._compiled, self._compiled.defaults)

    def __call__(self, *values: float, **named: float) -> float:
        return self._compiled.function(*values, **named)

    def __reduce__(self) -> str:
        return self._compiled.function.__qualname__  # by its name, as a function is


def users_estimator(function: object) -> UserFunction:
    """Compile a user's estimator, unless that has been done."""
    if isinstance(function, NodeEstimator):
        return function._compiled
    return UserFunction(function, "estimator", _ARGUMENTS, optional=["doubletons"])


def try_estimator(function: UserFunction, parameters: Mapping[str, float]) -> None:
    """Refuse an estimator unless it gives a distribution at made-up nodes."""
    for alphabet in _ALPHABETS:
        estimator = predicting.users(function, parameters, alphabet, 0)
        for node in (node for node in _NODES if sum(node.values()) <= alphabet):
            counts, own = predicting.new_counts(alphabet), np.repeat(list(node), [*node.values()])
            counts.of_word[: len(own)] = own
            totals = predicting.start_from(counts)
            for depth in range(_DEEPEST + 1):
                predicting.check_sum(estimator, depth, counts, totals, 0, 1 / alphabet)
                predicting.raise_fault(function, estimator, counts)


def node_estimator(function: Callable[..., float]) -> NodeEstimator:
    """Compile a formula for P(word | node), and check it at once on made-up counts.

    `study`, `compare` and a config also take the plain function, and then do this themselves.
    They go on to check that it sums to 1 at the text's own nodes. The `escape` setting does not
    apply to it. `train` does not take one, because a saved model holds no code.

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
        If it has an argument `doubletons`, that gets the number of words seen twice. Any further
        arguments are numbers that a method can set or choose.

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
