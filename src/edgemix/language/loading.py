"""Opening a language model, whether edgemix saved it or another toolkit wrote it as ARPA."""

import json

from edgemix.backoff.arpa_reader import read_arpa
from edgemix.backoff.arpa_writer import START_LOG10
from edgemix.base import storage
from edgemix.base.arrays import RESERVED_WORDS
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language import backoff_model, blend_model, class_model, mixture_model
from edgemix.language.model import PLAIN_ARPA, PREPARATION_COMMENT, LanguageModel


def _from_arpa(path: PathLike, encoding: str) -> LanguageModel:
    table, words, preamble, start_log10 = read_arpa(path, encoding)
    preparation = PLAIN_ARPA
    for line in preamble:
        if settings := line.partition(PREPARATION_COMMENT)[2]:
            try:
                preparation = Preparation(**json.loads(settings))
            except (ValueError, TypeError):
                raise EdgemixError(f"{path}: cannot read the line {line!r}; remove it") from None
    vocabulary = Vocabulary(words[len(RESERVED_WORDS) :])
    about = {"model": "arpa"} | ({} if start_log10 == START_LOG10 else {"start_log10": start_log10})
    return backoff_model.BackoffModel(vocabulary, preparation, table, about)


def _of_its_kind(
    vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
) -> LanguageModel:
    if stored.kind == blend_model.KIND:
        return blend_model.Blend._restore(vocabulary, preparation, stored, _of_its_kind)
    kinds: dict[str, blend_model.Restorer] = {
        mixture_model.KIND: mixture_model.MixtureModel._restore,
        backoff_model.KIND: backoff_model.BackoffModel._restore,
        class_model.KIND: class_model.ClassModel._restore,
    }
    return kinds[stored.kind](vocabulary, preparation, stored)


def restore(stored: storage.Stored) -> LanguageModel:
    """The language model that was stored. Pickles name this function."""
    vocabulary = Vocabulary.from_array(stored.arrays["words"])
    about = dict(stored.about)
    preparation = Preparation(**about.pop("preparation"))
    return _of_its_kind(vocabulary, preparation, storage.writable(stored._replace(about=about)))


def load(path: PathLike, *, encoding: str = "utf-8") -> LanguageModel:
    """Open a saved language model, mapping it into memory, or read an ARPA file."""
    if not storage.looks_saved(path):
        return _from_arpa(path, encoding)
    stored = storage.load(path)
    if str(stored.kind) not in (mixture_model.KIND, backoff_model.KIND, blend_model.KIND):
        raise EdgemixError(
            f"{path} is a {stored.kind} model, not a language model; see `edgemix --help`"
        )
    with storage.checking(path):
        return restore(stored)
