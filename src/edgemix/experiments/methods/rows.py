"""From methods to the rows of a table, each with the models that it chooses among."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from edgemix.base import plugins
from edgemix.base.errors import EdgemixError
from edgemix.experiments.methods.baselines import Baseline
from edgemix.experiments.methods.grids import Method, Point, is_number, naming, rows_of, shown
from edgemix.experiments.methods.mixtures import Compiler, Mixture, refuse_unknown

Model = Mixture | Baseline


class Candidate(NamedTuple):
    """A model, and the point that describes it."""

    model: Model
    point: Point


class Row(NamedTuple):
    """A method, or one combination of its `each`."""

    name: str
    method: str
    candidates: list[Candidate]

    def chosen(self, candidate: Candidate) -> dict[str, Any]:
        """A candidate's values for the keys of `choose` that change this row's model."""
        points = [own.point.chosen for own in self.candidates]
        is_moot = len(points) == 1 and isinstance(candidate.model, Mixture)
        known = candidate.model.parameters() | candidate.model.columns()
        return {
            key: value
            for key, value in candidate.point.chosen.items()
            if key in known and not (is_moot and (known[key] is None or known[key] != known[key]))
        }

    def at_end(self, candidate: Candidate) -> Iterator[str]:
        """The keys whose value is the least or the greatest of several numbers."""
        for key, value in self.chosen(candidate).items():
            values = [own.point.chosen[key] for own in self.candidates]
            is_ordered = all(map(is_number, values)) and len(set(values)) > 1
            if is_ordered and value in (min(values), max(values)):
                yield key


def _distinct(candidates: list[Candidate]) -> list[Candidate]:
    """Each model once. A prior, for one, changes nothing where there is no mixing."""
    first: dict[Model, Candidate] = {}
    for candidate in candidates:
        first.setdefault(candidate.model, candidate)
    return list(first.values())


def _rows(name: str, method: Method, depth: int, compiler: Compiler) -> Iterator[Row]:
    rows = rows_of(name, method)
    settings = [point.settings for points in rows.values() for point in points]
    taken = (Baseline(own).keys_taken() if "use" in own else compiler.keys_taken(own) for own in settings)
    refuse_unknown(settings[0], set().union(*taken))

    def model(own: Method) -> Model:
        if "use" not in own:
            return compiler.mixture(own, depth)
        return Baseline({key: own[key] for key in own if key in Baseline(own).keys_taken()})

    for row, points in rows.items():
        yield Row(row, name, _distinct([Candidate(model(own.settings), own) for own in points]))


def resolve(methods: Mapping[str, Method], depth: int) -> list[Row]:
    """Check methods, and compile their functions. `depth` is the default."""
    compiler, rows = Compiler(), {}
    for name, method in methods.items():
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise EdgemixError(f"a method's name must be a line of text, not {shown(name)!r}")
        with naming(name):
            for row in _rows(name, method, depth, compiler):
                if rows.setdefault(row.name, row) is not row:
                    raise EdgemixError(f"another method has a row called {row.name!r}; rename one")
    return list(rows.values())


def try_out(methods: Mapping[str, Method], depth: int) -> None:
    """Run methods on made-up data, so that a broken one stops no long job."""
    for row in resolve(methods, depth):
        with naming(row.method):
            if isinstance(model := row.candidates[0].model, Baseline):
                model.try_out()
    for spec in plugins.specs_in(methods):
        plugins.resolve(spec)
