"""The runs of the paper's experiment that a config asks for, and their places under `work/`.

A place's name holds just the settings that its content depends on. So two runs share a job
whenever they differ only in keys that do not touch it.
"""

import re
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

_CUT_KEYS = {"depth", "vocabulary", "train_tokens"}


class Trial(NamedTuple):
    """One panel of Figure 4, and one block of Table 1."""

    seed: int
    prior: float
    escape: str
    depth: int
    vocabulary: int
    train_tokens: int | None = None
    vocabulary_tokens: int | None = None  # where the vocabulary comes from more text than that

    def wildcards(self, corpus: Mapping[str, Any]) -> dict[str, Any]:
        """The values that name its files."""
        is_drawn = split_name(corpus) in ("sentence", "document")
        limit = f"-t{self.train_tokens}" if self.train_tokens else ""
        limit += f"-of{self.vocabulary_tokens}" if self.vocabulary_tokens else ""
        draw = f"seed{self.seed}" if is_drawn else "fixed"
        return self._asdict() | {"draw": draw, "cut": f"v{self.vocabulary}{limit}"}


def split_name(corpus: Mapping[str, Any]) -> str:
    """How a corpus is split: by "sentence", "document" or "order", or into "standard" parts."""
    return "standard" if corpus["parts"] else corpus["split"]["by"]


def cut_of(name: str) -> dict[str, int]:
    """The settings in a cut's name."""
    keys = ("vocabulary", "train_tokens", "vocabulary_tokens")
    return dict(zip(keys, map(int, re.findall(r"\d+", name)), strict=False))


def seed_of(draw: str) -> int:
    """The seed in a draw's name."""
    return 0 if draw == "fixed" else int(draw.removeprefix("seed"))


def own_trials(config: Mapping[str, Any]) -> list[Trial]:
    """One for each of the config's `cuts`."""
    return [Trial(config["seed"], config["prior"], config["escape"], **c) for c in config["cuts"]]


def swept_trials(config: Mapping[str, Any]) -> list[Trial]:
    """One for each combination of `sweep` and each cut, or the first if the sweep varies it."""
    sweep = config["sweep"]
    bases = own_trials(config)[: 1 if sweep.keys() & _CUT_KEYS else None]
    changes = [dict(zip(sweep, values, strict=True)) for values in product(*sweep.values())]
    most = max(sweep.get("train_tokens", [0]))
    for change in changes:  # A learning curve needs one vocabulary.
        if change.get("train_tokens", most) < most:
            change["vocabulary_tokens"] = most
    return [base._replace(**change) for base in bases for change in changes]
