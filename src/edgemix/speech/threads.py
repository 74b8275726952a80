"""How speech uses the cores: one utterance on each."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from threadpoolctl import threadpool_limits

from edgemix.base.errors import require_integer
from edgemix.base.jit import available_threads

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def thread_count(threads: int | None) -> int:
    """By default, all the cores."""
    require_integer("threads", 1 if threads is None else threads, 1)
    return threads or available_threads()


def one_blas_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The matrices are small, so numpy's own threads would only spin, and take the cores."""

    @wraps(function)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with threadpool_limits(1, "blas"):
            return function(*arguments, **options)

    return limited
