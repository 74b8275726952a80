"""Sequences of a user's symbols, as numbers."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError

Symbol = str | int


class Numbered(NamedTuple):
    """A sequence, as each item's place in a list of `symbols`."""

    symbols: list[Any]
    numbers: Array

    def by_frequency(self) -> list[Any]:
        """The symbols that occur, the commonest first, and among equals the earliest."""
        counts = np.bincount(self.numbers, minlength=len(self.symbols))
        first = np.full(len(counts), len(self.numbers))
        np.minimum.at(first, self.numbers, np.arange(len(self.numbers)))
        return [self.symbols[n] for n in np.lexsort((first, -counts))[: np.count_nonzero(counts)]]

    def places_in(self, alphabet: Sequence[Any], missing: int) -> Array:
        """Each item's place in another list."""
        place = {symbol: number for number, symbol in enumerate(alphabet)}
        return np.array([place.get(own, missing) for own in self.symbols], np.int32)[self.numbers]


def listed(items: Any, wanted: str) -> list[Any]:
    """A sequence's items. A table or a dict would give its keys, and a set has no order."""
    if type(items) is list:
        return items
    if hasattr(type(items), "columns"):
        raise EdgemixError(f"a table was given for {wanted}; give the values, not the whole table")
    if not isinstance(items, Mapping | Set):
        try:
            iterator = iter(items)
        except TypeError:
            pass
        else:
            return list(iterator)
    raise EdgemixError(f"a {type(items).__name__} was given for {wanted}; give a list")


def numbered(given: Iterable[Any], may_be_unknown: bool = False) -> Numbered:
    """Check and number some symbols. One that is only looked up may be any single value."""
    if isinstance(given, Numbered):
        return given
    items = listed(given, "a sequence of symbols")
    try:
        number = {symbol: place for place, symbol in enumerate(dict.fromkeys(items))}
    except TypeError:
        raise EdgemixError("a symbol must be a string or an integer, not a list") from None
    symbols = [own.item() if isinstance(own, np.generic) else own for own in number]
    for kind in set(map(type, symbols)):
        if not issubclass(kind, Symbol) and (issubclass(kind, Iterable) or not may_be_unknown):
            raise EdgemixError(f"a symbol must be a string or an integer, not a {kind.__name__}")
    return Numbered(symbols, np.fromiter(map(number.__getitem__, items), np.int32, len(items)))
