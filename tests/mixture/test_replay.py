import math

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ALPHABET, as_tokens, markov_sentences, replayed, texts

from edgemix.base.arrays import perplexity
from edgemix.base.errors import EdgemixError
from edgemix.mixture.formulas import odds
from edgemix.mixture.formulas.estimators import ESCAPES

ESTIMATORS = ["witten-bell", "good-turing", "kt"]
both_kinds = pytest.mark.parametrize("kind", odds.PRUNINGS)


def binary_steps(random, length=80):
    """Text over two words, and its paths in the complete binary tree of depth 3."""
    tokens = random.choice([2, 3], length, p=[0.7, 0.3]).astype(np.int32)
    return tokens, oracles.node_predictions(tokens, 4, 3, "witten-bell", "interpolate")


@pytest.mark.parametrize(("kind", "number"), [("edge", 676), ("node", 26)])
@pytest.mark.parametrize("prior", [0.5, 0.2])
def test_equals_the_sum_over_all_prunings_of_a_binary_tree(kind, number, prior, random):
    tokens, steps = binary_steps(random)
    listed = oracles.prunings(oracles.complete_template([2, 3], 3), kind, lambda _: prior)
    assert len(listed) == number
    assert sum(weight for weight, _ in listed) == pytest.approx(1)
    ours = replayed(tokens, 4, depth=3, estimator="witten-bell", prior=prior)[kind]
    np.testing.assert_allclose(ours, oracles.explicit_mixture(steps, listed), rtol=1e-11)


@both_kinds
@pytest.mark.parametrize("escape", ESCAPES)
def test_equals_the_sum_over_prunings_where_sentences_cut_paths_short(kind, escape, random):
    tokens = as_tokens(random.choice([2, 3], size) for size in random.integers(1, 6, 12))
    steps = oracles.node_predictions(tokens, 4, 2, "good-turing", escape)
    listed = oracles.prunings({node for path, _ in steps for node in path}, kind)
    ours = replayed(tokens, 4, escape=escape)[kind]
    np.testing.assert_allclose(ours, oracles.explicit_mixture(steps, listed), rtol=1e-11)


@both_kinds
def test_theorem_2_bounds_the_loss_by_every_pruning(kind, random):
    tokens, steps = binary_steps(random, 300)
    loss = -np.log(replayed(tokens, 4, depth=3, estimator="witten-bell")[kind]).sum()
    listed = oracles.prunings(oracles.complete_template([2, 3], 3), kind)
    bounds = [
        -math.log(prior) - sum(math.log(oracles.value_under(kept, *step)) for step in steps)
        for prior, kept in listed
    ]
    assert min(bounds) - math.log(len(listed)) <= loss <= min(bounds)


@pytest.mark.parametrize(("degree", "depth"), [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2)])
def test_the_appendix_counts_the_prunings(degree, depth):
    def count(kind, depth):
        return len(oracles.prunings(oracles.complete_template(range(degree), depth), kind))

    assert count("node", depth) == count("node", depth - 1) ** degree + 1
    assert count("edge", depth) == (count("edge", depth - 1) + 1) ** degree
    assert count("node", depth + 1) == count("edge", depth) + 1


def test_edges_are_the_nodes_of_a_deeper_tree_without_its_root_only_pruning(random):
    tokens, steps = binary_steps(random)
    # One more level, in which each node predicts as its parent does in the original.
    deeper = [([*path, (*path[-1], 2)], [values[0], *values]) for path, values in steps]
    template = oracles.complete_template([2, 3], 4)
    listed = oracles.prunings(template, "node", lambda node: 0.5 if node else 0.0)[1:]
    ours = replayed(tokens, 4, depth=3, estimator="witten-bell")["edge"]
    np.testing.assert_allclose(ours, oracles.explicit_mixture(deeper, listed), rtol=1e-11)


@given(
    train=texts,
    test=texts,
    settings=st.builds(
        dict,
        depth=st.integers(1, 6),
        estimator=st.sampled_from(ESTIMATORS),
        escape=st.sampled_from(ESCAPES),
        prior=st.floats(0.001, 0.999),
    ),
    adapt=st.sampled_from(odds.ADAPTATIONS),
)
def test_equals_the_token_by_token_oracle(train, test, settings, adapt):
    tokens = np.concatenate([train, test])
    ours = replayed(tokens, ALPHABET, test_start=len(train), adapt=adapt, **settings)
    counted = math.inf if adapt == "all" else len(train)
    weighed = len(train) if adapt == "none" else math.inf
    rule = (settings["estimator"], settings["escape"])
    steps = oracles.node_predictions(tokens, ALPHABET, settings["depth"], *rule, counted)
    for kind, values in ours.items():
        expected = oracles.online_mixture(steps, kind, settings["prior"], weighed)
        np.testing.assert_allclose(values, expected, rtol=1e-10)


