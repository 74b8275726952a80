"""The options --config and --configfile as people write them, put as Snakemake needs them."""

import hashlib
import json
import os
import re
from functools import reduce
from pathlib import Path

import yaml

from edgemix.base.decoding import read_text
from edgemix.base.errors import EdgemixError
from edgemix.base.files import write_text
from edgemix.pipeline.config_files import has_settings

_FLAGS = {
    "-C": "--config",
    "--config": "--config",
    "--configfile": "--configfile",
    "--configfiles": "--configfile",
}
_RESULT = re.compile(r"(\.(csv|png|pdf|md|tex|html|ipynb|txt|npz)|manifest\.json)$")


def _files(path: str) -> list[str]:
    """A config file or a copy of it in UTF-8, which is all that Snakemake reads; none, if empty."""
    try:
        text = read_text(path)
    except OSError as error:
        raise EdgemixError(f"cannot read the config file {path}: {error.strerror}") from None
    if not has_settings(text, path):
        return []
    if os.path.isfile(path) and text.encode() == Path(path).read_bytes():
        return [path]
    # Not a temporary file, since jobs on a cluster read it too.
    name = hashlib.sha256(text.encode()).hexdigest()[:12]
    copy = Path(".snakemake/edgemix-configs", name, Path(path).name)
    copy.parent.mkdir(parents=True, exist_ok=True)
    write_text(copy, text)
    return [str(copy.resolve())]


def _setting(given: str) -> str:
    """KEY=VALUE with dotted keys nested. Values stay text, for the schema to give them a type."""
    path, _, value = given.partition("=")
    first, *rest = path.split(".")
    if not re.fullmatch(r"[a-zA-Z_][\w-]*\w", first, re.ASCII):
        raise EdgemixError(f"unknown config key {first!r}; see docs/configuration.md")
    is_name = os.path.exists(value) or (path in ("text", "output") and value[:1] not in "'\"")
    try:
        read = value if is_name else yaml.load(value, yaml.BaseLoader) or value
    except yaml.YAMLError:
        raise EdgemixError(f"--config {given}: the value is not valid YAML; quote it") from None
    nested = reduce(lambda inner, key: {key: inner}, reversed(rest), read)
    # The tag and the empty comment keep Snakemake from stripping the quotes.
    return f"{first}=! {json.dumps(nested, ensure_ascii=False)} #"


def _is_target(word: str, flag: str) -> bool:
    if flag == "--config":
        return not re.match(r"[\w.-]+=", word)
    if {".yaml", ".yml"} & set(Path(word).suffixes):
        return False
    return bool(_RESULT.search(word)) or os.path.isdir(word) or not os.path.exists(word)


def for_snakemake(options: list[str]) -> list[str]:
    """Snakemake would let a repeated option replace the earlier one, and swallow a later target."""
    end = options.index("--") if "--" in options else len(options)
    lists: dict[str, list[str]] = {"--configfile": [], "--config": []}
    targets, rest, flag, previous = [], [], "", ""
    for option in options[:end]:
        name, equals, value = option.partition("=")
        if name in _FLAGS:
            lists[_FLAGS[name]] += [value] * bool(equals)
            flag = "" if equals else _FLAGS[name]
        elif option.startswith("-") or not flag:
            flag = ""
            rest.append(option)
        elif previous not in _FLAGS and _is_target(option, flag):
            targets.append(option)
        else:
            lists[flag].append(option)
        previous = option
    for word in lists["--config"]:
        if _is_target(word, "--config"):
            raise EdgemixError(f"--config takes KEY=VALUE, not {word!r}; for a file, --configfile")
    files = [file for path in lists["--configfile"] for file in _files(path)]
    for flag, values in (
        ("--configfile", files),
        ("--config", [*map(_setting, lists["--config"])]),
    ):
        rest += [flag, *values] if values else []
    return targets + rest + options[end:]
