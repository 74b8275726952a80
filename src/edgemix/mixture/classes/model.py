"""A class-based member: P(class | history) times P(word | class, history), each a mixture."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from edgemix.backoff.building import blank_level
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, Array, read_only
from edgemix.base.counting import count_symbols, tally
from edgemix.base.histories import as_history, as_tokens
from edgemix.base.integrity import reserving
from edgemix.base.jit import bound
from edgemix.base.storage import named_within, prefixed, require, require_array, within
from edgemix.engine.token_model import HistoryScorer, Learner
from edgemix.mixture.classes import clustering, kernels
from edgemix.mixture.classes.kernels import FROZEN, NOTHING, UNSEEN, Steps
from edgemix.mixture.online.checks import check_arrays
from edgemix.mixture.online.path import Rules
from edgemix.mixture.online.resize import GrowingTree, lengthened
from edgemix.mixture.online.settings import MAX_DEPTH, MixtureSettings
from edgemix.mixture.online.tree import Tree

Step = tuple[int, bool]  # how many words back it looks, and whether it asks only for the class
_FACTORS = ("class", "word")
_UNSEEN = as_history([UNSEEN])
# Two words are paired if their ranks multiply to at most the file's size, held between so many
# alphabets.
_PAIRED_RANKS = np.array([10, 60])
# Each pair costs about 150 bytes in pruning. The limit on their number follows the file's size,
# from the first of these up to the second, or in a large vocabulary up to so many for each word.
_PAIRS_FOR_AN_NGRAM, _PAIR_LIMITS, _PAIRS_FOR_A_WORD = 2.5, (1 << 20, 1 << 22), 10
_ENTRIES_FOR_EACH_STEP = 5  # more than a token can add


def steps_of(path: str) -> list[Step]:
    """`c1 w1 c2` asks for the last word's class, for that word, and for the class before it."""
    steps = [(int(step[1:]), step[0] == "c") for step in path.split()]
    rises = np.diff([0, *(back for back, _ in steps)])
    require(0 < len(steps) <= MAX_DEPTH and rises[0] == 1 and within(rises, 0, 2), "path")
    return steps


