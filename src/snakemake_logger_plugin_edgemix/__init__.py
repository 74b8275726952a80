"""`edgemix run --brief`: a line of progress in place of Snakemake's output, and then a summary.

Snakemake finds this logger plug-in by the package's name.
"""

import logging
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from edgemix.cli.summary import summary
from edgemix.pipeline import launch, messages

_PROGRESS_LINES = 40  # when not on a terminal
_MOST_WARNINGS, _MOST_FAILURES, _LAST_LINES = 30, 4, 20


class LogHandler(LogHandlerBase):
    """Follows a run by its events. Snakemake's own log file still gets all of them."""

    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        logging.Handler.__init__(self)  # Snakemake 9.11 leaves this to us.
        self._records: list[Any] = []
        self._running: dict[int, str] = {}
        self._warnings = self._done = self._total = 0
        self._began, self._folder = time.monotonic(), Path.cwd()
        self._is_stopped, self._ended = False, threading.Event()
        self._screen = open(os.dup(2), "w", errors="backslashreplace")  # noqa: SIM115
        self._bypassed = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)

    def _interrupt(self, *_: object) -> None:
        self._is_stopped = True
        raise KeyboardInterrupt

    def _say(self, text: str, end: str = "\n") -> None:
        print("\r\033[K" * self._screen.isatty() + text, end=end, file=self._screen, flush=True)

    def _elapsed(self) -> str:
        return "{}:{:02}".format(*divmod(int(time.monotonic() - self._began), 60))

    def _progress(self) -> str:
        names = "; ".join(list(self._running.values()))
        return f"{self._done} of {self._total} jobs done, {self._elapsed()}  {names}".rstrip()

    def _tick(self) -> None:
        while not self._ended.wait(0.5) and self._screen.isatty():
            self._say(self._progress()[: shutil.get_terminal_size().columns - 1], end="")

    def _of(self, event: LogEvent) -> list[Any]:
        return [record for record in self._records if getattr(record, "event", None) == event]

    def emit(self, record: Any) -> None:
        """Take one event."""
        self._records.append(record)
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO if not self._total:
                self._total = record.stats["total"]
                os.dup2(self._bypassed.fileno(), 2)  # Jobs write there, past any logger.
                threading.Thread(target=self._tick, daemon=True).start()
            case LogEvent.JOB_INFO:
                self._running[record.jobid] = " ".join(
                    [record.rule_name, *record.wildcards.values()]
                )
            case LogEvent.JOB_ERROR:
                self._running.pop(record.jobid, None)
            case LogEvent.JOB_FINISHED:
                self._running.pop(record.job_id, None)
                self._done += 1
                for line in messages.kept("warning")[self._warnings : _MOST_WARNINGS]:
                    self._warnings += 1
                    self._say(line)
                is_due = self._done % (1 + self._total // _PROGRESS_LINES) == 0
                if is_due and not self._screen.isatty():
                    self._say(self._progress())

    def _failure(self) -> list[str]:
        """The causes that jobs gave. Of a job that crashed or was killed, what was said last."""
        jobs = {job.jobid: job for job in self._of(LogEvent.JOB_ERROR)}
        self._bypassed.seek(0)
        shown = messages.kept("warning")
        said = [line for line in self._bypassed.read().splitlines() if line not in shown]
        errors = self._of(LogEvent.ERROR)[: 1 if jobs else None]
        said = said[-_LAST_LINES:] + [error.getMessage() for error in errors]
        return ((jobs and messages.kept("error")[:_MOST_FAILURES]) or said) + [
            f"The job {job.rule_name} failed. Its log: {self._shown(job.log[0])}"
            for job in list(jobs.values())[:_MOST_FAILURES]
        ]

    def _shown(self, path: str) -> str:
        return os.path.relpath(path, self._folder)

    def _made(self, jobs: list[Any]) -> list[Path]:
        """After a run of a few targets, all other results may be out of date."""
        if not launch.TARGETS or {"all", "publish"} & set(launch.TARGETS):
            return launch.PLAN
        made = [*(path for job in jobs for path in job.output), *launch.TARGETS]
        return [Path(path).absolute() for path in dict.fromkeys(made)]

    def close(self) -> None:
        """Say how the run ended."""
        if self._ended.is_set():
            return
        self._ended.set()
        os.dup2(self._screen.fileno(), 2)
        self._say("", end="")
        jobs = self._of(LogEvent.JOB_INFO)
        if self._is_stopped:
            self._say(f"Stopped after {self._done} of {self._total} jobs. Run again to go on.")
        elif self._of(LogEvent.ERROR) or self._of(LogEvent.JOB_ERROR):
            self._say("\n".join(self._failure()))
        elif isinstance(sys.exception(), SystemExit):
            return  # The Snakefile has stopped the run, and says why.
        elif launch.PLAN and self._of(LogEvent.WORKFLOW_STARTED):
            print(
                f"{self._done} jobs done in {self._elapsed()}." if jobs else "Nothing to be done."
            )
            print(*summary(self._made(jobs), launch.PLAN[-1], self._folder), sep="\n")
        elif launch.PLAN:  # It was asked for something other than a run.
            print(*map(self.format, self._records), sep="\n", file=sys.stderr)
