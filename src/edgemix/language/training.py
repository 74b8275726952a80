"""From text to a language model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from edgemix.backoff.katz import estimate_katz
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.base.arrays import RESERVED_WORDS, START_WORD, Array, blocks
from edgemix.base.counting import count_symbols
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.backoff_model import BackoffModel
from edgemix.language.blend_model import Blend
from edgemix.language.class_model import ClassModel
from edgemix.language.mixture_model import MixtureModel
from edgemix.language.model import LanguageModel
from edgemix.language.text import NO_WORDS, Reader, Text, checked_words, read
from edgemix.mixture.classes.clustering import MOST_CLASSES
from edgemix.mixture.classes.training import train_with_classes
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MAX_DEPTH, settings_for

_BACKOFF_DEPTHS = {"katz": 2, "kneser-ney": 4}
_MIN_COUNTS = (1, 2)  # Table 1's baseline drops singletons from trigrams up.


def _read_all(text: Text, tokenizer: Tokenizer, reading: ReadOptions, progress: bool) -> Array:
    tokens = bytearray()  # It grows in place, where joining pieces would hold the text twice.
    with progress_bar("reading", None, progress) as bar:
        for piece in read(text, tokenizer, reading):
            tokens += piece.data
            bar.update(len(piece))
    if not tokens:
        raise EdgemixError(NO_WORDS)
    return np.frombuffer(tokens, np.int32)


def _given_vocabulary(words: Iterable[str], preparation: Preparation) -> Vocabulary:
    if isinstance(words, str):
        raise EdgemixError("vocabulary must be a number of words or a list of them, not a string")
    spelled = dict.fromkeys(
        map(
            preparation.normalize,
            checked_words(list(words) if isinstance(words, Mapping) else words),
        )
    )
    if not spelled:
        raise EdgemixError("the list of words is empty; give the words to keep")
    return Vocabulary(word for word in spelled if word not in (*RESERVED_WORDS, START_WORD, ""))


def read_numbered(
    text: Text,
    preparation: Preparation,
    vocabulary: int | Iterable[str] | None,
    reading: ReadOptions,
    progress: bool = False,
) -> tuple[Array, Vocabulary]:
    """A whole text as token numbers, and the words that are kept of it."""
    if vocabulary is not None and not isinstance(vocabulary, Iterable):
        require_integer("vocabulary", vocabulary, 1)
    tokenizer = Tokenizer(preparation)
    tokens = _read_all(text, tokenizer, reading, progress)
    if isinstance(vocabulary, Iterable):
        kept = _given_vocabulary(vocabulary, preparation)
    else:
        counts = count_symbols(tokens, len(tokenizer.words))
        kept = Vocabulary.most_frequent(tokenizer.words, counts, vocabulary)
    number_of = kept.encode(tokenizer.words)
    for block in blocks(len(tokens)):
        tokens[block] = number_of.take(tokens[block])
    return tokens, kept


def _class_numbers(
    classes: int | Sequence[int] | None, valid: object, seed: int | None
) -> list[int]:
    numbers = (
        [] if classes is None else list(classes) if isinstance(classes, Iterable) else [classes]
    )
    for number in numbers:
        require_integer("a number of classes", number, 2, MOST_CLASSES)
    if not numbers and (valid is not None or seed is not None):
        raise EdgemixError(
            "`valid` and `seed` serve only class-based members; add --classes (`classes`)"
        )
    require_integer("seed", seed or 0, 0)
    return [int(number) for number in numbers]


def _at_most(numbers: list[int], words: int) -> list[int]:
    if max(numbers) > words:
        warn(f"{words} words, with <unk> and </s>, fill no more than {words} classes")
    return [min(number, words) for number in numbers]


def train(
    text: Text,
    *,
    model: str = "edge",
    depth: int | str | None = None,
    estimator: str | None = None,
    vocabulary: int | Iterable[str] | None = None,
    tokenized: bool = False,
    lowercase: bool = False,
    paragraphs: bool = False,
    characters: bool = False,
    encoding: str = "utf-8",
    format: str | None = None,
    column: str | None = None,
    strip_html: bool = False,
    prior: float | None = None,
    step: float | None = None,
    min_counts: Sequence[int] | None = None,
    classes: int | Sequence[int] | None = None,
    valid: Text | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> LanguageModel:
    """Train a model. docs/library.md explains each option.

    `text` is the path of a file, or an iterable of sentences (strings or lists of words) or of
    `pathlib.Path` objects. `model` is "edge", "node", "katz" or "kneser-ney"; the first two give
    a `MixtureModel`. `vocabulary` is how many words to keep, or which; by default all are kept.
    `classes` gives a `Blend`, with a class-based member for each number and weights that fit
    `valid`. `seed` starts the clustering.
    """
    require_choice("model", model, (*PRUNINGS, *_BACKOFF_DEPTHS))
    words_back: Any = MAX_DEPTH if depth == "unbounded" else depth
    require_integer("depth", 0 if depth is None else words_back, 0, MAX_DEPTH)
    foreign: dict[str, Any] = {"min_counts": None if model == "katz" else min_counts}
    if model in PRUNINGS:
        settings = settings_for(model, estimator, depth=words_back, prior=prior, step=step)
    else:
        foreign |= {"estimator": estimator, "prior": prior, "step": step, "classes": classes}
    for name in (name for name, value in foreign.items() if value is not None):
        raise EdgemixError(f"{name} does not apply to the {model} model; leave it out")
    numbers = _class_numbers(classes, valid, seed)
    preparation = Preparation(*map(bool, (tokenized, lowercase, paragraphs, characters)))
    reading = ReadOptions(encoding, format, column, strip_html)

    tokens, kept = read_numbered(text, preparation, vocabulary, reading, progress)
    if numbers:
        held = None if valid is None else Reader(preparation, kept).whole_numbered(valid, reading)
        numbers = _at_most(numbers, len(kept))
        with progress_bar("clustering and learning", len(tokens), progress) as bar:
            trained = train_with_classes(
                tokens, len(kept), numbers, held, settings, seed or 0, bar.update
            )
        members = [
            MixtureModel(kept, preparation, trained.words),
            *(ClassModel(kept, preparation, member) for member in trained.by_classes),
        ]
        return Blend(kept, preparation, members, trained.weights)
    if model in PRUNINGS:
        mixture = MixtureModel(kept, preparation, OnlineMixture(len(kept), settings))
        mixture._learn(tokens, progress)
        return mixture
    order = 1 + (_BACKOFF_DEPTHS[model] if depth is None else words_back)
    if model == "katz":
        table = estimate_katz(
            tokens, len(kept), order, dict(enumerate(min_counts or _MIN_COUNTS, 2))
        )
    else:
        table = estimate_kneser_ney(tokens, len(kept), order)
    return BackoffModel(kept, preparation, table, {"model": model, "tokens": len(tokens)})
