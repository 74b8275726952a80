"""What each of the default mixture's settings is worth, on validation text."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import KENLM_DEPTH, baseline, frozen_and_adapting
from edgemix.mixture.online.settings import MAX_DEPTH, MixtureSettings, unmixed

_VARIATIONS: list[dict[str, Any]] = [
    {},
    {"model": "node"},
    *({"depth": depth} for depth in (4, 6, MAX_DEPTH)),
    *({"step": step} for step in (0.05, 1.0)),
    *({"prior": prior} for prior in (0.02, 0.5)),
    *({"discount_rate": rate} for rate in (0.0, 0.02)),
    {"prior_rate": 0.0},
    {"recency": False},
]


def measure(cut: Cut) -> Iterator[Row]:
    """Validation perplexity of the default mixture, and with each setting changed in turn."""
    for change in _VARIATIONS:
        label = "".join(f"{k} {v}, not {getattr(MixtureSettings, k)}" for k, v in change.items())
        measured = frozen_and_adapting(cut, replace(MixtureSettings(), **change), cut.valid)
        yield {"change": label or "none", **measured}
    # From here down, each row takes one more of our parts away.
    alone = unmixed(MixtureSettings())
    for label, settings in (
        ("no mixing: the deepest node predicts", alone),
        (f"no mixing, and depth {KENLM_DEPTH}", replace(alone, depth=KENLM_DEPTH)),
    ):
        yield {"change": label, **frozen_and_adapting(cut, settings, cut.valid)}
    yield {"change": "KenLM's modified Kneser-Ney 5-gram", **baseline(cut, KENLM_DEPTH, cut.valid)}
