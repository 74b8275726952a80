"""A model's members, and which of them are worth keeping at a given size."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import Array
from edgemix.base.counting import count_symbols
from edgemix.compact import layout
from edgemix.compact.counting import count_text
from edgemix.compact.factors import Factor, Ranking, one_class, ranking
from edgemix.compact.layout import MemberShape
from edgemix.compact.packing import FactoredMember
from edgemix.compact.pruning import CountedFactor
from edgemix.compact.tree_counting import count_tree, word_counts
from edgemix.engine.interpolation import LinearInterpolation
from edgemix.engine.static import StaticBackoff
from edgemix.engine.token_model import TokenModel
from edgemix.mixture.classes.model import ClassMixture
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.tree import TOKENS

# On validation text, one more member pays if its weight's share of the file has so many bytes for
# each training token, times the members before it.
_BYTES_FOR_A_MEMBER = 0.25


class Source(NamedTuple):
    """A member of the model that is being made compact."""

    model: TokenModel
    weight: float
    numbers: Array  # its own number for each of the model's words
    family: int  # Members that `train` made together from one text have the same number.
    words: Ranking
    tokens: float = math.inf  # that it has learned. A fixed model does not say.
    # If it predicts by Kneser-Ney from counts: its factors, each with about so many entries.
    factors: Callable[[Ranking, float], Iterator[Factor]] | None = None
    table: BackoffTable | None = None  # if it is a back-off model

    def bare(self) -> FactoredMember:
        """With no factors yet."""
        return FactoredMember(self.weight, self.numbers, self.words, [])


def _class_factors(model: ClassMixture, words: Ranking, ample: float) -> Iterator[Factor]:
    for index, (steps, tree) in enumerate(zip(model.steps, model.trees, strict=True)):
        # A word is always asked for after its class, so that its rank is enough.
        path = list(dict.fromkeys(own for step in steps for own in ((step[0], True), step)))
        counted = count_text(model.text, words, path, index == 1, ample)
        yield CountedFactor(counted, tree.rules.discounts)


def _word_factors(model: OnlineMixture, words: Ranking, ample: float) -> Iterator[Factor]:
    yield one_class()
    yield CountedFactor(count_tree(model, words, ample), model.rules.discounts)


def _source(model: TokenModel, weight: float, numbers: Array, family: int) -> Source:
    """Two kinds of model keep counts. Any other is made compact through its back-off table."""
    source = partial(Source, model, weight, numbers, family)
    if isinstance(model, ClassMixture):
        words = ranking(count_symbols(model.text[1:], model.alphabet), model.class_of)
        return source(words, len(model.text) - 1, partial(_class_factors, model))
    if isinstance(model, OnlineMixture):
        factors = (
            partial(_word_factors, model) if model.settings.estimator == "kneser-ney" else None
        )
        return source(ranking(word_counts(model)), int(model.tree.used[TOKENS]), factors)
    table = model.ngrams(model.depth + 1) if isinstance(model, StaticBackoff) else None
    return source(ranking(np.zeros(model.alphabet)), table=table)


def member_bytes(shape: MemberShape, alphabet: int) -> int:
    """A member's bits, codebooks and description."""
    plan = layout.plan([shape], alphabet)
    return plan.bytes + 4 * plan.values + len(json.dumps([shape]))


def bare_bytes(source: Source) -> int:
    """With no entries at all."""
    # No weight takes more digits than this one.
    member = source.bare()._replace(weight=1.2345678901234567e-100)
    return member_bytes(member.shape([[], []]), len(source.numbers))


def _leaves(model: TokenModel, weight: float, numbers: Array, family: int) -> Iterator[Source]:
    if not isinstance(model, LinearInterpolation):
        yield _source(model, weight, numbers, family)
        return
    is_family = any(isinstance(member, ClassMixture) for member in model.members)
    for index, (member, own) in enumerate(zip(model.members, model.weights.tolist(), strict=True)):
        if weight * own > 0:
            translated = model.translated(index, numbers)
            yield from _leaves(member, weight * own, translated, id(model if is_family else member))


def sources_of(model: TokenModel) -> list[Source]:
    """Every member that has any weight, however deep in blends of blends it lies."""
    found = list(_leaves(model, 1.0, np.arange(model.alphabet, dtype=np.int32), 0))
    total = sum(source.weight for source in found)
    return [source._replace(weight=source.weight / total) for source in found]


def _families(sources: Sequence[Source]) -> list[list[Source]]:
    return [list(family) for _, family in groupby(sources, lambda source: source.family)]


def _best(family: Sequence[Source], count: int) -> list[Source]:
    """So many of a family's members, with all of its weight."""
    heaviest = sorted(range(len(family)), key=lambda index: -family[index].weight)[:count]
    sizes = {
        i: own.model.classes for i, own in enumerate(family) if isinstance(own.model, ClassMixture)
    }
    chosen = [index for index in heaviest if index not in sizes]
    if count - len(chosen) > 1:  # Numbers of classes that lie far apart add most to each other.
        places = np.linspace(0, len(sizes) - 1, count - len(chosen)).round().astype(int)
        heaviest = chosen + [sorted(sizes, key=sizes.__getitem__)[place] for place in places]
    # Pruning makes the members more alike, and their best weights more even.
    roots = {index: math.sqrt(family[index].weight) for index in sorted(heaviest)}
    weight = min(sum(source.weight for source in family), 1.0)
    return [family[i]._replace(weight=weight * (roots[i] / sum(roots.values()))) for i in roots]


def least_bytes(sources: Sequence[Source]) -> int:
    """The smallest budget: one member of each family, with no entries."""
    return sum(bare_bytes(_best(family, 1)[0]) for family in _families(sources))


def affordable(sources: Sequence[Source], budget: float) -> list[Source]:
    """In a small file, a few members with many entries do better than all of them with few."""
    kept, spare = [], budget - least_bytes(sources)
    for family in _families(sources):
        weights, chosen = sorted((own.weight for own in family), reverse=True), _best(family, 1)
        for count, weight in enumerate(weights[1:], 2):
            more = _best(family, count)
            left = spare + sum(map(bare_bytes, chosen)) - sum(map(bare_bytes, more))
            if weight * left <= _BYTES_FOR_A_MEMBER * (count - 1) * family[0].tokens:
                break
            chosen, spare = more, left
        kept += chosen
    return kept
