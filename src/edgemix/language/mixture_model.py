"""Models over words that go on learning, and can explain themselves."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import asdict, fields
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import END, RESERVED_WORDS, START_WORD, UNKNOWN, Array
from edgemix.base.errors import EdgemixError
from edgemix.base.integrity import NoRoomError, in_place
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.token_model import PIECE, Learner
from edgemix.language.compact_model import compacted
from edgemix.language.model import LanguageModel
from edgemix.language.scores import Evaluation, ScoreFunction, evaluate
from edgemix.language.text import Text, Words
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.checks import check_tree
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings, settings_for
from edgemix.mixture.online.tree import FIRST_WORD, TOKENS

_NO_TOKENS = np.zeros(0, np.int32)
_SPARE_SHARE = 32  # An adapting alphabet grows by one part in so many, as new words use it up.


class NewWords:
    """Words on offer, and a `coming` text of indices into them. `add` is as `learn`'s option."""

    def __init__(self, words: Sequence[str], coming: Array = _NO_TOKENS, add: bool | None = None):
        self.words, self.coming, self.add = words, coming, add
        # Members that shared a vocabulary go on sharing it.
        self.added_to = cache(lambda vocabulary: vocabulary.extended(words))


class Contribution(NamedTuple):
    """One context's part in a prediction, which is the sum of `weight * probability` over a path.

    Attributes
    ----------
    context : tuple of str
        The words before the predicted one, oldest first. `<s>` is the sentence's start, and a
        word class appears as `<class 7/150: said>`, with its commonest word.
    visits : int
        How often the model has seen this context. It is 0 for a back-off member of a blend.
    probability : float
        The word's probability if the model stopped at this context.
    weight : float
        The posterior probability of stopping here. A path's weights sum to 1.
    """

    context: tuple[str, ...]
    visits: int
    probability: float
    weight: float


def stored_settings(about: dict[str, Any]) -> MixtureSettings:
    """The settings among what a file says of a mixture."""
    return MixtureSettings(**{field.name: about[field.name] for field in fields(MixtureSettings)})


