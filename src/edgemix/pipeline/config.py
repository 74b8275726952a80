"""The workflow's config: a user's settings laid over the defaults."""

import math
import os
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from edgemix.analysis.exhibits import EXPERIMENTS
from edgemix.base.errors import EdgemixError
from edgemix.base.plugins import name_of
from edgemix.base.provenance import HOME
from edgemix.pipeline.corpora import RESERVED, check_corpora, corpora_in, name_for
from edgemix.pipeline.methods import check_methods, plugins_in
from edgemix.pipeline.schema import Config, validated

MOST_SWEEP_POINTS = 1000
_CONTROLS = "config/controls.yaml"


def _read(name: str) -> Config:
    return yaml.safe_load((HOME / name).read_text(encoding="utf-8"))


def _merged(base: Any, override: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(override, dict)):
        return override
    return base | {key: _merged(base.get(key), value) for key, value in override.items()}


def _with_own_text(overrides: Config, presets: Iterable[str]) -> Config:
    """`text: FILE` is short for a corpus named after the file, and Figure 4 and Table 1 on it."""
    path = str(overrides["text"])
    name = name_for(path, presets)
    own = {"text": path, "corpora": {name: {"path": path}}}
    return {"run": {"text": [name]}} | _merged(overrides, own)


def _require_distinct(names: Iterable[str]) -> None:
    """Names become those of files, and the usual disks of macOS and Windows ignore their case."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(unicodedata.normalize("NFC", name).casefold(), name)) != name:
            raise EdgemixError(f"{other!r} and {name!r} differ only in case; rename {name!r}")


def users_settings(config: Config) -> Config:
    """The keys under which a user's own methods and their files may be named."""
    return {key: config[key] for key in ("estimators", "baselines", "methods", "controls")}


def has_own_methods(config: Config) -> bool:
    """Whether there are methods that neither the schema nor our tests can vouch for."""
    is_changed = config["controls"] != _read(_CONTROLS)["controls"]
    return bool(config["methods"] or plugins_in(config) or is_changed)


def complete(overrides: Config, files: Sequence[str] = ()) -> Config:
    """The defaults with `overrides` laid over them, checked. They may come from `files`."""
    schema = _read("workflow/schemas/config.schema.yaml")
    defaults = _read("config/corpora.yaml") | _read("config/config.yaml") | _read(_CONTROLS)
    run = schema["properties"]["run"]
    run["properties"] = dict.fromkeys(EXPERIMENTS, schema["$defs"]["corpus_names"])
    if "text" in overrides:
        overrides = _with_own_text(overrides, defaults["corpora"])
    if "run" in overrides:  # Whoever names corpora wants just those.
        del defaults["run"]
    config = validated(_merged(defaults, overrides), schema, files)
    if (points := math.prod(map(len, config["sweep"].values()))) > MOST_SWEEP_POINTS:
        raise EdgemixError(
            f"`sweep` has {points:,} combinations, and the most is {MOST_SWEEP_POINTS:,}; "
            "shorten its lists"
        )
    check_corpora(config, defaults["corpora"], overrides.get("corpora", {}))
    config["methods"] = {name: method or {} for name, method in config["methods"].items()}
    check_methods(config, schema)
    _require_distinct([*RESERVED, *corpora_in(config)])
    _require_distinct(["katz", *config["comparison"], *config["baselines"]])
    _require_distinct(["kt", *map(name_of, config["estimators"])])
    config["output"] = os.path.normpath(os.path.expanduser(config["output"]))
    if Path(config["output"]).resolve() == (HOME / "results/published").resolve():
        raise EdgemixError("`output` names the published results; choose another folder")
    if len({(cut["vocabulary"], cut["depth"]) for cut in config["cuts"]}) < len(config["cuts"]):
        raise EdgemixError("two `cuts` have the same vocabulary and depth; remove one")
    return config
