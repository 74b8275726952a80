"""The workflow's config: a user's settings laid over the defaults."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from edgemix.analysis.exhibits import EXPERIMENTS
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.provenance import HOME
from edgemix.pipeline.corpora import SOURCE_KEYS, check_corpora, name_for
from edgemix.pipeline.methods import check_methods
from edgemix.pipeline.schema import Config, validated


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
    given = overrides.get("corpora")
    for other, entry in given.items() if isinstance(given, dict) else ():
        is_known = other in (name, *presets) or not isinstance(entry, dict)
        if not is_known and not entry.keys() & SOURCE_KEYS:
            warn(f"`corpora.{other}` is not used; the corpus of `text` is called {name!r}")
    own = {"text": path, "corpora": {name: {"path": path}}}
    return _merged(overrides, own) | {"run": {"text": [name]}}


def complete(overrides: Config) -> Config:
    """The defaults with `overrides` laid over them, checked."""
    schema = _read("workflow/schemas/config.schema.yaml")
    defaults = _read("config/corpora.yaml") | _read("config/config.yaml")
    run = schema["properties"]["run"]
    run["properties"] = dict.fromkeys(EXPERIMENTS, schema["$defs"]["corpus_names"])
    if "text" in overrides:
        overrides = _with_own_text(overrides, defaults["corpora"])
    if "run" in overrides:  # Whoever names corpora wants just those.
        del defaults["run"]
    config = validated(_merged(defaults, overrides), schema)
    check_corpora(config)
    check_methods(config, schema)
    config["output"] = os.path.normpath(os.path.expanduser(config["output"]))
    if Path(config["output"]).resolve() == (HOME / "results/published").resolve():
        raise EdgemixError("`output` names the published results; choose another folder")
    if len({(cut["vocabulary"], cut["depth"]) for cut in config["cuts"]}) < len(config["cuts"]):
        raise EdgemixError("two `cuts` have the same vocabulary and depth; remove one")
    return config
