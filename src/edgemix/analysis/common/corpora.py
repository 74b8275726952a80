"""What a folder of results knows of its corpus, beyond its tables."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from edgemix.base.decoding import read_text
from edgemix.base.provenance import HOME


@cache
def presets() -> dict[str, dict[str, Any]]:
    """The known corpora's entries, by name."""
    return yaml.safe_load(read_text(HOME / "config/corpora.yaml"))["corpora"]


def manifest_of(place: Path) -> dict[str, Any]:
    """That of a corpus's folder. It is empty until a run has ended there."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(read_text(place / "manifest.json")))
    return {}


def entry_of(corpus: str, place: Path) -> dict[str, Any]:
    """A corpus's entry in the config that filled the folder `place`, or else its preset."""
    entry = manifest_of(place).get("config", {}).get("corpora", {}).get(corpus, {})
    preset = presets().get(corpus, {})
    # Release 0.1.0 wrote no `beside_papers`, and had no presets but those that it could download.
    is_users = entry and "beside_papers" not in entry and not preset.keys() & {"url", "wheel"}
    return entry if is_users else preset | entry
