"""Growing trees, with the lecture's numbers, and the letter-to-sound task."""

import math

import numpy as np
import pytest

from edgemix import EdgemixError
from edgemix.backoff.katz import good_turing_counts
from edgemix.base.arrays import perplexity
from edgemix.decision import LikelihoodTree
from edgemix.experiments.letters import trees

pytestmark = pytest.mark.kernels
# For each question about the letter "p", how often each of three sounds falls on either side.
SPLITS = {"A": [(1, 4, 0), (3, 0, 4)], "B": [(2, 2, 3), (2, 2, 1)], "C": [(2, 2, 0), (2, 2, 4)]}
SOUNDS = np.repeat([0, 1, 2], 4)


def answers(question):
    return [seen < yes for yes in SPLITS[question][0] for seen in range(4)]


@pytest.mark.parametrize(
    ("question", "after", "entropy"),
    [("A", -10.51, 0.87), ("B", -18.51, 1.54), ("C", -16.00, 1.33)],
)
def test_the_lectures_letter_p(question, after, entropy):
    tree = LikelihoodTree(categorical=True).fit(np.array([answers(question)]).T, SOUNDS)
    root, *sides = tree.log_likelihoods_ / math.log(2)
    assert (root, sum(sides)) == pytest.approx((-19.02, after), abs=0.005)
    assert -sum(sides) / 12 == pytest.approx(entropy, abs=0.01)


def test_the_lectures_best_question_is_asked_first():
    tree = LikelihoodTree(categorical=True).fit(np.array(list(map(answers, "BAC"))).T, SOUNDS)
    assert tree.gains_[0] / math.log(2) == pytest.approx(8.51, abs=0.005)


def test_the_lectures_bigram_sentence_and_good_turing_count():
    bigrams = np.array([3234 / 892669, 45 / 21891, 40 / 246, 324 / 510508, 35 / 882])
    assert perplexity(bigrams) == pytest.approx(126.8, abs=0.1)
    assert perplexity(bigrams) ** -5 == pytest.approx(3.05e-11, rel=0.002)
    assert good_turing_counts(np.array([1, 7419143, 933493]))[1] == pytest.approx(0.252, abs=5e-4)


def test_a_threshold_falls_midway():
    tree = LikelihoodTree().fit([[5, 1.0], [5, 2.0], [5, 4.0], [5, 9.0]], list("aabb"))
    assert tree.apply([[0, 2.9], [0, 3.1], [0, -7]]).tolist() == [1, 2, 1]


def test_sets_single_values_and_multiway_splits():
    rows, is_vowel = [[letter] for letter in "aeibcd"], [1, 1, 1, 0, 0, 0]
    by_set = LikelihoodTree(categorical=[0], sets=["ab", "aeiou"]).fit(rows, is_vowel)
    assert by_set.parents_.tolist() == [-1, 0, 0]
    assert by_set.apply([["e"], ["o"], ["z"]]).tolist() == [2, 2, 1]
    assert len(LikelihoodTree(categorical=[0]).fit(rows, is_vowel).parents_) == 7
    multiway = LikelihoodTree(categorical=[0], multiway=True).fit(rows, is_vowel)
    assert multiway.parents_.tolist() == [-1] + [0] * 6
    assert multiway.apply([["d"], ["z"]]).tolist() == [6, 0]


def test_gaussian_targets_split_on_variance_alone(random):
    X = random.integers(2, size=(400, 3))
    y = 1e6 + random.normal(size=(400, 2)) * np.where(X[:, 1:2], [1, 5], [1, 1])
    tree = LikelihoodTree(target="gaussian", min_gain=20).fit(X, y)
    assert tree.apply(X).tolist() == (1 + X[:, 1]).tolist()
    parts = (y, y[X[:, 1] == 0], y[X[:, 1] == 1])
    expected = [-len(p) / 2 * (np.log(2 * np.pi * p.var(axis=0)) + 1).sum() for p in parts]
    assert tree.log_likelihoods_ == pytest.approx(expected)


def test_growth_stops_by_count_gain_and_depth(random):
    X, y = random.random((300, 2)), random.integers(2, size=300)
    assert (
        np.unique(LikelihoodTree(min_count=20).fit(X, y).apply(X), return_counts=True)[1].min()
        >= 20
    )
    gains = LikelihoodTree(min_gain=1.5).fit(X, y).gains_
    assert gains[gains > 0].min() > 1.5
    assert len(LikelihoodTree(max_depth=1).fit(X, y).parents_) == 3
    assert np.isfinite(LikelihoodTree(target="gaussian").fit(X, y * 0).log_likelihoods_).all()
    with pytest.raises(EdgemixError, match="column 0 is not numeric"):
        LikelihoodTree().fit([["a"], ["b"]], [0, 1])


def test_edit_distance():
    assert trees.edit_distance("kitten", "sitting") == trees.edit_distance("", "abc") == 3


def test_letter_to_sound_on_a_made_up_language(random):
    def spoken(word):
        sounds = word.replace("ce", "Se").replace("c", "K").replace("x", "KS").replace("h", "")
        return list(sounds.upper())

    spelled = {"".join(random.choice(list("acehtx"), 5)) + "t" for _ in range(2500)}
    words = [(word, spoken(word)) for word in sorted(spelled)]
    parts, phones = trees.prepare(words, 2, {"valid": 0.2, "test": 0.1}, seed=0)
    windows, labels = parts["train"].aligned()
    lengths = np.array([len(phones[label]) for label in labels])
    assert lengths.tolist() == [{"h": 0, "x": 2}.get(chr(c), 1) for c in windows[:, 0]]
    for multiway in (False, True):
        rows, curve = trees.experiment(parts, phones, multiway, 0.5, [0.1])
        assert [row["word_error"] for row in rows] == [0] * 6
        assert all(point["best"] <= point["hedge"] <= point["bound"] for point in curve)
