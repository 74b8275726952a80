"""Running a command: its errors, its warnings, and how it is stopped."""

import gc
import io
import logging
import os
import signal
import sys
import threading
import traceback
import warnings
from argparse import Namespace
from importlib import import_module
from typing import Any, NoReturn

from edgemix.base.errors import EdgemixError, EdgemixWarning
from edgemix.base.files import discard_unfinished
from edgemix.cli.arguments import parse

_CLOSED_PIPE = 141  # what a shell reports for SIGPIPE
_MEMORY_ADVICE = {  # by command, or else by its group
    **dict.fromkeys(("language", "scores", "surprisal"), "use a smaller model, or less text"),
    "language.train": "lower --depth or --vocabulary, or use less text",
    "language.export": "lower --order or --ngrams",
    "language.compact": "lower --megabytes",
    "chunk": "give fewer sentences at a time",
    "chunk.train": "lower --depth or --nodes, or use fewer sentences",
    "speech": "use fewer --threads, or cut long recordings with a `segments` file",
}


def _stop(number: int, _: object) -> NoReturn:
    discard_unfinished()
    os._exit(128 + number)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"edgemix: warning: {message}", file=sys.stderr)


def _memory_advice(arguments: Namespace) -> str:
    """What would make this command need less."""
    if getattr(arguments, "adapt", None) in ("weights", "all"):
        return "--adapt needs a second copy of the model, so leave it out"
    group = arguments.handler.partition(".")[0]
    general = _MEMORY_ADVICE.get(group, "close other programs, or use a larger machine")
    return _MEMORY_ADVICE.get(arguments.handler, general)


def _run(arguments: Namespace) -> int:
    module, function = arguments.handler.split(".")
    try:
        getattr(import_module(f"edgemix.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        return _CLOSED_PIPE
    except (EdgemixError, ImportError) as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename or 'cannot write'}: {error.strerror or error}"
    except MemoryError:
        message = f"out of memory; {_memory_advice(arguments)}"
    except Exception:
        traceback.print_exc()  # A bug, and no user's error.
        return 70
    else:
        return 0
    print("edgemix: error:", " ".join(message.splitlines()), file=sys.stderr)
    return 1


def main() -> NoReturn:
    """The entry point."""
    if sys.argv[1:2] == ["run"] and not {"-h", "--help"} & set(sys.argv[2:3]):
        import_module("edgemix.cli.workflow").run(sys.argv[2:])
    gc.set_threshold(50_000)  # Importing numba makes many objects, none of them garbage.
    arguments = parse()
    if sys.stdout is None:
        sys.exit("edgemix: error: standard output is closed; redirect it to a file")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    warnings.simplefilter("always", EdgemixWarning)
    warnings.showwarning = _show_warning
    if sys.stderr and sys.stderr.isatty():  # The kernels' cache says when it compiles.
        logging.basicConfig(format="edgemix: %(message)s")
        logging.getLogger("edgemix").setLevel(logging.INFO)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    # Windows has no hang-up, and nohup ignores it.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, _stop)
    # Python handles a signal only between kernels, so they run on another thread.
    status: list[int] = []
    worker = threading.Thread(target=lambda: status.append(_run(arguments)), daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.1)
    if status != [0]:  # What could not be written must not be tried again on the way out.
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # Nor need they be collected on the way out.
    sys.exit(status[0])
