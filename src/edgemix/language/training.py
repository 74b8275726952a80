"""From text to a language model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict, Unpack, overload

import numpy as np

from edgemix.base.arrays import MOST_CLASSES, RESERVED_WORDS, START_WORD, UNKNOWN, Array, blocks
from edgemix.base.counting import count_symbols
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.progress import progress_bar
from edgemix.base.unknown_words import MOST_UNKNOWN_RATE
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.blend_model import Blend
from edgemix.language.class_model import ClassModel
from edgemix.language.kinds import TRAINED
from edgemix.language.mixture_model import MixtureModel, OnlineModel
from edgemix.language.model import LanguageModel
from edgemix.language.text import NO_WORDS, Reader, Text, checked_words, read
from edgemix.mixture.classes.training import train_with_classes
from edgemix.mixture.online.settings import MAX_DEPTH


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


def _check_coverage(kept: Vocabulary, spellings: list[str], counts: Array) -> None:
    missed = np.where(kept.encode(spellings) == UNKNOWN, counts, 0)[len(RESERVED_WORDS) :]
    words = counts[len(RESERVED_WORDS) :].sum()
    if missed.sum() > MOST_UNKNOWN_RATE * words:
        commonest = np.argsort(-missed, kind="stable")[: min(3, np.count_nonzero(missed))]
        examples = ", ".join(repr(spellings[index + len(RESERVED_WORDS)]) for index in commonest)
        fault = (
            f"the given vocabulary covers only {100 * (1 - missed.sum() / words):.0f} % of the "
            f"text's words, and lacks {examples}"
        )
        folded = {word.lower() for word in kept.words}
        by_case = missed[[word.lower() in folded for word in spellings[len(RESERVED_WORDS) :]]]
        if by_case.sum() > words / 2 or missed.sum() > 0.99 * words:
            raise EdgemixError(f"{fault}; spell the list as the text is, or pass --lowercase")
        warn(f"{fault}; the rest are learned as <unk>")


def choose_vocabulary(
    tokens: Array,
    spellings: list[str],
    vocabulary: int | Iterable[str] | None,
    preparation: Preparation,
) -> Vocabulary:
    """The given words, or the most frequent. `tokens` are indices into `spellings`."""
    counts = count_symbols(tokens, len(spellings))
    if not isinstance(vocabulary, Iterable):
        return Vocabulary.most_frequent(spellings, counts, vocabulary)
    kept = _given_vocabulary(vocabulary, preparation)
    _check_coverage(kept, spellings, counts)
    return kept


def read_numbered(
    text: Text,
    preparation: Preparation,
    vocabulary: int | Iterable[str] | None,
    reading: ReadOptions,
    progress: bool = False,
) -> tuple[Array, Vocabulary, int]:
    """A whole text as token numbers, the words that are kept of it, and how many were cut."""
    if vocabulary is not None and not isinstance(vocabulary, Iterable):
        require_integer("vocabulary", vocabulary, 1)
    tokenizer = Tokenizer(preparation)
    tokens = _read_all(text, tokenizer, reading, progress)
    kept = choose_vocabulary(tokens, tokenizer.words, vocabulary, preparation)
    number_of = kept.encode(tokenizer.words)
    for block in blocks(len(tokens)):
        tokens[block] = number_of.take(tokens[block])
    return tokens, kept, int(np.count_nonzero(number_of[len(RESERVED_WORDS) :] == UNKNOWN))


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


class _Options(TypedDict, total=False):
    """The options of `train` that do not decide the type of its result."""

    depth: int | str | None
    estimator: str | None
    vocabulary: int | Iterable[str] | None
    tokenized: bool
    lowercase: bool
    paragraphs: bool | None
    characters: bool
    spaces: bool
    encoding: str
    format: str | None
    column: str | None
    strip_html: bool
    prior: float | None
    step: float | None
    min_counts: Sequence[int] | None
    classes: int | Sequence[int] | None
    valid: Text | None
    seed: int | None
    progress: bool


@overload
def train(
    text: Text, *, model: Literal["edge", "node"] = ..., **options: Unpack[_Options]
) -> OnlineModel: ...


@overload
def train(text: Text, *, model: str, **options: Unpack[_Options]) -> LanguageModel: ...


def train(
    text: Text,
    *,
    model: str = "edge",
    depth: int | str | None = None,
    estimator: str | None = None,
    vocabulary: int | Iterable[str] | None = None,
    tokenized: bool = False,
    lowercase: bool = False,
    paragraphs: bool | None = None,
    characters: bool = False,
    spaces: bool = False,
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
    """Train a language model on text.

    Parameters
    ----------
    text : path, or iterable of str, of list of str or of pathlib.Path
        A file or a folder; or sentences, each a string or a list of words; or several files. A
        file may be compressed or archived. Of a DataFrame, give one column.
    model : {"edge", "node", "katz", "kneser-ney"}, default "edge"
        A mixture of all the edge-based or node-based prunings of a context tree, or a back-off
        model: Katz's, or interpolated modified Kneser-Ney.
    depth : int or "unbounded", optional
        The most words of context, from 0 to 32, which is what "unbounded" means. By default it is
        8 for a mixture, 2 with the paper's estimators and for Katz, and 4 for Kneser-Ney.
    estimator : {"kneser-ney", "witten-bell", "good-turing"}, optional
        How each context in a mixture predicts from its counts. The default is "kneser-ney", and
        the other two are the paper's. A function of your own is for `edgemix.study`.
    vocabulary : int or iterable of str, optional
        How many of the most frequent words to keep, or which words. The rest become ``<unk>``.
        By default all are kept, now and in later learning, so ``<unk>`` gets a tiny probability.
    tokenized : bool, default False
        The text has a sentence on each line, and its words are split at white space alone.
        The model remembers this option and the next four, and reads all later text by them.
    lowercase : bool, default False
        Turn capitals into small letters.
    paragraphs : bool, optional
        Whether a sentence runs on over a line's end, up to a blank line. By default it does in a
        file that is plainly hard-wrapped.
    characters : bool, default False
        Predict characters, and not words.
    spaces : bool, default False
        With `characters`, the space between two words is a token too, written ``▁``.
    encoding : str, default "utf-8"
        The encoding of files that have no byte-order mark.
    format : str, optional
        One of those in docs/data.md, such as "plain", "csv" (which covers TSV), "jsonl" or "html".
        By default each file's name and start tell.
    column : str, optional
        The column or JSON key that holds the text. By default it is "text".
    strip_html : bool, default False
        Drop HTML's tags and scripts, and decode its entities.
    prior : float, optional
        A mixture's prior probability of pruning: by default 0.1, or 0.5 with the paper's
        estimators.
    step : float, optional
        How far each token moves a mixture's weights, where 1 is Bayes's rule: by default 0.2, or 1
        with the paper's estimators.
    min_counts : sequence of int, optional
        The least count at which Katz's model keeps an n-gram, from bigrams up; by default (1, 2).
    classes : int or sequence of int, optional
        Blend the mixture with a class-based model for each of these numbers of word classes, from
        2 to 5,000.
    valid : path or iterable, optional
        With `classes`, the text that the blend's weights are fitted to. By default it is the last
        5 % of `text` (at most 200,000 tokens), which is learned afterwards.
    seed : int, optional
        With `classes`, the seed of the clustering; by default 0.
    progress : bool, default False
        Show progress bars.

    Returns
    -------
    LanguageModel
        For "edge" and "node" it is an `OnlineModel`, which can `learn`: a `MixtureModel`, or with
        `classes` a `Blend`.

    Raises
    ------
    EdgemixError
        If the text cannot be read or has no words, or an option does not apply to `model`.

    Warns
    -----
    EdgemixWarning
        If a list of words covers less than three quarters of the text.

    Examples
    --------
    >>> edgemix.train(["the ferry leaves", "the ferry waits"]).predict("the")[0][0]
    'ferry'
    >>> edgemix.train("examples/story.txt", model="katz", vocabulary=3).words
    ('<unk>', '</s>', 'the', '.', ',')
    """
    require_choice("model", model, TRAINED)
    if not isinstance(estimator, str | None):
        raise EdgemixError(
            "`estimator` must be a name, since a saved model could not hold a function of yours; "
            "measure yours with `edgemix.study`"
        )
    kind, depth = TRAINED[model], MAX_DEPTH if depth == "unbounded" else depth
    require_integer("depth", 0 if depth is None else depth, 0, MAX_DEPTH)
    options = {"depth": depth, "estimator": estimator, "prior": prior, "step": step}
    given = {k: v for k, v in (options | {"min_counts": min_counts}).items() if v is not None}
    for name in [*given, *["classes"] * (classes is not None)]:
        if name not in kind._TRAINS[model]:
            raise EdgemixError(f"{name} does not apply to the {model} model; leave it out")
    settings = kind._settings(model=model, **given)
    numbers = _class_numbers(classes, valid, seed)
    wrapped = None if paragraphs is None else bool(paragraphs)
    preparation = Preparation(
        bool(tokenized), bool(lowercase), wrapped, bool(characters), bool(spaces)
    )
    reading = ReadOptions(encoding, format, column, strip_html)

    tokens, kept, cut = read_numbered(text, preparation, vocabulary, reading, progress)

    def noted(trained: LanguageModel) -> LanguageModel:
        trained._keeps_every_word, trained._cut_words = vocabulary is None, cut
        return trained

    if not numbers:
        return noted(kind._trained(kept, preparation, tokens, settings, progress))
    held = None if valid is None else Reader(preparation, kept).whole_numbered(valid, reading)
    numbers = _at_most(numbers, len(kept))
    with progress_bar("clustering and learning", len(tokens), progress) as bar:
        found = train_with_classes(
            tokens, len(kept), numbers, held, settings, seed or 0, bar.update
        )
    by_classes = [ClassModel(kept, preparation, member) for member in found.by_classes]
    members = [MixtureModel(kept, preparation, found.words), *by_classes]
    return Blend(kept, preparation, list(map(noted, members)), found.weights)
