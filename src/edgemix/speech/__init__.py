"""A speech recogniser. It needs the extra `speech`; docs/speech.md is its manual."""

from typing import Any

from edgemix.base.files import PathLike
from edgemix.corpus.speech.recordings import Data

try:
    from edgemix.speech.alignment import Alignment
    from edgemix.speech.model import AcousticModel, load
    from edgemix.speech.scoring import Errors, errors
    from edgemix.speech.training import train
except ModuleNotFoundError as error:
    raise ImportError(
        f"speech needs {error.name}; in a clone, run `pip install '.[speech]'`"
    ) from error

__all__ = ["AcousticModel", "Alignment", "Errors", "align", "errors", "load", "train", "transcribe"]


def _opened(model: AcousticModel | PathLike) -> AcousticModel:
    return model if isinstance(model, AcousticModel) else load(model)


def transcribe(
    model: AcousticModel | PathLike, data: Data, *more: Any, **options: Any
) -> dict[str, list[str]]:
    """`AcousticModel.transcribe`, for a model or its file."""
    return _opened(model).transcribe(data, *more, **options)


def align(
    model: AcousticModel | PathLike, data: Data, *more: Any, **options: Any
) -> dict[str, Alignment]:
    """`AcousticModel.align`, for a model or its file."""
    return _opened(model).align(data, *more, **options)
