"""Models over words that go on learning, and can explain themselves."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import END, START_WORD, UNKNOWN, Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.integrity import NoRoomError, in_place
from edgemix.base.progress import progress_bar
from edgemix.base.unknown_words import warn_of_unknown_words
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.token_model import PIECE, Learner
from edgemix.language.compact_model import compacted
from edgemix.language.model import LanguageModel
from edgemix.language.scores import Evaluation, ScoreFunction
from edgemix.language.text import Text, Words
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.checks import check_tree
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings, settings_for
from edgemix.mixture.online.tree import TOKENS

# What each vocabulary became with new words, so that members that shared one go on sharing it.
Widened = dict[Vocabulary, Vocabulary]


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
        self, text: Text, *, add_words: bool = False, progress: bool = False, **reading: Any
    ) -> Evaluation:
        """Learn from more text, in place. A sentence that `learn_word` left open is ended first.

        Ctrl-C stops it at the end of a sentence, and the model keeps what it has learned so far.
        So does a lack of memory for the model to grow. After any other failure in mid-step, the
        model refuses all further use. Text that cannot be read changes nothing.

        Parameters
        ----------
        text : path, or iterable of str or of list of str
            A file, or sentences.
        add_words : bool, default False
            Add the text's new words to the vocabulary first. Otherwise they are learned as `<unk>`.
        progress : bool, default False
            Show a progress bar.
        **reading
            `encoding` (default "utf-8"), `format` and `column` (default None) and `strip_html`
            (default False), as for `edgemix.train`.

        Returns
        -------
        Evaluation
            How well each token was predicted just before it was learned. For a blend, `unknown`
            counts the tokens that any member which learns took as `<unk>`.

        Raises
        ------
        EdgemixError
            If the text cannot be read or has no words, or no member of a blend can learn.
        MemoryError
            If the model cannot grow any further.

        Examples
        --------
        >>> model = edgemix.train(["the ferry leaves"])
        >>> model.learn(["the bus leaves"], add_words=True).unknown
        0
        >>> model.words[-1]
        'bus'
        """
        self._require_learning("learn more")
        reader = self._new_reader()
        spelled = reader.whole(text, ReadOptions(**reading))
        is_lacking = self._lacks(reader.spellings) & (not add_words)
        self._warn_if_hidden(reader.spellings, is_lacking, spelled)
        with self._changing():
            self._engine.make_room(1, 1)
            self._engine.end_sentence()
            if add_words:
                self._add_words(reader.spellings, spelled, {})
        tokens = self._vocabulary.encode(reader.spellings).take(spelled)
        log_probability = self._learn(tokens, progress)
        warn_of_unknown_words(np.count_nonzero(tokens == UNKNOWN) / len(tokens))
        tokens[is_lacking.take(spelled)] = UNKNOWN
        return Evaluation._of([(tokens, log_probability)])

    def learn_word(self, word: str) -> float:
        """Learn the next word of the current sentence, in place. `save` keeps an open sentence.

        Parameters
        ----------
        word : str
            One token, or `</s>` to end the sentence. A new word is learned as `<unk>`.

        Returns
        -------
        float
            The natural logarithm of the probability that the word had before it was learned.

        Raises
        ------
        EdgemixError
            If `word` is not one word, or no member of a blend can learn.
        """
        self._require_learning("learn more")
        return math.log(self._learn_token(np.array([self._word(word)], np.int32)))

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
            If `word` is not one word.

        Examples
        --------
        >>> model = edgemix.train(["the ferry leaves", "the ferry waits"])
        >>> path = model.explain("ferry", "the")
        >>> [(step.context, step.visits) for step in path]
        [((), 8), (('the',), 2), (('<s>', 'the'), 2)]
        """
        return self._explain(self._word_ids.context(context), self._word(word))

    @abstractmethod
    def _explain(self, context: Array, word: int) -> list[Contribution]: ...

    @abstractmethod
    def _add_words(self, words: Sequence[str], coming: Array, widened: Widened) -> None:
        """Add the new ones of `words`. The `coming` text is indices into them."""

    def _widen(self, words: Sequence[str], widened: Widened) -> bool:
        """Add `words` to the vocabulary. Returns whether any was new."""
        old = self._vocabulary
        if old not in widened:
            widened[old] = old.extended(words)
        if widened[old] is not old:
            self._use(widened[old])
        return widened[old] is not old

    def _lacks(self, words: Sequence[str]) -> Array:
        """Flags for the words that it would learn as `<unk>`, in any of its parts."""
        return self._vocabulary.encode(words) == UNKNOWN

    def _warn_if_hidden(self, words: Sequence[str], is_lacking: Array, text: Array) -> None:
        """A blend's `words` do not show which of them its members cannot learn."""
        is_hidden = is_lacking & (self._vocabulary.encode(words) != UNKNOWN)
        if is_hidden.any():
            warn(
                f"{np.count_nonzero(is_hidden.take(text)):,} tokens, such as "
                f"{words[int(is_hidden.argmax())]!r}, are words of the blend that a member which "
                "learns does not have, so it learns them as <unk>; --add-words (`add_words`) "
                "gives it those words"
            )

    def _require_learning(self, ability: str) -> None:
        if not self._learns:
            raise EdgemixError(f"a blend of back-off models cannot {ability}; add a mixture to it")

    def _spelled(self, context: Array) -> list[str]:
        return [START_WORD, *(self.words[number] for number in context[1:])]

    def _changing(self) -> AbstractContextManager[Callable[[], bool]]:
        self._history_scorer = None
        return in_place(self)

    def _learn_token(self, token: Array) -> float:
        with self._changing():
            return float(self._engine.learn(token)[0])

    def _learn(self, tokens: Array, progress: bool) -> float:
        """Learn whole sentences. Returns the sum of the ln p that their tokens were given."""
        learned, total = 0, 0.0
        with progress_bar("learning", len(tokens), progress) as bar, self._changing() as stop:
            try:
                with closing(self._engine.learn_parallel(tokens, stop)) as batches:
                    for probabilities in batches:
                        learned += len(probabilities)
                        bar.update(len(probabilities))
                        total += float(np.log(probabilities).sum())
            except NoRoomError:
                self._finish_sentence(tokens, learned)
                raise
            self._finish_sentence(tokens, learned)
        return total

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

    def _scorer(self, adapt: str) -> ScoreFunction:
        if adapt == "none":
            return self._engine.log_probabilities
        self._require_learning("adapt")
        predict = self._engine.copy().evaluator(adapt)
        return lambda tokens: np.log(predict(tokens))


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
    ) -> "MixtureModel":
        settings = stored_settings(stored.about)
        check_tree(stored.arrays, len(vocabulary), settings.depth)
        return cls(vocabulary, preparation, OnlineMixture(len(vocabulary), settings, stored.arrays))

    def _explain(self, context: Array, word: int) -> list[Contribution]:
        history = self._spelled(context)
        return [
            Contribution(tuple(history[len(history) - depth :]), *row)
            for depth, row in enumerate(self._engine.explain(context, word))
        ]

    def _add_words(self, words: Sequence[str], coming: Array, widened: Widened) -> None:
        if self._widen(words, widened):
            self._engine.add_words(len(self._vocabulary))

    def _learn_token(self, token: Array) -> float:
        # One call of a kernel makes the whole change, so there is no interrupt to delay.
        self._history_scorer = None
        self._engine.make_room(1, 1)
        return float(self._engine.learn_batch(token, counting=True)[0])

    def _stored(self) -> storage.Stored:
        mixture = self._engine
        size = {"tokens": int(mixture.tree.used[TOKENS]), "nodes": mixture.nodes}
        return storage.Stored(self._KIND, asdict(mixture.settings) | size, mixture.arrays())
