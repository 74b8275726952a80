"""The workflow's config: its defaults, and its checks."""

import copy
import difflib
import hashlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jsonschema
import xxhash
import yaml

from edgemix.base import plugins
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.provenance import HOME
from edgemix.corpus.io.archives import files_in

Config = dict[str, Any]
_RENAMED_KEYS = {"transducers": "chunks"}  # Released configs may hold the first.


def _read(name: str) -> Config:
    return yaml.safe_load((HOME / name).read_text(encoding="utf-8"))


def _merged(base: Any, override: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(override, dict)):
        return override
    return base | {key: _merged(base.get(key), value) for key, value in override.items()}


def _typed(text: str, kind: Any) -> Any:
    """YAML reads 1e-3 as text, and Snakemake so reads all that is nested in --config."""
    kinds = kind if isinstance(kind, list) else [kind]
    if "boolean" in kinds and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if "null" in kinds and text == "null":
        return None
    if "string" in kinds and re.match(r"0\d|[a-zA-Z]", text):  # such as "007" or "inf"
        return text
    if "number" in kinds or "integer" in kinds:
        try:
            number = float(text)
        except ValueError:
            return text
        if number != number:  # NaN would pass every limit
            return text
        return int(number) if number.is_integer() else number
    return text


def _conformed(value: Any, schema: Any) -> Any:
    """`value` with the schema's defaults filled in, and its text read as the schema's types."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, list):
        return [_conformed(item, schema.get("items")) for item in value]
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        defaults = {key: rule["default"] for key, rule in known.items() if "default" in rule}
        items = (copy.deepcopy(defaults) | value).items()
        return {key: _conformed(item, known.get(key, other)) for key, item in items}
    if isinstance(value, str) or (isinstance(value, float) and schema.get("type") == "integer"):
        return _typed(str(value), schema.get("type"))
    return value


def _suggestion(name: object, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(str(name), list(known), n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(known)}"


def _explain(error: Any) -> str:
    path = [str(step) for step in error.absolute_path]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        key = next(key for key in error.instance if key not in known)
        if (
            not path
            and key in error.schema["properties"]["corpora"]["additionalProperties"]["properties"]
        ):
            return f"unknown config key {key!r}; it belongs to a corpus, as corpora.NAME.{key}"
        return f"unknown config key {'.'.join([*path, str(key)])!r}; {_suggestion(key, known)}"
    if error.validator in ("pattern", "anyOf"):
        wanted = error.schema["description"]
        return f"config key {'.'.join(path)!r}: {error.instance!r} must be {wanted}"
    return f"config key {'.'.join(path)!r}: {error.message}; see docs/configuration.md"


def local_paths(corpus: Config) -> list[str]:
    """A corpus's `path`, as a list that is empty if it has to be downloaded."""
    paths = corpus.get("path", [])
    if paths == "" or "" in (paths if isinstance(paths, list) else ()):
        raise EdgemixError("a corpus's `path` is empty; give a file or a folder")
    return [str(Path(path).expanduser()) for path in ([paths] if isinstance(paths, str) else paths)]


def fingerprint(paths: Iterable[str]) -> str:
    """A hash of the names and the content of all files at `paths`."""
    digest = xxhash.xxh3_128()
    for path in paths:
        for file in files_in(path) if Path(path).is_dir() else [Path(path)]:
            if file.is_file():
                with file.open("rb") as content:
                    own = hashlib.file_digest(content, xxhash.xxh3_128)
                digest.update(os.fsencode(file) + own.digest())
    return digest.hexdigest()


def _check_corpus(name: str, corpora: Config) -> None:
    if name not in corpora:
        raise EdgemixError(
            f"the config names {name!r}, not in `corpora`; {_suggestion(name, corpora)}"
        )
    corpus = corpora[name]
    if not corpus.keys() & {"path", "url", "wheel"}:
        raise EdgemixError(f"corpus {name!r} has no source; give it a `path`, `url` or `wheel`")
    for path in local_paths(corpus):
        if not Path(path).exists():
            raise EdgemixError(f"corpus {name!r}: {path} does not exist; correct its `path`")
    if (text := corpus["language_text"]) and text != name:
        _check_corpus(text, {key: own | {"language_text": None} for key, own in corpora.items()})


def baselines_in(config: Config) -> Config:
    """Table 1's baselines by name: the two built-in ones, and then the user's."""
    katz, kneser_ney = (
        config["katz"] | {"use": "katz"},
        config["kneser_ney"] | {"use": "kneser-ney"},
    )
    return {"katz": katz, "kneser-ney": kneser_ney} | config["baselines"]