@given(
    train=texts,
    context=st.lists(st.sampled_from([0, 2, 3]), max_size=4),
    estimator=st.sampled_from(ESTIMATORS),
    escape=st.sampled_from(["interpolate", "uniform"]),
)
def test_each_distribution_sums_to_one(train, context, estimator, escape):
    tokens = np.array([*train, *context, 0], np.int32)
    totals = dict.fromkeys(odds.PRUNINGS, 0.0)
    for word in range(ALPHABET):
        tokens[-1] = word
        for kind, values in replayed(
            tokens, ALPHABET, depth=3, estimator=estimator, escape=escape
        ).items():
            totals[kind] += values[-1]
    assert list(totals.values()) == pytest.approx([1, 1], abs=1e-12)


@pytest.mark.parametrize("ratio", [1e-90, 1e90, 0.01, 100])
def test_odds_come_back_from_far_beyond_floating_point(ratio):
    state = (1.0, 0)
    for _ in range(5000):
        state = odds.update(*state, ratio, 1.0)
    assert odds.log_odds(*state) == pytest.approx(5000 * math.log(ratio))
    assert odds.mix(state[0], 0.25, 0.75) == (0.25 if ratio > 1 else 0.75)
    for _ in range(5000):
        state = odds.update(*state, 1.0, ratio)
    assert state == (pytest.approx(1), 0)


def test_threads_change_no_bit():
    tokens = as_tokens(markov_sentences(25_000))
    one, three = (replayed(tokens, 32, threads, depth=3) for threads in (1, 3))
    for kind in odds.PRUNINGS:
        np.testing.assert_array_equal(one[kind], three[kind])


def test_a_million_words_and_depth_forty(random):
    words = np.append(random.integers(2, 1_000_000, 3), [65_538, 2, 999_999])
    sentence = random.choice(words, 60)
    tokens = as_tokens([sentence, sentence, sentence[5:]])
    steps = oracles.node_predictions(tokens, 1_000_000, 40, "good-turing", "interpolate")
    for kind, values in replayed(tokens, 1_000_000, depth=40).items():
        np.testing.assert_allclose(values, oracles.online_mixture(steps, kind), rtol=1e-10)


def test_a_surprise_after_endless_repetition_keeps_some_probability():
    tokens = as_tokens([[2] * 20_000 + [3]])
    for values in replayed(tokens, 4, depth=90).values():
        assert values.min() > 0


def test_tokens_outside_the_alphabet_are_refused():
    with pytest.raises(EdgemixError, match="from 0 to 3"):
        replayed(np.array([2, 4, 1], np.int32), 4)


@pytest.mark.parametrize(
    ("settings", "edge", "node"),
    [
        (
            {"estimator": "witten-bell"},
            "215.981 168.871 168.138 157.732",
            "228.595 178.656 178.549 166.528",
        ),
        ({}, "219.511 170.181 169.527 158.645", "229.705 177.962 177.772 165.528"),
        ({"depth": 3}, "214.630 167.273 166.443 155.200", "226.335 176.305 176.059 163.349"),
    ],
)
def test_penn_treebank_online_and_under_each_adaptation(ptb, settings, edge, node):
    start = ptb.test_start
    runs = [
        replayed(ptb.text, ptb.alphabet, 2, test_start=start, adapt=adapt, **settings)
        for adapt in odds.ADAPTATIONS
    ]
    for kind, expected in (("edge", edge), ("node", node)):
        ours = [perplexity(runs[0][kind][:start]), *(perplexity(r[kind][start:]) for r in runs)]
        assert ours == pytest.approx(list(map(float, expected.split())), abs=0.001)


@pytest.mark.parametrize(
    ("escape", "expected"), [("backoff", [185.77, 195.28]), ("uniform", [217.05, 242.56])]
)
def test_penn_treebank_under_the_other_escape_rules(ptb, escape, expected):
    run = replayed(ptb.text, ptb.alphabet, test_start=ptb.test_start, escape=escape)
    ours = [perplexity(run[kind][ptb.test_start :]) for kind in odds.PRUNINGS]
    assert ours == pytest.approx(expected, abs=0.01)
