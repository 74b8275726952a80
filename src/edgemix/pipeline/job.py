"""What stands around each job's script: its log, its messages and its records."""

import atexit
import gc
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError, EdgemixWarning
from edgemix.pipeline import messages
from edgemix.pipeline.fingerprints import watch_modules
from edgemix.pipeline.records import forget_records, write_records

_OBJECTS_PER_COLLECTION = 100_000


@contextmanager
def reporting(snakemake: Any) -> Iterator[None]:
    """Send a script's output to its log. Warnings and a user's errors reach the terminal too."""
    corpus = snakemake.wildcards.get("corpus")
    about = f"corpus {corpus!r}: " if corpus else ""

    def tell(kind: messages.Kind, text: object) -> None:
        line = f"edgemix: {kind}: {about}{text}"
        print(line, file=sys.stderr)
        messages.keep(kind, line)
        with suppress(OSError):  # The disk may be full.
            print(line, flush=True)

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, EdgemixWarning):
            tell("warning", message)
        else:
            print(f"{category.__name__}: {message}")

    # Collecting among the objects of pandas and numba, above all at exit, is half of a short job.
    gc.freeze()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    executed = watch_modules() if snakemake.params.code["named"] else set()
    log = Path(snakemake.log[0])
    with log.open("w", encoding="utf-8") as file, redirect_stdout(file), warnings.catch_warnings():
        warnings.showwarning = show
        try:
            forget_records(snakemake)
            yield
            write_records(snakemake, executed)
        except (EdgemixError, OSError) as error:
            tell("error", error)
            sys.exit(1)
        except Exception:
            traceback.print_exc(file=file)
            raise
