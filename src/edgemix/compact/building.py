"""From any model's members to a compact model of a given size."""

import math
from collections.abc import Sequence

from edgemix.backoff import pruning
from edgemix.backoff.building import closed, sums_to_one
from edgemix.base.errors import EdgemixError
from edgemix.compact.factors import Factor, from_table, one_class
from edgemix.compact.packing import FactoredMember, Packed, Quantised, pack, quantise
from edgemix.compact.pruning import CountedFactor
from edgemix.compact.sources import Source, affordable, bare_bytes, member_bytes

_BYTES_FOR_A_TOKEN, _LEAST_DEFAULT = 3, 1_000_000
_WHOLE_BITS, _PRUNED_BITS = 8, 6  # for an entry's value
_FIRST_PRICE, _PRICE_RATIO = 0.03, 2.0
_CLOSE_ENOUGH, _HALVINGS = 0.998, 14
_FIRST_AIM = 0.999  # Sizes are foretold only nearly, and a miss means rounding everything again.
_AMPLE = 0.5  # entries to start from, for each byte that a factor may have on average
# And at most so many for each token. On validation text, still deeper ones seen once add nothing.
_AMPLE_CLASSES, _AMPLE_WORDS = 1, 2
_BYTES_FOR_AN_NGRAM = 2.5  # fewer than any table takes
_CAUTION = 0.75
_SLACK = 0.05
_TOLERANCE = 0.005  # of a sum that counts as 1


def _size(members: Sequence[Quantised]) -> int:
    return sum(member_bytes(own.shape, len(own.member.numbers)) for own in members)


class _Counted:
    """Members that have counts. One price for an entry holds for all of them."""

    def __init__(self, sources: Sequence[Source], budget: float) -> None:
        self._budget, self._members = budget, list[FactoredMember]()
        self._factors: list[CountedFactor] = []
        self._prices: list[float] = []
        factors = sum(1 + source.model.by_classes for source in sources)
        for source in sources:
            own: list[Factor] = []
            self._members.append(source.bare()._replace(factors=own))
            # Pruning as each factor comes keeps only one of them whole in memory.
            most = source.tokens * (_AMPLE_CLASSES if source.model.by_classes else _AMPLE_WORDS)
            assert source.factors
            for factor in source.factors(source.words, min(_AMPLE * budget / factors, most)):
                own.append(factor)
                if isinstance(factor, CountedFactor):
                    self._factors.append(factor)
                    for price in self._prices:
                        factor.prune(price)
                    self._approach(budget)

    def quantised(self) -> list[Quantised]:
        """Within the budget."""
        if not self._prices and self._bytes_at(0, _WHOLE_BITS) <= self._budget:
            members = [quantise(member, _WHOLE_BITS) for member in self._members]
            if _size(members) <= self._budget:
                return members
        least = self._bytes_at(math.inf)
        target = max(_FIRST_AIM * self._budget, least)
        while True:
            self._reach(target)
            members = [quantise(member, _PRUNED_BITS) for member in self._members]
            if (excess := _size(members) - self._budget) <= 0:
                return members
            target = max(min(target, self._bytes_at(0)) - excess, least)

    def _bytes_at(self, price: float, bits: int = 0) -> int:
        total = 0
        for member in self._members:
            levels = [factor.shapes_at(price, bits or _PRUNED_BITS) for factor in member.factors]
            total += member_bytes(member.shape([*levels, []][:2]), len(member.numbers))
        return total

    def _next_price(self) -> float:
        return _FIRST_PRICE * _PRICE_RATIO ** len(self._prices)

    def _prune(self, price: float) -> None:
        for factor in self._factors:
            factor.prune(price)

    def _approach(self, target: float) -> None:
        """Raise the price by steps, since each changes what the remaining entries gain."""
        while self._bytes_at(self._next_price()) > target:
            self._prices.append(self._next_price())
            self._prune(self._prices[-1])

    def _reach(self, target: float) -> None:
        self._approach(target)
        low, high = 0.0, self._next_price()
        for _ in range(_HALVINGS):
            size = self._bytes_at(middle := (low + high) / 2)
            low, high = (middle, high) if size > target else (low, middle)
            if _CLOSE_ENOUGH * target <= size <= target:
                break
        self._prune(high)


def _fitted(source: Source, budget: float) -> list[Quantised]:
    """Any other member, as the back-off table that is most like it."""
    order, alphabet = source.model.depth + 1, source.model.alphabet
    most = None if budget == math.inf else int(budget / _BYTES_FOR_AN_NGRAM)
    table = source.model.table(order, most) if source.table is None else closed(source.table)
    is_normalised = source.table is None or sums_to_one(table, _TOLERANCE)
    bits, bare = _WHOLE_BITS, bare_bytes(source)
    while True:
        words, factor = from_table(table, is_normalised)
        member = FactoredMember(source.weight, source.numbers, words, [one_class(), factor])
        if (size := _size(members := [quantise(member, bits)])) <= budget:
            return members
        if bits == _PRUNED_BITS:
            if not is_normalised:
                raise EdgemixError(
                    "the back-off model's scores do not sum to 1, so pruning would change them; "
                    "give more megabytes or no size, and it keeps them all"
                )
            # Bytes can fall faster than n-grams do, so aim short of the budget, and look again.
            share = 0.995 * ((budget - bare) / (size - bare)) ** _CAUTION
            longer = sum(len(level.word) for level in table.levels[1:])
            table = pruning.pruned(table, order, [alphabet + 1 + int(share * longer)])[0]
        bits = _PRUNED_BITS


def _within(sources: Sequence[Source], budget: float) -> list[Quantised]:
    if sources[0].factors:
        return _Counted(sources, budget).quantised()
    return _fitted(sources[0], budget)


def _share_out(groups: Sequence[Sequence[Source]], budget: int) -> list[Quantised]:
    """Each group gets bytes by its weight. What some leave goes to those that used all theirs."""
    bare = [sum(map(bare_bytes, group)) for group in groups]
    weights = [sum(source.weight for source in group) for group in groups]
    spare, given, found = budget - sum(bare), [], []
    for index, group in enumerate(groups):
        given.append(bare[index] + spare * (weights[index] / sum(weights[index:])))
        found.append(_within(group, given[-1]))
        spare -= _size(found[-1]) - bare[index]
    for index, group in enumerate(groups[:-1]):
        if spare > _SLACK * budget and _size(found[index]) > (1 - _SLACK) * given[index]:
            spare += _size(found[index])
            found[index] = _within(group, spare)
            spare -= _size(found[index])
    return [member for members in found for member in members]


def _default_bytes(group: Sequence[Source]) -> float:
    tokens = sum({source.family: source.tokens for source in group}.values())
    return max(_BYTES_FOR_A_TOKEN * tokens, _LEAST_DEFAULT + sum(map(bare_bytes, group)))


def _grouped(sources: Sequence[Source]) -> list[list[Source]]:
    """Those that have counts together, and each other one alone."""
    counted = [source for source in sources if source.factors]
    return [counted] * bool(counted) + [[source] for source in sources if not source.factors]


def build(sources: Sequence[Source], budget: int | None) -> Packed:
    """In at most `budget` bytes, which must be `least_bytes` or more; or at the default size."""
    if budget is not None:
        return pack(_share_out(_grouped(affordable(sources, budget)), budget))
    members = []
    for group in _grouped(sources):
        size = _default_bytes(group)
        members += _within(affordable(group, size), size)
    return pack(members)
