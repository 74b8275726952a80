"""Working through many recordings, so that one that fails loses no other's result."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from edgemix.speech.features.extraction import SkippedUtterances, UtteranceFeatures

Result = TypeVar("Result")


def within_memory(
    work: Callable[[Sequence[UtteranceFeatures]], Result],
    batch: Sequence[UtteranceFeatures],
    skipped: SkippedUtterances,
) -> Iterator[Result]:
    """The result for a batch; or, if memory runs out, for each part of it that fits."""
    try:
        result = work(batch)
    except MemoryError:
        pass  # Leaving this block frees what the work held.
    else:
        yield result
        return
    if len(batch) == 1:
        skipped.add(batch[0].recording, "there is too little memory for it; cut it with `segments`")
        return
    for half in (batch[: len(batch) // 2], batch[len(batch) // 2 :]):
        yield from within_memory(work, half, skipped)
