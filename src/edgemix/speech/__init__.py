"""A speech recogniser. It needs the extra `speech`; docs/speech.md is its manual."""

from typing import Any

from edgemix.base.docstrings import completed_from
from edgemix.base.files import PathLike
from edgemix.corpus.speech.recordings import Data
from edgemix.language.model import LanguageModel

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


@completed_from(AcousticModel.transcribe)
def transcribe(
    model: AcousticModel | PathLike,
    data: Data,
    lm: LanguageModel | PathLike | None = None,
    **options: Any,
) -> dict[str, list[str]]:
    """Recognise the words in some recordings.

    Parameters
    ----------
    model : AcousticModel or path
        An acoustic model, or the file that it was saved to.

    Examples
    --------
    >>> from edgemix import speech
    >>> model = speech.train("recordings", "words.dict", context="mono", gaussians=2, adapt=False)
    >>> words = speech.transcribe(model, "recordings")
    >>> speech.errors("recordings", words).error_rate < 0.1
    True
    """
    return _opened(model).transcribe(data, lm, **options)


@completed_from(AcousticModel.align)
def align(
    model: AcousticModel | PathLike, data: Data, folder: PathLike | None = None, **options: Any
) -> dict[str, Alignment]:
    """Find when each word and phone of a transcript is spoken (forced alignment).

    Parameters
    ----------
    model : AcousticModel or path
        An acoustic model, or the file that it was saved to.
    **options
        Any of the following.

    Examples
    --------
    >>> from edgemix import speech
    >>> model = speech.train("recordings", "words.dict", context="mono", gaussians=2, adapt=False)
    >>> speech.align(model, "recordings", "alignments")["u0_0"].words[0]
    Span(start=0..., end=0..., label='...')
    """
    return _opened(model).align(data, folder, **options)
