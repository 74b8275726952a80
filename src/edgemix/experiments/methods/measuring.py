"""The one engine: choose each row's model on validation text, and test that model alone."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import stream_threads
from edgemix.base.progress import progress_bar
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.bootstrap import unit_bounds
from edgemix.experiments.methods.baselines import Baseline
from edgemix.experiments.methods.curves import curve_points, summarize
from edgemix.experiments.methods.grids import Method, described, is_number, naming, shown
from edgemix.experiments.methods.mixtures import Mixture
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.experiments.methods.results import Result, column_for
from edgemix.experiments.methods.rows import Candidate, Model, Row, resolve
from edgemix.mixture.replay.driver import replay
from edgemix.mixture.replay.plan import Plan

_SMALL_TEXT = 1 << 22  # tokens. On fewer, threads do better with a replay each.
_NO_POINTS = np.zeros(0, np.int64)


def _cell(value: Any) -> Any:
    if is_number(value):
        return value
    text = shown(value)
    return repr(text) if text.startswith(tuple("=+-@")) else text  # Else a spreadsheet runs it.


def _cells(values: Mapping[str, Any], own: Iterable[str] = ()) -> dict[str, Any]:
    """Settings as a table holds them. Those that are not a method's `own` keys are parameters."""
    return {key if key in own else column_for(key): _cell(value) for key, value in values.items()}


@dataclass
class Engine:
    """Measures rows on a cut."""

    cut: Cut
    labels: Labels
    threads: int = 1
    progress: bool = False
    keeps_tokens: bool = False  # whether results hold each test token's loss
    gather: Callable[[int, Plan], Iterable[Array]] | None = None  # the nth replay, from shards

    def measure(self, rows: Sequence[Row], validate: bool = True) -> list[Result]:
        """Each row's result. With nothing to choose, `validate` may be False to save a pass."""
        total = sum(len(row.candidates) * validate + 1 for row in rows)
        with progress_bar("study", total, self.progress, "models", delay=2) as self._bar:
            self._valid: dict[Model, float] = {}
            self._tested: dict[Model, dict[str, Any]] = {}
            self._bounds = unit_bounds(self.cut.test)
            for row in rows:  # These go first, since a user's may be broken.
                with naming(row.method):
                    for path in {own.predictions.contexts for own in row.mixtures}:
                        self.labels.steps(path)
                    if not row.mixtures:
                        self._run_baselines(row, validate)
            if validate:
                self._validate([mixture for row in rows for mixture in row.mixtures])
            self._test(self._best(row).model for row in rows)
        return [self._result(row) for row in rows]

    def _best(self, row: Row) -> Candidate:
        return min(row.candidates, key=lambda own: self._valid.get(own.model, math.inf))

    def _run_baselines(self, row: Row, validate: bool) -> None:
        cut = self.cut
        for model in (own.model for own in row.candidates if isinstance(own.model, Baseline)):
            scorer = model.train(cut.train, cut.words)
            if validate:
                logs = model.log_probabilities(scorer, cut.alphabet, cut.valid)
                self._valid[model] = math.exp(-logs.mean())
                self._bar.update(1)
            if self._best(row).model is model:
                best = model, scorer
        self._keep(best[0], -best[0].log_probabilities(best[1], cut.alphabet, cut.test))

    def _validate(self, mixtures: list[Mixture]) -> None:
        if mixtures:
            text = np.concatenate([self.cut.train, self.cut.valid])
            for mixture, _, losses in self._replayed(mixtures, text, _NO_POINTS):
                self._valid[mixture] = math.exp(losses.mean())
                self._bar.update(1)

    def _test(self, models: Iterable[Model]) -> None:
        mixtures = [model for model in models if isinstance(model, Mixture)]
        points = curve_points(self.cut.test_start)
        for mixture, curve, losses in self._replayed(mixtures, self.cut.text, points):
            self._keep(mixture, losses, curve=curve)

    def _keep(self, model: Model, losses: Array, **more: Array) -> None:
        more |= {"token_losses": losses} if self.keeps_tokens else {}
        self._tested[model] = {"losses": np.add.reduceat(losses, self._bounds[:-1]), **more}
        self._bar.update(1)

    def _replayed(
        self, mixtures: list[Mixture], text: Array, points: Array
    ) -> Iterator[tuple[Mixture, Array, Array]]:
        """Each mixture's curve, and its loss on each held-out token."""
        held_out = self.cut.test_start
        replays = len({mixture.predictions for mixture in mixtures})
        at_once = self.threads if len(text) < _SMALL_TEXT and replays >= self.threads else 1

        def run(item: tuple[int, tuple[list[Mixture], Plan]]) -> Any:
            number, (some, plan) = item
            threads = self.threads // at_once
            pieces = self.gather(number, plan) if self.gather else replay(plan, threads)
            curves, probabilities = summarize(pieces, held_out, points)
            return zip(some, curves, (-np.log(own) for own in probabilities), strict=True)

        planned = enumerate(plans(mixtures, text, held_out, self.labels))
        # With one at a time, Ctrl-C must find the work on this thread.
        for done in stream_threads(run, planned, at_once) if at_once > 1 else map(run, planned):
            yield from done

    def _result(self, row: Row) -> Result:
        best = self._best(row)
        tested = self._tested[best.model]
        loss = tested["losses"].sum() / len(self.cut.test)
        columns = {
            "method": row.name,
            "chosen": ", ".join(described(best.chosen)),
            "valid_perplexity": self._valid.get(best.model, math.nan),
            "perplexity": math.exp(loss),
            "bits": loss / math.log(2),
            "at_end": ", ".join(row.at_end(best)),
            "family": row.method,
        }
        grid = [
            {"method": row.name}
            | _cells(own.chosen, own.model.columns())
            | {"valid_perplexity": self._valid[own.model]}
            for own in (row.candidates if best.chosen or row.candidates[1:] else ())
        ]
        settings = best.model.columns() | _cells(best.model.parameters())
        return Result(columns | settings, grid, settings=best.settings, **tested)


def tested(methods: Mapping[str, Method], cut: Cut, depth: int) -> list[Result]:
    """The results of methods that choose nothing."""
    engine = Engine(cut, Labels(cut.train, cut.words))
    return engine.measure(resolve(methods, depth), validate=False)
