"""The rows that a method's `each` makes, and the points that its `choose` tries.

The workflow plans its jobs with this module, so it imports nothing slow.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

from edgemix.base.arrays import MAX_ORDER, MOST_CLASSES
from edgemix.base.errors import EdgemixError, require_integer

Method = Mapping[str, Any]
BUILT_IN_BASELINES = ("katz", "kneser-ney")
MOST_POINTS = 10_000
MOST_STEPS = 256  # in a path, and so the farthest word. Replay recurses once for each.
DEFAULT_ORDER = 3


class Point(NamedTuple):
    """One combination of a method's lists."""

    chosen: dict[str, Any]  # the values from `choose`
    settings: dict[str, Any]  # those, the row's from `each`, and the method's other keys


class Context(NamedTuple):
    """One step of a path: the word `back` places before, its class, or a function of it."""

    back: int
    classes: int | None = None
    by: Any = None

    def __str__(self) -> str:
        if self.classes:
            return f"{self.back} by {self.classes} classes"
        return f"{self.back} by {shown(self.by)}" if self.by else str(self.back)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Say which method an error is about."""
    try:
        yield
    except EdgemixError as error:
        raise EdgemixError(f"method {name!r}: {error}") from error.__cause__


def is_list(value: object) -> bool:
    """Whether a value is a list, a range, an array or the like."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def is_number(value: object) -> bool:
    """Whether a value is a number, and no truth value."""
    return isinstance(value, Real) and not isinstance(value, bool)


def shown(value: Any) -> str:
    """A setting in words, with all the digits that it was given."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {shown(own)}" for key, own in value.items()) + "}"
    if is_list(value):
        return f"[{', '.join(map(shown, value))}]"
    if is_number(value):
        return f"{value:.15g}"
    return getattr(value, "__name__", None) or str(value)


def described(values: Mapping[str, Any]) -> list[str]:
    """Each setting as `key=value`."""
    return [f"{key}={shown(value)}" for key, value in values.items()]


def _lists(method: Method, key: str) -> dict[str, list[Any]]:
    given = method.get(key) or {}
    if not isinstance(given, Mapping):
        raise EdgemixError(f"`{key}` must map keys to lists, such as {{prior: [0.1, 0.5]}}")
    lists = {name: list(values) if is_list(values) else [] for name, values in given.items()}
    for name in (name for name, values in lists.items() if not values):
        raise EdgemixError(f"`{key}` needs a list of values for {name!r}, not {given[name]!r}")
    return lists


def _combinations(lists: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def rows_of(name: str, method: Method) -> dict[str, list[Point]]:
    """The points of each row that a method makes, by the row's name."""
    if not isinstance(method, Mapping):
        raise EdgemixError(
            f"it must be a mapping, such as {{'estimator': ...}}, not {shown(method)}"
        )
    each, choose = _lists(method, "each"), _lists(method, "choose")
    for key in each.keys() & choose.keys():
        raise EdgemixError(f"{key!r} is under both `each` and `choose`; remove one")
    if (count := math.prod(map(len, (each | choose).values()))) > MOST_POINTS:
        raise EdgemixError(f"its lists make {count:,} points; keep to {MOST_POINTS:,} or fewer")
    for key, values in (each | choose).items():
        if len(set(map(shown, values))) < len(values):  # such as two lambdas
            raise EdgemixError(f"two values for {key!r} have the same name; remove or rename one")
    fixed = {key: value for key, value in method.items() if key not in ("each", "choose")}
    return {
        ", ".join([str(name), *described(own)]): [
            Point(chosen, fixed | own | chosen) for chosen in _combinations(choose)
        ]
        for own in _combinations(each)
    }


def _context(step: Any) -> Context:
    step = step if isinstance(step, Mapping) else {"back": step}
    if "back" not in step or len(step) > 2 or step.keys() - set(Context._fields):
        raise EdgemixError(
            "a step of `contexts` must be a distance, {back: 1, classes: 150} or "
            f"{{back: 1, by: FUNCTION}}, not {shown(step)}"
        )
    require_integer("a distance in `contexts`", step["back"], 1, MOST_STEPS)
    if "classes" in step:
        require_integer("`classes`", step["classes"], 2, MOST_CLASSES)
    if "by" in step and not (callable(by := step["by"]) or (isinstance(by, str) and ":" in by)):
        raise EdgemixError(f"`by` must be a function, or file.py:name, not {by!r:.40}")
    return Context(**step)


def contexts_of(settings: Method, depth: int) -> tuple[Context, ...]:
    """A mixture's path. Without `contexts` or a `depth` of its own, it has the given depth."""
    if "contexts" not in settings:
        require_integer("depth", depth := settings.get("depth", depth), 1, MOST_STEPS)
        return tuple(Context(back) for back in range(1, depth + 1))
    if "depth" in settings:
        raise EdgemixError("`depth` is short for `contexts`; give just one of them")
    steps = list(settings["contexts"]) if is_list(settings["contexts"]) else []
    if not 0 < len(steps) <= MOST_STEPS:
        raise EdgemixError(f"`contexts` must be a list of 1 to {MOST_STEPS} steps, such as [1, 2]")
    return tuple(map(_context, steps))


def all_contexts(name: str, method: Method, depth: int) -> list[Context]:
    """The steps of every mixture that a method tries, each once."""
    with naming(name):
        tried = [own.settings for points in rows_of(name, method).values() for own in points]
        paths = [contexts_of(own, depth) for own in tried if "use" not in own]
    return list(dict.fromkeys(step for path in paths for step in path))


def is_own(method: Method) -> bool:
    """Whether a method is the user's idea, and not the paper's mixture or a built-in baseline."""
    return bool(method) and method.get("use") not in BUILT_IN_BASELINES


def _order(settings: Method, depth: int) -> int:
    """One more than the farthest word that a model reads. A built-in baseline sets no standard."""
    if "use" not in settings:
        return 1 + max(step.back for step in contexts_of(settings, depth))
    require_integer("order", order := settings.get("order", DEFAULT_ORDER), 1)
    return 0 if settings["use"] in BUILT_IN_BASELINES else int(order)


def standard_baselines(methods: Mapping[str, Method], depth: int) -> dict[str, Method]:
    """Katz's trigram, and a Kneser-Ney model that reads as far back as any of `methods` does.

    Where a method chooses how far it reads, so does Kneser-Ney: too high an order can harm it.
    """
    for name in methods.keys() & set(BUILT_IN_BASELINES):
        raise EdgemixError(f"the method {name!r} has the name of a built-in baseline; rename it")
    rows = []
    for name, method in methods.items():
        with naming(name):
            found = rows_of(name, method).values()
            rows += [{_order(own.settings, depth) for own in points} for points in found]
    least = max(map(min, rows), default=0) or depth + 1
    orders = sorted({min(max(own, least), MAX_ORDER) for own in {least}.union(*rows)})
    order = {"choose": {"order": orders}} if orders[1:] else {"order": orders[0]}
    return {"katz": {"use": "katz"}, "kneser-ney": {"use": "kneser-ney", **order}}
