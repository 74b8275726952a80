"""The corpora of a config, and the checks that its schema cannot make."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from edgemix.base.errors import EdgemixError, suggestion, warn
from edgemix.pipeline.schema import Config

_SOURCE_KEYS = {"path", "url", "wheel"}
RESERVED = ("published", "benchmarks", "logs")  # other folders among the results


def local_paths(corpus: Config) -> list[str]:
    """A corpus's `path`, as a list that is empty if it has to be downloaded."""
    paths = corpus.get("path", [])
    if paths == "" or "" in (paths if isinstance(paths, list) else ()):
        raise EdgemixError("a corpus's `path` is empty; give a file or a folder")
    return [str(Path(path).expanduser()) for path in ([paths] if isinstance(paths, str) else paths)]


def name_for(path: str, presets: Iterable[str]) -> str:
    """The name of the corpus that the key `text` makes."""
    name = re.sub(r"[^\w-]+", "-", Path(path).name.split(".")[0]).strip("-") or "text"
    return f"my-{name}" if name.casefold() in (*presets, *RESERVED) else name


def _check_source(name: str, corpora: Config) -> None:
    if name not in corpora:
        raise EdgemixError(
            f"the config names {name!r}, not in `corpora`; {suggestion(name, corpora)}"
        )
    corpus = corpora[name]
    if not corpus.keys() & _SOURCE_KEYS:
        if release := corpus.get("release"):
            raise EdgemixError(
                f"corpus {name!r} needs a licence; get the LDC's release {release}, "
                f"and give its folder as corpora.{name}.path"
            )
        raise EdgemixError(f"corpus {name!r} has no source; give it a `path`, `url` or `wheel`")
    for path in local_paths(corpus):
        if not Path(path).exists():
            missing = Path(path).absolute()  # --directory changes where a relative path starts.
            raise EdgemixError(f"corpus {name!r}: {missing} does not exist; correct its `path`")
    if (text := corpus["language_text"]) and text != name:
        _check_source(text, {key: own | {"language_text": None} for key, own in corpora.items()})


def corpora_in(config: Config) -> list[str]:
    """The names of those that `run` uses."""
    return list(dict.fromkeys(name for names in config["run"].values() for name in names))


def _check_used(config: Config, presets: Collection[str], given: Iterable[str]) -> None:
    """Settings under a misspelled name would be lost, and the corpus read without them."""
    used, corpora = corpora_in(config), config["corpora"]
    own = name_for(config["text"], presets) if "text" in config else ""
    for name in (name for name in given if name not in used):
        has_source = name in presets or corpora[name].keys() & _SOURCE_KEYS
        if not has_source or (own == f"my-{name}" and "path" not in corpora[name]):
            remedy = (
                f"that of `text` is called {own!r}" if own else suggestion(name, used or presets)
            )
            raise EdgemixError(f"`corpora.{name}` has settings for no corpus of this run; {remedy}")
    if own and own not in used:
        warn(f"`text` is not used, since `run` does not list its corpus, {own!r}")


def check_corpora(config: Config, presets: Collection[str], given: Iterable[str]) -> None:
    """Refuse a corpus that is missing or cannot be split as it asks, or a `given` one in vain."""
    _check_used(config, presets, given)
    for name in corpora_in(config):
        _check_source(name, config["corpora"])
        corpus = config["corpora"][name]
        if corpus["parts"] and corpus["split"]["by"] != "sentence":
            raise EdgemixError(
                f"corpus {name!r} has standard `parts`, so `split.by` cannot apply; remove one"
            )
        if name in config["run"]["letters"] and corpus["split"]["by"] == "document":
            raise EdgemixError(f"corpus {name!r} is a dictionary, and has no documents to split by")
