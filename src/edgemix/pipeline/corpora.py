"""The corpora of a config, and the checks that its schema cannot make."""

import re
from collections.abc import Iterable
from pathlib import Path

from edgemix.base.errors import EdgemixError
from edgemix.pipeline.schema import Config, suggestion

SOURCE_KEYS = {"path", "url", "wheel"}


def local_paths(corpus: Config) -> list[str]:
    """A corpus's `path`, as a list that is empty if it has to be downloaded."""
    paths = corpus.get("path", [])
    if paths == "" or "" in (paths if isinstance(paths, list) else ()):
        raise EdgemixError("a corpus's `path` is empty; give a file or a folder")
    return [str(Path(path).expanduser()) for path in ([paths] if isinstance(paths, str) else paths)]


def name_for(path: str, presets: Iterable[str]) -> str:
    """The name of the corpus that the key `text` makes."""
    name = re.sub(r"[^\w-]+", "-", Path(path).name.split(".")[0]).strip("-") or "text"
    return f"my-{name}" if name in (*presets, "published", "benchmarks", "logs") else name


def _check_source(name: str, corpora: Config) -> None:
    if name not in corpora:
        raise EdgemixError(
            f"the config names {name!r}, not in `corpora`; {suggestion(name, corpora)}"
        )
    corpus = corpora[name]
    if not corpus.keys() & SOURCE_KEYS:
        raise EdgemixError(f"corpus {name!r} has no source; give it a `path`, `url` or `wheel`")
    for path in local_paths(corpus):
        if not Path(path).exists():
            raise EdgemixError(f"corpus {name!r}: {path} does not exist; correct its `path`")
    if (text := corpus["language_text"]) and text != name:
        _check_source(text, {key: own | {"language_text": None} for key, own in corpora.items()})


def corpora_in(config: Config) -> list[str]:
    """The names of those that `run` uses."""
    return list(dict.fromkeys(name for names in config["run"].values() for name in names))


def check_corpora(config: Config) -> None:
    """Refuse a corpus of the run that is missing, or that cannot be split as it asks."""
    for name in corpora_in(config):
        _check_source(name, config["corpora"])
        corpus = config["corpora"][name]
        if corpus["parts"] and corpus["split"]["by"] != "sentence":
            raise EdgemixError(
                f"corpus {name!r} has standard `parts`, so `split.by` cannot apply; remove one"
            )
        if name in config["run"]["letters"] and corpus["split"]["by"] == "document":
            raise EdgemixError(f"corpus {name!r} is a dictionary, and has no documents to split by")