class ClassMixture(Learner):
    """`paths` are the two factors'. `arrays` is what another's `arrays()` gave."""

    by_classes = sums_to_one = True

    def __init__(
        self,
        class_of: Array,
        paths: Sequence[str],
        settings: MixtureSettings,
        arrays: Mapping[str, Array] | None = None,
    ) -> None:
        self.paths, self.settings = tuple(paths), settings
        self.steps = [steps_of(path) for path in paths]
        self.depth = max(steps[-1][0] for steps in self.steps)
        self.class_of, self.alphabet, self._sizes = class_of, len(class_of), np.bincount(class_of)
        self.trees = [
            GrowingTree(
                self.classes,
                replace(settings, depth=len(steps)),
                None if arrays is None else named_within(arrays, name),
            )
            for name, steps in zip(_FACTORS, self.steps, strict=True)
        ]
        self._text = np.array([END], np.int32) if arrays is None else arrays["text"]
        self._length = len(self._text)
        self._ranked: tuple[object, Array] = None, class_of
        self._bigrams: tuple[int, Array] | None = None  # of classes, in the text up to a position

    @classmethod
    def checked(
        cls,
        alphabet: int,
        paths: Sequence[str],
        settings: MixtureSettings,
        arrays: Mapping[str, Array],
    ) -> "ClassMixture":
        """From stored arrays, whose indices the kernels will trust."""
        class_of, text = arrays["class_of"], arrays["text"]
        require_array(class_of, np.int32, (alphabet,), "classes")
        require_array(text, np.int32, (None,), "text")
        require(within(class_of, 0, alphabet) and np.bincount(class_of).all(), "classes")
        require(within(text, 0, alphabet) and text[0] == END, "text")
        require(settings.estimator == "kneser-ney", "estimator")
        for own in (named_within(arrays, name) for name in _FACTORS):
            check_arrays(own, class_of.max() + 1)
            _, nodes, held, tails = own["used"].tolist()
            found = kernels.count_valid_entries(own["entries"], nodes, tails, len(text))
            require(0 <= found == held < len(own["entries"]), "entries")
            require(within(own["tails"], 1, np.inf), "tails")
        return cls(class_of, paths, settings, arrays)

    @property
    def classes(self) -> int:
        """How many there are."""
        return len(self._sizes)

    @property
    def text(self) -> Array:
        """All that has been learned, after an `END`. Contexts seen once point into it."""
        return self._text[: self._length]

    def commonest_first(self) -> Array:
        """All words, by how often they were learned."""
        if self._ranked[0] != (state := (self._length, self.alphabet)):
            self._ranked = (
                state,
                np.argsort(-count_symbols(self.text, self.alphabet), kind="stable"),
            )
        return self._ranked[1]

    def arrays(self) -> dict[str, Array]:
        """The whole state, not copied."""
        trees = {name: tree.arrays() for name, tree in zip(_FACTORS, self.trees, strict=True)}
        return {"class_of": self.class_of, "text": self.text, **prefixed(trees)}

    def copy(self) -> "ClassMixture":
        arrays = {name: array.copy() for name, array in self.arrays().items()}
        return ClassMixture(arrays["class_of"], self.paths, self.settings, arrays)

    def make_room(self, now: int, in_all: int) -> None:
        if self._length + in_all > len(self._text):
            with reserving():
                self._text = lengthened(self._text, self._length, 2 * self._length + in_all)
        for tree in self.trees:
            tree.make_room(now, in_all, _ENTRIES_FOR_EACH_STEP)

    def learn_batch(self, tokens: Array, counting: bool) -> Array:
        first, self._length = self._length, self._length + len(tokens)
        self._text[first : self._length] = tokens
        mode = kernels.COUNTING if counting else kernels.WEIGHTS_ONLY
        return self._run(self.text, first, 1, mode)

    def end_sentence(self) -> None:
        if self.text[-1] != END:
            self.learn(np.array([END], np.int32))

    def add_words(self, alphabet: int, coming: Array) -> None:
        """Add words to the classes in turn, and move each by its neighbours in a `coming` text."""
        first, self.alphabet = self.alphabet, alphabet
        initial = (1 + np.arange(first, alphabet) % (self.classes - 1)).astype(np.int32)
        self.class_of, sizes = np.append(self.class_of, initial), tally(initial, self._sizes)
        if len(coming):
            counted, bigrams = self._bigrams or (0, np.zeros((self.classes,) * 2, np.int32))
            clustering.count_class_bigrams(self.text[counted:], self.class_of, bigrams)
            self._bigrams = self._length - 1, bigrams
            clustering.place_new(coming, first, self.class_of, sizes, bigrams)

    def mean_depths(self, tokens: Array) -> Array:
        """Along the class factor's path, as in `explain`. A word's class counts as a word."""
        text, out = read_only(np.append(np.int32(END), tokens)), np.ones(len(tokens))
        kernels.run(*self._factor(0), *self.trees[0].new_path(), text, 1, 1, kernels.DEPTHS, out)
        return out

    def probabilities(self, tokens: Array) -> Array:
        return self._run(np.append(np.int32(END), tokens), 1, 1)

    def next_probabilities(self, context: Array, words: Array) -> Array:
        return self._after(context, words, 0) * self._after(context, words, 1)

    def draw(self, context: Array, random: np.random.Generator) -> int:
        """First a class, through any one of its words, and then a word of that class."""
        words = np.empty(self.classes, np.int32)
        words[self.class_of] = np.arange(self.alphabet)
        chosen = random.choice(self.classes, p=self._after(context, words, 0))
        words = np.flatnonzero(self.class_of == chosen).astype(np.int32)
        return int(random.choice(words, p=self._after(context, words, 1)))

    def upper_bounds(self, context: Array) -> Array:
        """The probability of each word's class."""
        return self._after(context, np.arange(self.alphabet, dtype=np.int32), 0)

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        ended = self._run(*_as_text(rows, NOTHING), for_ngrams=True)
        if longest:
            return ended
        # Where a file backs off, the word before is new to the n-gram, but its class may not be.
        return (ended + self._run(*_as_text(rows, UNSEEN), for_ngrams=True)) / 2

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        """The word mixture lists what was seen. Classes also know of common words' unseen pairs."""
        return common_pairs(self.commonest_first(), order, most)

    def history_scorer(self) -> HistoryScorer:
        examples = (*self.trees[0].new_path(), read_only(self.text), 0, 0, FROZEN, np.empty(0))
        factors = [
            (bound(kernels.run, self._factor(index), examples), tree)
            for index, tree in enumerate(self.trees)
        ]

        def score(history: bytes, first: int) -> tuple[float, int, int]:
            text = read_only(as_tokens(_UNSEEN + history, self.alphabet))
            out = np.ones(len(text) - first - 1)
            for run, tree in factors:
                run(*tree.new_path(), text, first + 1, 1, FROZEN, out)
            return math.fsum(np.log(out)), 1, max(len(text) - 1 - self.depth, 0)

        return score

    def explain(self, context: Array, word: int) -> list[tuple[int, float, float]]:
        """The class factor's path: each node's visits, the word's probability by it, its weight."""
        text, first, _ = _as_text(np.append(context, word)[None], UNSEEN)
        tree, of_class = self.trees[0], np.ones(1)
        place = tree.new_path()
        last = kernels.run(*self._factor(0), *place, read_only(text), first, 1, FROZEN, of_class)
        in_class = float(self._run(text, first, 1)[0] / of_class[0])
        return [
            (visits, own * in_class, share)
            for visits, own, share in tree.contributions(*place, last)
        ]

    def _factor(self, index: int, for_ngrams: bool = False) -> tuple[Tree, Rules, Steps]:
        """A kernel's first arguments."""
        own = self.trees[index]
        back, by_class = map(np.array, zip(*self.steps[index], strict=True))
        path = Steps(index == 1, back, by_class, self.class_of, self._sizes, read_only(self.text))
        return own.tree, own.rules_for_ngrams() if for_ngrams else own.rules, path

    def _after(self, context: Array, words: Array, index: int) -> Array:
        """One factor of `next_probabilities`."""
        text, out = np.r_[UNSEEN, context[-self.depth :], 0].astype(np.int32), np.empty(len(words))
        scratch = *self.trees[index].new_path(), np.zeros(self.classes, kernels.BY_CLASS)
        kernels.score_words(*self._factor(index), *scratch, text, read_only(words), out)
        return out

    def _run(
        self, text: Array, first: int, stride: int, mode: int = FROZEN, for_ngrams: bool = False
    ) -> Array:
        out, text = np.ones(len(range(first, len(text), stride))), read_only(text)
        for index, tree in enumerate(self.trees):
            factor = self._factor(index, for_ngrams)
            kernels.run(*factor, *tree.new_path(), text, first, stride, mode, out)
        return out


