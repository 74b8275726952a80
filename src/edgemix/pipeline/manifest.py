"""A corpus's manifest.json: the config, code, data and machine that made its results."""

import hashlib
import json
import os
import platform
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from importlib import metadata
from pathlib import Path

from edgemix.base.files import write_text
from edgemix.base.plugins import file_of, specs_in
from edgemix.base.provenance import HOME, PACKAGE, code_hash
from edgemix.pipeline.config import users_settings
from edgemix.pipeline.fingerprints import files_at, module_hash, paths_named
from edgemix.pipeline.schema import Config

_PACKAGES = ("edgemix", "numba", "llvmlite", "numpy", "pandas", "matplotlib", "snakemake")


def _hardware() -> dict[str, object]:
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text() if about.exists() else "")
    return {
        "processor": named[1] if named else platform.processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _commit() -> str | None:
    """edgemix's commit, with "-dirty" if its code was edited. A plain wheel knows none."""
    if (HOME / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            git, code = ["git", "-C", str(HOME)], ["src", "workflow", "Snakefile"]
            commit, edits = (
                subprocess.run([*git, *asked], capture_output=True, text=True, check=True).stdout
                for asked in (["rev-parse", "HEAD"], ["status", "--porcelain", *code])
            )
            return commit.strip() + "-dirty" * bool(edits)
    origin = json.loads(metadata.distribution("edgemix").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def manifest(place: Path, config: Config, tables: Iterable[Path]) -> Config:
    """The manifest of the corpus whose results folder is `place`."""
    code = [
        *PACKAGE.rglob("*.py"),
        *HOME.glob("workflow/*/**/*.py"),
        *HOME.glob("workflow/*/*.smk"),
    ]
    content = min(place.glob("work/*/content.sha256"), default=None)
    own = users_settings(config)
    methods = {spec: file_of(spec) for spec in specs_in(own)}
    files = methods | {str(file): file for file in files_at(paths_named(own)) if file.is_file()}
    return {
        "date": date.today().isoformat(),
        "config": config | {"corpora": {place.name: config["corpora"][place.name]}},
        "commit": _commit(),
        "code_hash": code_hash(*code),
        "content_sha256": content.read_text() if content else None,
        "methods_code_hash": {spec: module_hash(file) for spec, file in methods.items()},
        "methods_sha256": {name: _sha256(file) for name, file in files.items()},
        "tables_sha256": {path.name: _sha256(path) for path in sorted(tables)},
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES},
        "hardware": _hardware(),
    }


def write_manifest(folder: Path, content: Config) -> None:
    """Write it as JSON."""
    write_text(folder / "manifest.json", json.dumps(content, indent=2, ensure_ascii=False) + "\n")
