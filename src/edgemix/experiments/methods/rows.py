"""From methods to the rows of a table, each with the models that it chooses among."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from edgemix.base.errors import EdgemixError
from edgemix.experiments.methods.baselines import Baseline
from edgemix.experiments.methods.grids import Method, Point, is_number, naming, rows_of, shown
from edgemix.experiments.methods.mixtures import Compiler, Mixture, refuse_unknown

Model = Mixture | Baseline


class Candidate(NamedTuple):
    """A model, its values from `choose`, and those of its settings that mean something to it."""

    model: Model
    chosen: dict[str, Any]
    settings: dict[str, Any]


class Row(NamedTuple):
    """A method, or one combination of its `each`."""

    name: str
    method: str
    candidates: list[Candidate]

    @property
    def mixtures(self) -> list[Mixture]:
        """Its models, unless they are baselines."""
        return [own.model for own in self.candidates if isinstance(own.model, Mixture)]

    def at_end(self, candidate: Candidate) -> Iterator[str]:
        """The keys whose value is the least or the greatest of several numbers."""
        for key, value in candidate.chosen.items():
            values = [own.chosen[key] for own in self.candidates if key in own.chosen]
            is_ordered = all(map(is_number, values)) and len(set(values)) > 1
            if is_ordered and value in (min(values), max(values)):
                yield key


def _candidate(point: Point, depth: int, compiler: Compiler) -> Candidate:
    model: Model
    if "use" in point.settings:
        model = Baseline(point.settings)
    else:
        model = compiler.mixture(point.settings, depth)
    keys = model.keys()
    chosen, settings = ({key: own[key] for key in own if key in keys} for own in point)
    return Candidate(model, chosen, settings)


def _rows(name: str, method: Method, depth: int, compiler: Compiler) -> Iterator[Row]:
    rows = rows_of(name, method)
    settings = [point.settings for points in rows.values() for point in points]
    taken = (Baseline(own).keys() if "use" in own else compiler.keys_taken(own) for own in settings)
    refuse_unknown(settings[0], set().union(*taken))
    for row, points in rows.items():
        # Each model is tried once. A prior, for one, changes nothing where there is no mixing.
        first: dict[Model, Candidate] = {}
        for point in points:
            candidate = _candidate(point, depth, compiler)
            first.setdefault(candidate.model, candidate)
        yield Row(row, name, list(first.values()))


def resolve(
    methods: Mapping[str, Method], depth: int, compiler: Compiler | None = None
) -> list[Row]:
    """Check methods, and compile their functions. `depth` is the default."""
    compiler = compiler or Compiler()
    rows: dict[str, Row] = {}
    for name, method in methods.items():
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise EdgemixError(f"a method's name must be a line of text, not {shown(name)!r}")
        with naming(name):
            for row in _rows(name, method, depth, compiler):
                if rows.setdefault(row.name, row) is not row:
                    raise EdgemixError(f"another method has a row called {row.name!r}; rename one")
    return list(rows.values())
