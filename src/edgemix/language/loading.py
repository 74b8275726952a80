"""Opening a language model, whether edgemix saved it or another toolkit wrote it as ARPA."""

from edgemix.backoff.arpa_reader import read_arpa
from edgemix.backoff.arpa_writer import START_LOG10
from edgemix.base import storage
from edgemix.base.arrays import RESERVED_WORDS
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.backoff_model import BackoffModel
from edgemix.language.blend_model import KINDS
from edgemix.language.formats import noted_preparation
from edgemix.language.model import LanguageModel


def _from_arpa(path: PathLike, encoding: str) -> LanguageModel:
    table, words, preamble, start_log10 = read_arpa(path, encoding)
    vocabulary = Vocabulary(words[len(RESERVED_WORDS) :])
    about = {"model": "arpa"} | ({} if start_log10 == START_LOG10 else {"start_log10": start_log10})
    return BackoffModel(vocabulary, noted_preparation(preamble, path), table, about)


def restore(stored: storage.Stored) -> LanguageModel:
    """The language model that was stored. The first release's pickles name this function."""
    return KINDS[stored.kind]._from_stored(stored)


def load(path: PathLike, *, encoding: str = "utf-8", lazy: bool = False) -> LanguageModel:
    """Open a language model that edgemix saved, or an ARPA file from any toolkit.

    Parameters
    ----------
    path : path
        The file, whose content shows which it is. An ARPA file may be compressed. A saved model is
        verified, and read into memory. One of over 256 MB is mapped instead, and refuses to answer
        once its file has been overwritten.
    encoding : str, default "utf-8"
        The encoding of an ARPA file that has no byte-order mark.
    lazy : bool, default False
        Map a saved model of any size and do not verify it, so that processes share one copy.
        A damaged or overwritten file then gives wrong answers, or crashes the process.

    Returns
    -------
    LanguageModel
        A mixture or a blend is an `OnlineModel`, and can go on learning.

    Raises
    ------
    EdgemixError
        If the file is missing or damaged, or holds no language model.

    Examples
    --------
    >>> edgemix.train("examples/story.txt", depth=3).save("story.bin")
    >>> edgemix.load("story.bin").depth
    3
    """
    if not storage.looks_saved(path):
        return _from_arpa(path, encoding)
    stored, files = storage.opened(path, storage.MOST_READ, lazy)
    if str(stored.kind) not in KINDS:
        raise EdgemixError(
            f"{path} is a {stored.kind} model, not a language model; see `edgemix --help`"
        )
    with storage.checking(path):
        model = restore(stored)
    model._files = files
    return model
