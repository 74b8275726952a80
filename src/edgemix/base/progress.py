"""Progress bars, on standard error."""

from contextlib import nullcontext
from types import SimpleNamespace
from typing import Any


def progress_bar(
    label: str, total: int | None, shown: bool, unit: str = "tokens", delay: float = 0
) -> Any:
    """A context manager whose `update` takes how much was just done."""
    if not shown:  # tqdm is then not even imported.
        return nullcontext(SimpleNamespace(update=lambda _: None))
    from tqdm import tqdm

    return tqdm(
        desc=label,
        total=total,
        unit=f" {unit}",
        unit_scale=unit == "tokens",
        leave=False,
        delay=delay,
    )
