"""`edgemix run --brief`: Snakemake's output as a line of progress, and a summary at the end."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

from edgemix.pipeline.job import PLAN_VARIABLE

_JOB = re.compile(r"(?:local)?rule (\w+):|Error in rule (\w+):")
_FIELD = re.compile(r"    (jobid|output|log|wildcards): (.*)")
_FINISHED = re.compile(r"Finished job(?:id:)? (\d+)")
_TOTAL = re.compile(r"total +(\d+)")
_PROGRESS_LINES = 40  # when not on a terminal
_MOST_WARNINGS, _MOST_FAILURES, _LOG_LINES = 30, 4, 20
_SHOWN_SUFFIXES = (".png", ".md", ".ipynb")


class _Watcher:
    """Follows Snakemake's lines."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.jobs: list[dict[str, str]] = []
        self.failures: list[dict[str, str]] = []
        self.done: set[str] = set()
        self.total = 0
        self._fields: dict[str, str] = {}
        self._warnings: set[str] = set()
        self._started, self._on_terminal = time.monotonic(), sys.stderr.isatty()

    def read(self, line: str) -> None:
        self.lines.append(line)
        if found := _JOB.match(line):
            self._fields = {"rule": found[1] or found[2]}
            (self.jobs if found[1] else self.failures).append(self._fields)
        elif found := _FIELD.match(line):
            self._fields.setdefault(found[1], found[2])
        elif found := _TOTAL.fullmatch(line.strip()):
            self.total = self.total or int(found[1])
        elif found := _FINISHED.match(line):
            self.done.add(found[1])
            if not self._on_terminal and len(self.done) % (1 + self.total // _PROGRESS_LINES) == 0:
                self.say(self.progress())
        elif line.startswith("edgemix: warning") and line not in self._warnings:
            self._warnings.add(line)
            if len(self._warnings) <= _MOST_WARNINGS:
                self.say(line)

    def elapsed(self) -> str:
        return "{}:{:02}".format(*divmod(int(time.monotonic() - self._started), 60))

    def progress(self) -> str:
        running = [job for job in self.jobs if job.get("jobid") not in self.done]
        names = "; ".join(map(_name, running))
        return f"{len(self.done)} of {self.total} jobs done, {self.elapsed()}  {names}".rstrip()

    def say(self, text: str, end: str = "\n") -> None:
        print("\r\033[K" * self._on_terminal + text, end=end, file=sys.stderr, flush=True)

    def tick(self) -> None:
        if self._on_terminal:
            self.say(self.progress()[: shutil.get_terminal_size().columns - 1], end="")


def _name(job: dict[str, str]) -> str:
    return " ".join([job["rule"], *re.findall(r"=([^,]+)", job.get("wildcards", ""))])


def _failure(watcher: _Watcher, folder: Path) -> list[str]:
    logs = {job.get("log", "").partition(" (")[0]: job["rule"] for job in watcher.failures}
    lines = []
    for log, rule in list(logs.items())[:_MOST_FAILURES]:
        path = folder / log
        logged = path.read_text("utf-8", "replace").splitlines() if path.is_file() else []
        ours = [line for line in logged if line.startswith("edgemix: error")]
        if not logged:  # as on a full disk
            ours = list({line: 0 for line in watcher.lines if line.startswith("edgemix: error")})
        # A job that was killed, or could not start, has written nothing to its log.
        crashed = logged if any(line.startswith("Traceback") for line in logged) else watcher.lines
        lines += [
            *(ours or crashed[-_LOG_LINES:]),
            f"The job {rule} failed. Its log: {os.path.relpath(path)}",
        ]
    return lines or watcher.lines[-2 * _LOG_LINES :]


def _verdicts(paths: list[Path]) -> list[str]:
    claims: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for path in (path for path in paths if path.name == "verdicts.csv"):
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            claims[row["claim"]][row["verdict"]].append(row["corpus"])
    return ["", "Verdicts"] * bool(claims) + [
        f"  {claim}: " + "; ".join(f"{verdict} ({', '.join(c)})" for verdict, c in by.items())
        for claim, by in claims.items()
    ]


def _summary(watcher: _Watcher, folder: Path, planned: list[str]) -> list[str]:
    page = folder / planned[-1] if planned else None  # The plan ends with index.html.
    if watcher.jobs and not {"all", "publish"} & {job["rule"] for job in watcher.jobs}:
        planned = [path for job in watcher.jobs for path in job.get("output", "").split(", ")]
    paths = [folder / path for path in planned if path and (folder / path).exists()]
    by_folder = defaultdict(list)
    for path in [path for path in paths if path.suffix in _SHOWN_SUFFIXES] or paths[-1:]:
        by_folder[os.path.relpath(path.parent)].append(path.name)
    done = f"{len(watcher.done)} jobs done in {watcher.elapsed()}."
    listed = [f"  {place}/: {' '.join(names)}" for place, names in by_folder.items()]
    listed += ["", f"All on one page: {os.path.relpath(page)}"] if page and page.exists() else []
    return [done if watcher.jobs else "Nothing to be done.", *_verdicts(paths), "", "Open", *listed]


def run(command: list[str]) -> int:
    """Run Snakemake to its end. Returns its exit status."""
    watcher = _Watcher()
    with tempfile.NamedTemporaryFile("r") as plan:
        environment = os.environ | {PLAN_VARIABLE: plan.name}
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, env=environment, stderr=pipe, errors="replace")
        # Ctrl-C reaches Snakemake by itself, and Snakemake clears up before it ends.
        signal.signal(signal.SIGINT, lambda *_: None)
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda number, _: process.send_signal(number))

        def follow() -> None:
            for line in process.stderr or ():
                watcher.read(line.rstrip("\n"))

        reader = threading.Thread(target=follow)
        reader.start()
        while reader.is_alive():
            reader.join(0.5)
            watcher.tick()
        status, (folder, planned) = process.wait(), json.loads(plan.read() or '[".", []]')
    if status != 0:
        watcher.say("\n".join(_failure(watcher, Path(folder))))
    elif watcher.jobs or any(line.startswith("Nothing to be done") for line in watcher.lines):
        watcher.say("", end="")
        print("\n".join(_summary(watcher, Path(folder), planned)))
    else:  # It was asked for something other than a run.
        watcher.say("\n".join(watcher.lines))
    return status if status >= 0 else 128 - status