def common_pairs(commonest_first: Array, order: int, most: int | None) -> BackoffTable:
    """All words; and as candidates for a file of `most` n-grams, the pairs of common ones."""
    ranked = commonest_first.astype(np.int32)
    words = np.arange(len(ranked), dtype=np.int32)
    table = BackoffTable([blank_level(np.zeros_like(words), words, 1)])
    if most is not None and order > 1:
        sizes = _partners(len(words), most)[np.argsort(ranked)]
        second = np.concatenate([np.sort(ranked[:size]) for size in sizes.tolist()])
        table.levels.append(blank_level(np.repeat(words, sizes), second, len(words)))
    return table


def _partners(alphabet: int, most: int) -> Array:
    """For each rank of word, how many of the commonest words to list after it."""
    low, high = _PAIR_LIMITS
    limit = np.clip(_PAIRS_FOR_AN_NGRAM * most, low, max(high, _PAIRS_FOR_A_WORD * alphabet))
    product, ranks = np.clip(most, *_PAIRED_RANKS * alphabet), np.arange(1, alphabet + 1)
    while (sizes := np.minimum(product // ranks, alphabet)).sum() > limit:
        product = product * 9 // 10
    return sizes


def _as_text(rows: Array, before: int) -> tuple[Array, int, int]:
    """Rows end to end, each after a mark; where the first row's last word is; and the stride."""
    text = np.column_stack([np.full(len(rows), before), rows]).astype(np.int32)
    return text.reshape(-1), rows.shape[1], rows.shape[1] + 1
