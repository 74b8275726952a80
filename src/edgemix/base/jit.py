"""How kernels are compiled and cached, and how they share threads."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core.registry import CPUDispatcher

from edgemix.base.errors import warn

try:
    from edgemix.base.kernel_cache import enable_caching
except ImportError:  # The cache builds on private classes, which a later numba may lack.

    def enable_caching(dispatcher: Any) -> None:
        """Leave the kernel to compile anew in each process."""


Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

_CONFIG: Any = numba.config
if _CONFIG.DISABLE_JIT:  # The kernels use intrinsics and records, which plain Python lacks.
    _CONFIG.DISABLE_JIT = 0
    warn("NUMBA_DISABLE_JIT is ignored from here on, since edgemix runs only when compiled")


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels call it. It has no wrapper, so Python must never call it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile it once more for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it. Most are only helpers, and never pay for its wrapper."""

    def __init__(self, function: Any, variables: Any, options: dict[str, Any]) -> None:
        self._callee = _Callee(function, variables, options | {"no_cpython_wrapper": True})
        super().__init__(function, variables, options)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)


def _compile(function: Function, **options: Any) -> Function:
    usual = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = _Kernel(function, {}, usual | options)
    enable_caching(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counting."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a step of a hot loop into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def summing(function: Function) -> Function:
    """Like `inlined`, for a sum that may be taken in any order, and so several terms at a time."""
    return _compile(function, _nrt=False, forceinline=True, fastmath={"reassoc", "contract"})


def exclusive_kernel(function: Function) -> Function:
    """Compile a short kernel that holds the GIL, so that threads can share its scratch arrays."""
    return _compile(function, _nrt=False, nogil=False)


def bound(function: Any, fixed: tuple[Any, ...], examples: tuple[Any, ...]) -> Any:
    """A kernel with its first arguments fixed. The rest must have the types of `examples`.

    This is the compiled code's own entry point. Finding it anew would be most of a short call.
    """
    return partial(function.compile(tuple(map(numba.typeof, (*fixed, *examples)))), *fixed)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays or containers."""
    return _compile(function, _nrt=True)


def available_threads() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    """Apply `function` to each item. Kernels release the GIL, so threads run them at once."""
    if threads <= 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)  # Ctrl-C must not wait for the queue.


def stream_threads(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result, None, None]:
    """Like `map_threads`, but only a few items ahead. One thread takes them in order."""
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        for future in pending:
            yield future.result()
