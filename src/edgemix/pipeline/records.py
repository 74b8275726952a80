"""What made each result. It is kept with the results, so that it travels with a copy of them.

Snakemake keeps such records too, but in `.snakemake/`, and without those it takes any file that
exists for current. So each job writes a record for each of its outputs, and each rule gets one more
input, the clock file. That counts as newer than a job's outputs just when their records are not
what the job would write now.

A job's params hash the code that can be found before it runs. A user's method may load more by
name, so its record also lists the modules that did run.
"""

import hashlib
import json
import os
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from edgemix.base import plugins
from edgemix.base.errors import EdgemixError
from edgemix.base.files import write_text
from edgemix.base.provenance import PACKAGE
from edgemix.pipeline.fingerprints import files_at, module_hash, not_installed

CLOCK = ".snakemake/edgemix-clock"


def _root(log: str, wildcards: Any) -> Path:
    """The results folder. A log shows it, with any prefix that another workflow has added."""
    return Path(log).parents[2 if wildcards.get("corpus") else 1]


def _place(path: str, root: Path) -> tuple[Path, str]:
    """A file's record, and its name within the results folder."""
    if not Path(path).is_relative_to(root):
        return Path(f"{path}.record.json"), ""  # a download
    first, *rest = Path(path).relative_to(root).parts
    record = f"{first}/records/{'/'.join(rest)}" if rest else f"logs/{first}"
    return root / f"{record}.json", "/".join([first, *rest])


def _read(path: Path) -> str | None:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else None


def _record(
    params: Mapping[str, Any], inputs: Iterable[str], root: Path, modules: Iterable[str]
) -> str:
    """A job's params, which hold its code's hash, and a digest of each input's own record."""
    digests = [
        [name, hashlib.sha256((_read(record) or "").encode()).hexdigest()[:16]]
        for record, name in (_place(path, root) for path in inputs if path != CLOCK)
        if name
    ]
    record = {"params": params, "inputs": digests, "modules": {m: module_hash(m) for m in modules}}
    return json.dumps(record, sort_keys=True, indent=1, default=str)


def _saved_during_run(paths: Iterable[str]) -> list[Path]:
    """The files that were written after the run began, and so maybe after it took their hashes."""
    began = os.stat(CLOCK).st_mtime_ns
    return [file for file in files_at(paths) if file.is_file() and file.stat().st_ctime_ns > began]


def require_unchanged(settings: Any, modules: Iterable[str] = ()) -> None:
    """Stop if a user's method was saved during the run, whose results would then mix versions."""
    methods = (str(plugins.file_of(spec)) for spec in plugins.specs_in(settings))
    for file in _saved_during_run([*methods, *modules]):
        if not file.resolve().is_relative_to(PACKAGE):
            raise EdgemixError(f"{file.name} was saved during the run; run again")


def write_records(job: Any, executed: Iterable[str]) -> None:
    """Record what made the outputs of a Snakemake job that has just run the files `executed`."""
    params, modules = dict(job.params.items()), not_installed(executed)
    require_unchanged(named := list(params["code"]["named"]), modules)
    ours = [own for name, own in [*sys.modules.items()] if name.startswith(("edgemix.", "__main"))]
    code = filter(None, (vars(module).get("__file__") for module in ours))
    # The next run repeats a job with no record. This one goes on: a method may write what it names.
    if _saved_during_run([*code, *named, *params.get("paths", ())]):
        return
    root = _root(job.log[0], job.wildcards)
    text = _record(params, job.input, root, modules)
    for record, _ in (_place(path, root) for path in job.output):
        record.parent.mkdir(parents=True, exist_ok=True)
        write_text(record, text)


def forget_records(job: Any) -> None:
    """Drop the old ones first, so that they cannot vouch for what a killed job left."""
    for path in job.output:
        _place(path, _root(job.log[0], job.wildcards))[0].unlink(missing_ok=True)


def _is_current(rule: Any, wildcards: Any) -> bool:
    values = dict(wildcards.items())
    params = {k: v(wildcards) if callable(v) else v for k, v in rule.params.items()}
    root = _root(rule.log[0].apply_wildcards(values), values)
    inputs = rule.expand_input(values)[0]
    is_current = True
    for path in (pattern.apply_wildcards(values) for pattern in rule.output):
        record, name = _place(path, root)
        found, modules = _read(record), []
        with suppress(ValueError, LookupError, TypeError):
            modules = list(json.loads(found or "")["modules"])
        # An old download is checked by its checksum.
        if found != _record(params, inputs, root, modules) and (name or found):
            is_current = False
            for dated in (Path(path), Path(path, ".snakemake_timestamp")):
                if dated.exists() and dated.stat().st_mtime > time.time():
                    os.utime(dated, (0, 0))  # as after unzipping in another time zone
    return is_current


def rerun_when_records_differ(rule: Any) -> None:
    """Give a Snakemake rule the clock as an input, which is `ancient` while a job is current."""
    # Every job imports this module, and these are slow to load.
    from snakemake.io import ancient, local
    from snakemake.settings.enums import RerunTrigger

    asking: list[Any] = []

    def clock(wildcards: Any) -> Any:
        if asking:  # `_is_current` is asking for the rule's other inputs.
            return []
        asking.append(wildcards)
        try:
            is_wanted = RerunTrigger.PARAMS in rule.workflow.rerun_triggers
            is_stale = is_wanted and not _is_current(rule, wildcards)
            return local(CLOCK if is_stale else ancient(CLOCK))
        finally:
            asking.clear()

    rule.set_input(clock=clock)


def current_among(paths: Iterable[str], rules: Sequence[Any]) -> list[str]:
    """Those results that the config and the code of this run would make again as they are."""

    @cache
    def is_current(path: str) -> bool:
        for rule in (rule for rule in rules if rule.is_producer(path)):
            inputs = rule.expand_input(rule.get_wildcards(path))[0]
            return inputs.clock.is_ancient and all(map(is_current, map(str, inputs)))
        return True

    return [path for path in paths if os.path.exists(path) and is_current(path)]


def forget_page(folder: Path) -> None:
    """Have the next whole run write index.html again."""
    _place(str(folder / "index.html"), folder)[0].unlink(missing_ok=True)


def set_clock() -> None:
    """Make the clock newer than every result. Snakemake compares content as well as dates."""
    Path(CLOCK).parent.mkdir(exist_ok=True)
    write_text(CLOCK, str(time.time_ns()))