def files_named(entry: Config) -> list[str]:
    """The files that a baseline's options name, such as another toolkit's model."""
    values = [v for own in entry.values() for v in (own if isinstance(own, list) else [own])]
    return [value for value in values if isinstance(value, str) and os.path.isfile(value)]


def plugins_in(config: Config) -> list[str]:
    """The user's own estimators and baselines."""
    specs = [*config["estimators"], *(entry["use"] for entry in config["baselines"].values())]
    return list(filter(plugins.is_plugin, specs))


def _check_methods(config: Config, schema: Config) -> None:
    compared = schema["properties"]["comparison"]["properties"]
    for name in config["baselines"].keys() & {"katz", *compared}:
        raise EdgemixError(f"the baseline {name!r} has the name of a built-in model; rename it")
    for name, entry in config["baselines"].items():
        keys = ["use", "order", *["min_counts"] * (entry["use"] == "katz")]
        for key in () if plugins.is_plugin(entry["use"]) else entry.keys() - set(keys):
            raise EdgemixError(
                f"unknown config key 'baselines.{name}.{key}'; {_suggestion(key, keys)}"
            )
    known = [*compared, "katz", *config["baselines"]]
    for name in config["comparison"].keys() - set(known):
        raise EdgemixError(f"unknown config key 'comparison.{name}'; {_suggestion(name, known)}")
    names = [plugins.name_of(spec) for spec in config["estimators"]]
    for spec, name in zip(config["estimators"], names, strict=True):
        if plugins.is_plugin(spec) and (names.count(name) > 1 or name == "kt"):
            raise EdgemixError(f"{spec}: another estimator is called {name!r} too; rename it")
    for spec in plugins_in(config):
        plugins.file_of(spec)


def _check_splits(config: Config) -> None:
    for name in {name for names in config["run"].values() for name in names}:
        corpus = config["corpora"][name]
        if corpus["parts"] and corpus["split"]["by"] != "sentence":
            raise EdgemixError(
                f"corpus {name!r} has standard `parts`, so `split.by` cannot apply; remove one"
            )
        if name in config["run"]["letters"] and corpus["split"]["by"] == "document":
            raise EdgemixError(f"corpus {name!r} is a dictionary, and has no documents to split by")


def _with_own_text(overrides: Config, presets: Iterable[str]) -> Config:
    """`text: FILE` is short for a corpus named after the file, and Figure 4 and Table 1 on it."""
    path = str(overrides["text"])
    name = re.sub(r"[^\w-]+", "-", Path(path).name.split(".")[0]).strip("-") or "text"
    if name in (*presets, "published", "benchmarks", "logs"):
        name = f"my-{name}"
    given = overrides.get("corpora")
    for other, entry in given.items() if isinstance(given, dict) else ():
        is_known = other in (name, *presets) or not isinstance(entry, dict)
        if not is_known and not entry.keys() & {"path", "url", "wheel"}:
            warn(f"`corpora.{other}` is not used; the corpus of `text` is called {name!r}")
    own = {"text": path, "corpora": {name: {"path": path}}}
    return _merged(overrides, own) | {"run": {"text": [name]}}


def complete(overrides: Config) -> Config:
    """The defaults with `overrides` laid over them, checked."""
    schema = _read("workflow/schemas/config.schema.yaml")
    defaults = _read("config/corpora.yaml") | _read("config/config.yaml")
    overrides = dict(overrides)
    for old, new in _RENAMED_KEYS.items():
        if old in overrides:
            overrides[new] = _merged(overrides.pop(old), overrides.get(new, {}))
    if "text" in overrides:
        overrides = _with_own_text(overrides, defaults["corpora"])
    if "run" in overrides:  # Whoever names corpora wants just those.
        del defaults["run"]
    config: Config = _conformed(_merged(defaults, overrides), schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        raise EdgemixError(_explain(error))
    for names in config["run"].values():
        for name in names:
            _check_corpus(name, config["corpora"])
    _check_methods(config, schema)
    _check_splits(config)
    config["output"] = os.path.normpath(os.path.expanduser(config["output"]))
    if Path(config["output"]).resolve() == (HOME / "results/published").resolve():
        raise EdgemixError("`output` names the published results; choose another folder")
    if len({(cut["vocabulary"], cut["depth"]) for cut in config["cuts"]}) < len(config["cuts"]):
        raise EdgemixError("two `cuts` have the same vocabulary and depth; remove one")
    return config


@contextmanager
def exiting_on_error() -> Iterator[None]:
    """Give a warning or an error in one line, where Snakemake would show a traceback."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda text, *_: print(f"edgemix: warning: {text}", file=sys.stderr)
        try:
            yield
        except EdgemixError as error:
            sys.exit(f"edgemix: error: {error}")
