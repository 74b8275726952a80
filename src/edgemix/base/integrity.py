"""Keeping a model whole when a call that changes it is interrupted, or runs out of memory.

A change that only rebinds attributes is undone by `all_or_nothing`. Arrays that are too large to
copy are changed `in_place`: an interrupt waits for a safe point, and after any other failure the
model refuses all use.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, NoReturn

from edgemix.base.errors import EdgemixError

# Ctrl-C, and the signals whose handlers programs commonly make raise an exception.
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, name)
]


class NoRoomError(EdgemixError, MemoryError):
    """A model could not grow. The step that needed the room has changed nothing."""


@contextmanager
def reserving() -> Iterator[None]:
    """Mark a block that only allocates, so that running out of memory there spoils no model."""
    try:
        yield
    except NoRoomError:
        raise
    except MemoryError as error:
        message = "out of memory; lower the depth or the vocabulary, or use less text"
        raise NoRoomError(message) from error


@contextmanager
def all_or_nothing(model: object) -> Iterator[None]:
    """Put the model's attributes back if the block fails. It must not write into their values."""
    before = dict(vars(model))
    try:
        yield
    except BaseException:
        model.__dict__ = before
        raise


@contextmanager
def in_place(model: object) -> Iterator[Callable[[], bool]]:
    """Delay interrupts until the block ends. If it fails, the model refuses all further use.

    A long block should stop early once the function that it is given returns True.
    """
    delayed: list[BaseException] = []
    is_main = threading.current_thread() is threading.main_thread()  # Only it gets signals.
    handlers: dict[int, Any] = {n: signal.getsignal(n) for n in _SIGNALS if is_main}
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}

    def delay(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as error:
            delayed.append(error)

    try:
        for number in handlers:
            signal.signal(number, delay)
        try:
            yield lambda: bool(delayed)
        except NoRoomError:
            raise
        except BaseException as error:
            vars(model).update(dict.fromkeys(vars(model), _Lost(type(error).__name__)))
            raise
    finally:
        for number, handler in handlers.items():
            if signal.getsignal(number) is delay:  # A handler may have installed another.
                signal.signal(number, handler)
    if delayed:
        raise delayed[0]


class _Lost:
    """What a half-changed model has in place of each part, so that sound ones pay for no check."""

    def __init__(self, cause: str) -> None:
        self._cause = cause

    def _refuse(self, *_: object) -> NoReturn:
        raise EdgemixError(
            f"this model was left half changed by a {self._cause}, so it can no longer be used or "
            "saved; load it again from its file, or retrain"
        )

    __getattr__ = __getitem__ = __len__ = __call__ = _refuse
