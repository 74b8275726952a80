"""A speech recogniser. It needs the extra `speech`; docs/speech.md is its manual."""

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


def transcribe(
    model: AcousticModel | PathLike,
    data: Data,
    lm: LanguageModel | PathLike | None = None,
    *,
    weight: float | None = None,
    penalty: float | None = None,
    units: str = "selected",
    adapt: bool = True,
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> dict[str, list[str]]:
    """Recognise the words in some recordings.

    Parameters
    ----------
    model : AcousticModel or path
        An acoustic model, or the file that it was saved to.
    data : path, or iterable of path
        Sound files, folders of them with a subfolder for each speaker, or Kaldi data folders.
    lm : LanguageModel or path, optional
        A language model, a saved one, or an ARPA file. By default all of the dictionary's words
        are equally likely.
    weight : float, optional
        What the language model's log probabilities are multiplied by. By default as tuned in
        training.
    penalty : float, optional
        Added to the score for each word, so a lower one gives fewer words. By default as tuned.
    units : {"selected", "short", "long", "both"}, default "selected"
        For a model with whole-word units: use for each word the form that training selected, only
        phones, whole-word units wherever there are any, or let both compete.
    adapt : bool, default True
        Adapt to each speaker, if the model was trained for that. This takes more passes.
    encoding : str, optional
        Of the text files that are not UTF-8. By default they are read as cp1252, with a warning.
    threads : int, optional
        How many cores to use; by default, all. The result is the same for any number.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    dict of str to list of str
        Each utterance's words, by its id. One that cannot be used is left out, with a warning.

    Raises
    ------
    EdgemixError
        If a model cannot be opened, an option is out of range, or no utterance can be used.

    Examples
    --------
    >>> from edgemix import speech
    >>> model = speech.train("recordings", "words.dict", context="mono", gaussians=2, adapt=False)
    >>> words = speech.transcribe(model, "recordings")
    >>> speech.errors("recordings", words).error_rate < 0.1
    True
    """
    return _opened(model).transcribe(
        data,
        lm,
        weight=weight,
        penalty=penalty,
        units=units,
        adapt=adapt,
        encoding=encoding,
        threads=threads,
        progress=progress,
    )


def align(
    model: AcousticModel | PathLike,
    data: Data,
    folder: PathLike | None = None,
    *,
    format: str = "textgrid",
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> dict[str, Alignment]:
    """Find when each word and phone of a transcript is spoken (forced alignment).

    Parameters
    ----------
    model : AcousticModel or path
        An acoustic model, or the file that it was saved to.
    data : path, or iterable of path
        Sound files with transcripts beside them, folders of those with a subfolder for each
        speaker, or Kaldi data folders.
    folder : path, optional
        Where to write the alignments; by default they are only returned. A file there that edgemix
        did not write, or that was edited since, is kept as ``NAME.bak`` before it is replaced.
    format : {"textgrid", "ctm"}, default "textgrid"
        A Praat TextGrid for each utterance, or ``words.ctm`` and ``phones.ctm`` for all.
    encoding : str, optional
        Of the text files that are not UTF-8. By default they are read as cp1252, with a warning.
    threads : int, optional
        How many cores to use; by default, all. The result is the same for any number.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    dict of str to Alignment
        Each utterance's alignment, by its id. One that cannot be aligned is left out, with a
        warning.

    Raises
    ------
    EdgemixError
        If the model cannot be opened, `folder` cannot be written, or no utterance can be aligned.

    Examples
    --------
    >>> from edgemix import speech
    >>> model = speech.train("recordings", "words.dict", context="mono", gaussians=2, adapt=False)
    >>> speech.align(model, "recordings", "alignments")["u0_0"].words[0]
    Span(start=0..., end=0..., label='...')
    """
    return _opened(model).align(
        data, folder, format=format, encoding=encoding, threads=threads, progress=progress
    )
