"""Assigning rows to folds, so that a whole weight counts exactly as so many repeats."""

from collections.abc import Collection
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.decision import validation

_BLOCK = 2**16  # values hashed at a time
_MOST_COPIES = 2**53  # Past this every float is whole.


def copies(weights: Array) -> Array:
    """How many rows each row stands for: its weight if all are whole, and otherwise one."""
    whole = (weights % 1 == 0).all() and weights.sum() < _MOST_COPIES
    return (weights if whole else np.ones(len(weights))).astype(np.int64)


def _scrambled(bits: Array) -> Array:
    """The last step of SplitMix64."""
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> 31)


def _hashes(values: Array, columns: Array) -> Array:
    """A hash of each value in its column. Zeros get 0, so sparse rows sum as dense ones do."""
    salts = _scrambled(columns.astype(np.uint64) + 1)
    return _scrambled(values.astype(float).view(np.uint64) ^ salts) * (values != 0)


def _numbers(column: Array, number: int, categorical: Collection[int]) -> Array:
    if number not in categorical:
        return validation.finite(column, f"column {number}")
    values = validation.categories(column)
    code_of = {value: code for code, value in enumerate(sorted(dict.fromkeys(values), key=repr))}
    return np.array([code_of[value] for value in values], float)


def _row_hashes(X: Any, categorical: Collection[int]) -> Array:
    if validation.is_sparse(X):
        sums = np.append(np.uint64(0), np.cumsum(_hashes(X.data, X.indices)))
        return np.diff(sums[X.indptr])
    if X.dtype == object:
        X = np.column_stack([_numbers(c, number, categorical) for number, c in enumerate(X.T)])
    blocks = np.array_split(X, X.size // _BLOCK + 1)
    return np.concatenate([_hashes(b, np.arange(X.shape[1])).sum(axis=1) for b in blocks])


def runs(X: Any, targets: Array, categorical: Collection[int]) -> tuple[Array, Array]:
    """An order of the rows that ignores the given one, and where each run of equal rows starts.

    Rows are equal if their targets and their 64-bit hashes are.
    """
    hashes = _row_hashes(X, categorical)
    order = np.lexsort((hashes, targets))
    hashes, targets = hashes[order], targets[order]
    differs = (hashes[1:] != hashes[:-1]) | (targets[1:] != targets[:-1])
    return order, np.flatnonzero(np.append(True, differs))


def assign(targets: Array, copies: Array, folds: int, random: Any) -> Array:
    """For each fold, how many copies of each row it gets."""
    # Assigning the first copies in order of the targets gives each fold its share of a rare class.
    shuffled = random.permutation(len(targets))
    order = shuffled[np.argsort(targets[shuffled], kind="stable")]
    # The others fall by chance. Shared evenly, they would repeat the same noise in every fold.
    chance = np.random.default_rng(random.randint(2**31 - 1))
    assigned = chance.multinomial(copies - 1, np.full(folds, 1 / folds))
    assigned[order, np.arange(len(order)) % folds] += 1
    return assigned.T
