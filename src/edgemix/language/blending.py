"""Blending models that are already trained."""

import copy
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.language.backoff_model import BackoffModel
from edgemix.language.blend_model import Blend
from edgemix.language.formats import PLAIN_ARPA
from edgemix.language.loading import load
from edgemix.language.model import LanguageModel
from edgemix.language.spelling import require_matching_spellings
from edgemix.language.text import Text


def _checked_weights(weights: Sequence[float], members: int) -> Array:
    try:
        given = np.array(weights, np.float64)
    except (TypeError, ValueError):
        given = np.zeros(0)
    if given.shape != (members,) or not (given.min() >= 0 and 0 < given.sum() < np.inf):
        raise EdgemixError(
            f"{members} models need {members} weights, none below 0 and not all 0, not {weights!r}"
        )
    return given / given.sum()


def _own_copy(model: LanguageModel | PathLike) -> LanguageModel:
    if isinstance(model, str | os.PathLike):
        return load(model)
    if not isinstance(model, LanguageModel):
        raise EdgemixError(f"only language models can be blended, not {model!r:.60}")
    return copy.copy(model)  # The blend may learn, and the caller's model must not.


def _says_preparation(model: LanguageModel) -> bool:
    is_arpa = isinstance(model, BackoffModel) and model._about.get("model") == "arpa"
    return not is_arpa or model._preparation != PLAIN_ARPA


def _shared_preparation(models: Sequence[LanguageModel], names: Sequence[str]) -> Preparation:
    """How all of them prepare text. An ARPA file that does not say takes the others' way."""
    ways = [
        (name, model._preparation)
        for name, model in zip(names, models, strict=True)
        if _says_preparation(model)
    ]
    for name, way in ways:
        for option, value in asdict(way).items():
            if bool(value) != bool(getattr(ways[0][1], option)):
                has, lacks = (name, ways[0][0]) if value else (ways[0][0], name)
                raise EdgemixError(
                    f"the models prepare text differently: {has} has `{option}` and {lacks} "
                    "does not; train them with the same options"
                )
    return ways[0][1] if ways else PLAIN_ARPA


def require_one_way(valid: object, weights: object) -> None:
    """Weights are either fitted or given."""
    if (valid is None) == (weights is None):
        raise EdgemixError(
            "give either --valid (`valid`), a text to fit the weights to, or --weights (`weights`)"
        )


def joined(
    members: Sequence[LanguageModel],
    names: Sequence[str],
    valid: Text | None,
    weights: Sequence[float] | None,
    reading: ReadOptions,
) -> Blend:
    """`blend`, of models that nothing else holds."""
    if len(members) < 2:
        raise EdgemixError(f"a blend needs at least two models, not {len(members)}")
    given = None if weights is None else _checked_weights(weights, len(members))
    vocabulary = members[0]._vocabulary.extended(
        word for member in members for word in member.words
    )
    blended = Blend(vocabulary, _shared_preparation(members, names), members, given)
    require_matching_spellings(members, names, blended)
    if valid is not None:
        blended._engine.fit(blended._new_reader().whole_numbered(valid, reading))
    return blended


def blend(
    models: Iterable[LanguageModel | PathLike],
    *,
    valid: Text | None = None,
    weights: Sequence[float] | None = None,
    **reading: Any,
) -> Blend:
    """Interpolate language models linearly. The models themselves stay as they are.

    The blend's words are those of all its members. The words that a member lacks share that
    member's probability of `<unk>` equally with `<unk>` itself.

    Parameters
    ----------
    models : list of LanguageModel or path
        Two or more models, saved models or ARPA files. They must prepare text alike. An ARPA
        file that does not say how takes the others' way.
    valid : path, or iterable of str or of list of str, optional
        A validation text, to which the weights are fitted by expectation-maximisation.
    weights : sequence of float, optional
        A weight for each model, in place of `valid`. They are scaled to sum to 1.
    **reading
        `encoding` (default "utf-8"), `format` and `column` (default None) and `strip_html`
        (default False), as for `edgemix.train`.

    Returns
    -------
    Blend
        It holds copies of the models.

    Raises
    ------
    EdgemixError
        If both or neither of `valid` and `weights` are given, a model or the text cannot be
        read, or the models prepare text or spell words differently, as in capitals and in small
        letters.

    Examples
    --------
    >>> ferries = edgemix.train(["the ferry leaves", "the ferry waits"])
    >>> buses = edgemix.train(["the bus leaves"])
    >>> both = edgemix.blend([ferries, buses], weights=[3, 1])
    >>> both.weights
    (0.75, 0.25)
    >>> "bus" in both.words
    True
    """
    require_one_way(valid, weights)
    if isinstance(models, str) or not isinstance(models, Iterable):
        raise EdgemixError("give the models to blend in a list")
    listed = list(models)
    names = [
        f"model {n}" if isinstance(m, LanguageModel) else str(m) for n, m in enumerate(listed, 1)
    ]
    return joined(
        [_own_copy(model) for model in listed], names, valid, weights, ReadOptions(**reading)
    )
