"""Progress bars, on standard error."""

from typing import Any


class _Silent:
    """Stands in for a bar, so that tqdm is not even imported when none is shown."""

    def __enter__(self) -> "_Silent":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def update(self, _: int) -> None:
        return None


def progress_bar(label: str, total: int | None, shown: bool, unit: str = "tokens") -> Any:
    """A context manager whose `update` takes how much was just done."""
    if not shown:
        return _Silent()
    from tqdm import tqdm

    return tqdm(desc=label, total=total, unit=f" {unit}", unit_scale=unit == "tokens", leave=False)
