"""Checking what a tree is given: tables, their columns' names, weights and real targets."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_integer

_GAP = 10  # how many times as far from the median as any other an outlier lies
_MOST_OUTLIERS = 0.02  # More are a part of the distribution, and must count in its means.
_LEAST_ROWS = 20  # Among fewer, a gap may be chance.


def finite(values: Any, name: str) -> Array:
    """`values` as real numbers."""
    try:
        numbers = np.asarray(values, float)
    except (TypeError, ValueError):
        raise EdgemixError(f"{name} is not numeric; list such a column in `categorical`") from None
    if not np.isfinite(numbers).all():
        raise EdgemixError(f"{name} holds NaN or infinity; fill such values in first")
    return numbers


def _is_missing(value: Any) -> bool:
    return (value == value) is not True and (value == value) is not np.True_  # NaN, or pandas's NA


def categories(column: Array) -> list[Any]:
    """A column's values, with None for each missing one, since NaN does not equal itself."""
    if column.dtype.kind not in "fO":
        return column.tolist()
    return [None if _is_missing(value) else value for value in column.tolist()]


def is_sparse(rows: Any) -> bool:
    """Whether this is one of SciPy's sparse matrices, without importing SciPy."""
    return hasattr(type(rows), "toarray")


def dense(rows: Any) -> Any:
    """A sparse matrix as an array, and any other table as it is."""
    return rows.toarray() if is_sparse(rows) else rows


def as_table(rows: Any) -> Array:
    """Rows of any kind as an array, with each value's type kept."""
    rows = dense(rows)
    table = np.asarray(rows, None if hasattr(rows, "__array__") else object)
    if table.ndim != 2 or table.size == 0:
        raise EdgemixError("X must be a table with at least one row and one column")
    return table


def column_names(rows: Any) -> Array | None:
    """A DataFrame's column names. As in scikit-learn, only strings count as names."""
    names = list(getattr(rows, "columns", ()))
    return np.array(names, object) if names and all(isinstance(n, str) for n in names) else None


def require_columns(tree: Any, width: int, names: Array | None) -> None:
    """Refuse columns other than those that a tree was fitted on."""
    if width != (wanted := getattr(tree, "n_features_in_", width)):
        raise EdgemixError(f"X has {width} columns, not {wanted}; give the same columns as to fit")
    known = getattr(tree, "feature_names_in_", None)
    if names is not None and known is not None and not np.array_equal(names, known):
        raise EdgemixError(
            f"X must have the columns that the tree was fitted on, in order: {', '.join(known)}"
        )


def column_numbers(listed: Any, width: int, names: Array | None) -> list[int]:
    """The columns that `categorical` means."""
    if isinstance(listed, bool):
        return list(range(width * listed))
    if not isinstance(listed, Iterable):
        raise EdgemixError("categorical must be a list of column numbers or names, or True for all")
    numbers = []
    for column in [listed] if isinstance(listed, str) else listed:
        if not isinstance(column, str):
            require_integer("a column in `categorical`", column, 0, width - 1)
            numbers.append(column)
        elif names is not None and column in names:
            numbers += np.flatnonzero(names == column).tolist()
        else:
            raise EdgemixError(f"X has no column named {column!r}; mend `categorical`")
    return numbers


def row_weights(given: Any, size: int) -> Array:
    """`sample_weight` as a number for each row."""
    try:
        weights = np.asarray(1 if given is None else given, float)
    except (TypeError, ValueError):
        raise EdgemixError("sample_weight is not numeric; give a number for each row") from None
    if weights.shape not in ((), (size,)) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise EdgemixError(f"sample_weight must be a number of 0 or more for each of {size} rows")
    return np.full(size, weights)


def unit_weight(weights: Array) -> float:
    """The weight that counts as one row: 1, unless they are shares, as a booster's are."""
    if not weights.any():
        raise EdgemixError("every weight is zero; give some row a weight above zero")
    return min(float(weights[weights > 0].mean()), 1.0)


def fence(values: Array, weights: Array) -> tuple[float, float]:
    """The limits past which a value is an outlier: one of a few, far beyond all the rest."""
    total = weights.sum()
    centre = np.quantile(values, 0.5, weights=weights, method="inverted_cdf")
    order = np.argsort(-abs(values - centre))
    distances = abs(values - centre)[order]
    if total < _LEAST_ROWS or distances[0] == 0:
        return -np.inf, np.inf
    few = np.cumsum(weights[order])[:-1] <= max(_MOST_OUTLIERS * total, 1)
    gaps = few & (distances[:-1] > _GAP * distances[1:]) & (distances[1:] > 0)
    reach = _GAP * distances[np.flatnonzero(gaps).max(initial=-1) + 1]
    return float(centre - reach), float(centre + reach)


def within(values: Array, limits: tuple[float, float]) -> Array:
    """Which values are no outliers."""
    return (limits[0] <= values) & (values <= limits[1])
