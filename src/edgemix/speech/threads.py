"""How speech uses the cores: one utterance on each."""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from edgemix.base.errors import require_integer
from edgemix.base.jit import available_threads


def thread_count(threads: int | None) -> int:
    """By default, all the cores."""
    require_integer("threads", 1 if threads is None else threads, 1)
    return threads or available_threads()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are small, so numpy's own threads would only spin, and take the cores."""
    with threadpool_limits(1, "blas"):
        yield
