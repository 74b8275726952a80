"""What this experiment's jobs hand each other: each test sentence's loss."""

from collections.abc import Mapping

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.files import PathLike, atomic

Losses = dict[tuple[str, str], Array]  # by model and adaptation


def write_losses(losses: Mapping[tuple[str, str], Array], path: PathLike) -> None:
    """Store each test sentence's -ln p."""
    with atomic(path) as partial:
        np.savez(partial, allow_pickle=False, **{" ".join(key): v for key, v in losses.items()})


def read_losses(path: PathLike) -> Losses:
    """Read what `write_losses` stored."""
    with np.load(path) as stored:
        return {tuple(key.split(" ")): stored[key] for key in stored}