class OnlineModel(LanguageModel):
    """A language model that can go on learning: a `MixtureModel` or a `Blend`.

    Get one from `edgemix.train`, `edgemix.blend` or `edgemix.load`.

    Examples
    --------
    >>> model = edgemix.train(["the ferry leaves"])
    >>> model.learn(["the ferry leaves"]).tokens
    4
    """

    _engine: Learner
    _learns = True

    def learn(
        self, text: Text, *, add_words: bool | None = None, progress: bool = False, **reading: Any
    ) -> Evaluation:
        """Learn from more text, in place. A sentence that `learn_word` left open is ended first.

        Ctrl-C stops it at the end of a sentence, and the model keeps what it has learned so far.
        So does a lack of memory for the model to grow. After any other failure in mid-step, the
        model refuses all further use. Text that cannot be read changes nothing.

        Parameters
        ----------
        text : path, or iterable of str or of list of str
            A file, or sentences.
        add_words : bool, optional
            Whether the text's new words join the vocabulary first, or are learned as `<unk>`. By
            default they join unless `train` was given a `vocabulary`, for each member of a blend.
        progress : bool, default False
            Show a progress bar.
        **reading
            `encoding` (default "utf-8"), `format` and `column` (default None) and `strip_html`
            (default False), as for `edgemix.train`.

        Returns
        -------
        Evaluation
            How well each token was predicted just before it was learned.

        Raises
        ------
        EdgemixError
            If the text cannot be read or has no words, or no member of a blend can learn.
        MemoryError
            If the model cannot grow any further.

        Examples
        --------
        >>> model = edgemix.train(["the ferry leaves"])
        >>> model.learn(["the bus leaves"]).unknown
        0
        >>> model.words[-1]
        'bus'
        """
        self._require_learning("learn more")
        reader = self._new_reader()
        spelled = reader.whole(text, ReadOptions(**reading))
        with self._changing():
            self._engine.make_room(1, 1)
            self._engine.end_sentence()
            self._add_words(NewWords(reader.spellings, spelled, add_words))
        return self._learn(self._vocabulary.encode(reader.spellings).take(spelled), progress)

    def learn_word(self, word: str) -> float:
        """Learn the next word of the current sentence, in place. `save` keeps an open sentence.

        Parameters
        ----------
        word : str
            One token, or `</s>` to end the sentence. A new word is treated as by `learn`.

        Returns
        -------
        float
            The natural logarithm of the probability that the word had before it was learned.

        Raises
        ------
        EdgemixError
            If `word` is not one token, or no member of a blend can learn.
        """
        self._require_learning("learn more")
        return math.log(self._learn_word(word, self._token(word)))

    def explain(self, word: str, context: Words = ()) -> list[Contribution]:
        """Show how much each length of context contributes to a word's probability.

        Parameters
        ----------
        word : str
            The word to predict, or `</s>`.
        context : str or list of str, default ()
            The sentence so far, from its start.

        Returns
        -------
        list of Contribution
            One for each context on the path, shortest first. A context that was never seen adds
            nothing to a shorter one, and may be left out.

        Raises
        ------
        EdgemixError
            If `word` is not one token.

        Examples
        --------
        >>> model = edgemix.train(["the ferry leaves", "the ferry waits"])
        >>> path = model.explain("ferry", "the")
        >>> [(step.context, step.visits) for step in path]
        [((), 8), (('the',), 2), (('<s>', 'the'), 2)]
        """
        return self._explain(self._word_ids.context(context), self._token(word))

    @abstractmethod
    def _explain(self, context: Array, word: int) -> list[Contribution]: ...

    @abstractmethod
    def _add_words(self, new: NewWords) -> None: ...

    def _widen(self, new: NewWords) -> bool:
        """Add the words to the vocabulary, or else count them as cut. Returns whether it grew."""
        old = self._vocabulary
        if not (self._keeps_every_word if new.add is None else new.add):
            # They may be words that were cut before, so this is the least that the number can be.
            self._cut_words = max(self._cut_words, sum(word not in old for word in new.words))
        elif new.added_to(old) is not old:
            self._use(new.added_to(old))
        return self._vocabulary is not old

    def _require_learning(self, ability: str) -> None:
        if not self._learns:
            raise EdgemixError(f"a blend of back-off models cannot {ability}; add a mixture to it")

    def _token(self, word: str) -> int:
        if len(tokens := self._word_ids.tokens_of(word)) > 1:
            raise EdgemixError(f"{word!r} is {len(tokens)} tokens to this model; give just one")
        return tokens[0]

    def _spelled(self, context: Array) -> list[str]:
        return [START_WORD, *(self.words[number] for number in context[1:])]

    def _changing(self) -> AbstractContextManager[Callable[[], bool]]:
        storage.require_unchanged(self._files)
        self._history_scorer = None
        return in_place(self)

    def _learn_word(self, word: str, number: int) -> float:
        spelled = [self._word_ids.reader.tokenizer.spelling(word)]
        with self._changing():
            self._add_words(NewWords(spelled))
            return float(self._engine.learn(self._vocabulary.encode(spelled))[0])

    def _learn(self, tokens: Array, progress: bool) -> Evaluation:
        """Learn whole sentences, and evaluate what was predicted for them."""
        learned = 0

        def scored(batches: Iterator[Array]) -> Iterator[tuple[Array, Array]]:
            nonlocal learned
            for probabilities in batches:
                learned += len(probabilities)
                bar.update(len(probabilities))
                yield tokens[learned - len(probabilities) : learned], np.log(probabilities)

        with progress_bar("learning", len(tokens), progress) as bar, self._changing() as stop:
            try:
                with closing(self._engine.learn_parallel(tokens, stop)) as batches:
                    evaluation = evaluate(scored(batches))
            except NoRoomError:
                self._finish_sentence(tokens, learned)
                raise
            self._finish_sentence(tokens, learned)
        return evaluation

    def _finish_sentence(self, tokens: Array, learned: int) -> None:
        """Batches end anywhere, so learning that stops early goes on to the sentence's end."""
        try:
            while learned and tokens[learned - 1] != END:
                rest = tokens[learned : learned + PIECE]
                ends = np.flatnonzero(rest == END)
                learned += len(self._engine.learn(rest[: ends[0] + 1] if len(ends) else rest))
        except NoRoomError as error:
            raise MemoryError(*error.args) from None  # Half a sentence is learned.

    def _whole(self) -> storage.Stored:
        try:
            self._restore(self._vocabulary, self._preparation, self._stored())  # as `load` checks
        except EdgemixError as error:
            message = f"the model is damaged ({error}), so it was not saved; load or train it again"
            raise EdgemixError(message) from None
        return super()._whole()

    def _compacted(self, megabytes: float | None) -> LanguageModel:
        return compacted(self, megabytes)

    def _adapting(self, adapt: str) -> ScoreFunction:
        self._require_learning("adapt")
        if adapt == "all" and self._keeps_every_word:
            return self._twin(self._engine.copy())._growing_scorer()
        predict = self._engine.copy().evaluator(adapt)
        return lambda tokens, _: np.log(predict(tokens))

    def _twin(self, engine: Any) -> Self:
        """This model over a copy of its engine. `copy.copy` would check all its arrays, twice."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _token_model=engine)
        twin._use(Vocabulary(self.words[len(RESERVED_WORDS) :]))
        return twin

    def _growing_scorer(self) -> ScoreFunction:
        """Score and learn, with each new word as the next of some spare words, all unseen so far.

        Adding a piece's words at once would look ahead, and tie the scores to the pieces' sizes.
        """
        self._add_words(NewWords(self.words))  # A blend's member may lack some.
        engine, numbers = self._engine, {UNKNOWN: UNKNOWN}  # by spelling
        predict, last = engine.evaluator("all"), engine.alphabet - 1

        def score(tokens: Array, spelled: Array) -> Array:
            tokens, is_new, parts = tokens.copy(), tokens == UNKNOWN, []
            new = spelled[is_new].tolist()
            tokens[is_new] = [numbers.setdefault(word, last + len(numbers)) for word in new]
            # The first spares come with the first new word, and more after the last is taken.
            while len(due := np.flatnonzero(tokens >= max(engine.alphabet - 1, last + 1))):
                size = engine.alphabet
                done, tokens = np.split(tokens, [due[0] + (tokens[due[0]] < size)])
                parts.append(predict(done))
                spare = range(size, size + 1 + size // _SPARE_SHARE)
                self._add_words(NewWords([f"spare {number}" for number in spare]))
            return np.log(np.concatenate([*parts, predict(tokens)]))

        return score


class MixtureModel(OnlineModel):
    """A mixture of all the edge-based, or all the node-based, prunings of a context tree.

    This is the model of Pereira and Singer (1999). Get one from `edgemix.train` or `edgemix.load`.

    Examples
    --------
    >>> model = edgemix.train(["the ferry leaves", "the ferry waits"], model="node", depth=2)
    >>> [step.context for step in model.explain("leaves", "the ferry")]
    [(), ('ferry',), ('the', 'ferry')]
    """

    _KIND = "mixture"
    _TRAINS = dict.fromkeys(PRUNINGS, ("depth", "estimator", "prior", "step", "classes"))
    _engine: OnlineMixture

    @classmethod
    def _settings(cls, **options: Any) -> MixtureSettings:
        return settings_for(**options)

    @classmethod
    def _trained(
        cls, words: Vocabulary, way: Preparation, tokens: Array, settings: Any, progress: bool
    ) -> "MixtureModel":
        model = cls(words, way, OnlineMixture(len(words), settings))
        model._learn(tokens, progress)
        return model

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> Self:
        settings = stored_settings(stored.about)
        check_tree(stored.arrays, len(vocabulary), settings.depth)
        mixture = OnlineMixture(len(vocabulary), settings, stored.arrays)
        model = cls(vocabulary, preparation, mixture)
        # A migration, for files that do not say: it kept every word if it never counted <unk>.
        model._keeps_every_word = not mixture.tree.nodes["count"][FIRST_WORD + UNKNOWN]
        return model

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        history = self._spelled(context)
        return [
            Contribution(tuple(history[len(history) - depth :]), *row)
            for depth, row in enumerate(self._engine.explain(context, word))
        ]

    def _add_words(self, new: NewWords) -> None:
        if self._widen(new):
            self._engine.add_words(len(self._vocabulary))

    def _learn_word(self, word: str, number: int) -> float:
        if number == UNKNOWN and self._keeps_every_word:
            return super()._learn_word(word, number)
        # One call of a kernel makes the whole change, so there is no interrupt to delay.
        self._history_scorer = None
        self._engine.make_room(1, 1)
        return float(self._engine.learn_batch(np.array([number], np.int32), counting=True)[0])

    def _stored(self) -> storage.Stored:
        mixture = self._engine
        size = {"tokens": int(mixture.tree.used[TOKENS]), "nodes": mixture.nodes}
        return storage.Stored(self._KIND, asdict(mixture.settings) | size, mixture.arrays())
