import math
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from itertools import product

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgemix import EdgemixError, Transducer
from edgemix.transducer import divergence, graph, merging
from edgemix.transducer.training import MODELS

pytestmark = pytest.mark.kernels
pairs = st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 2)), min_size=1, max_size=120)
merge_settings = st.fixed_dictionaries(
    {
        "nodes": st.integers(1, 60),
        "depth": st.integers(1, 5),
        "threshold": st.sampled_from([0.05, 0.5, 100.0]),
        "min_count": st.integers(1, 3),
        "period": st.integers(1, 30),
        "pooled": st.booleans(),
    }
)


def children(model):
    arcs = defaultdict(dict)
    for source, symbol, target in model.arcs():
        assert symbol not in arcs[source]
        arcs[source][symbol] = target
    return arcs


def test_growth_adds_whole_paths_until_the_budget_is_spent_and_then_only_counts():
    model = Transducer.train("abcab", "xyxyy", model="tree", nodes=5, output_alphabet="xy")
    assert children(model) == {0: {"a": 1, "b": 2, "c": 4}, 2: {"a": 3}}
    assert model.node_counts().tolist() == [[2, 3], [1, 1], [0, 2], [0, 2], [1, 0]]
    assert model.distributions("abz")[:, 0] == pytest.approx([1.5 / 3, 0.5 / 3, 2.5 / 6])
    assert model.predict("a") == ["x"]


@pytest.mark.parametrize("kind", ["edge", "node"])
def test_a_mixture_equals_the_sum_over_its_prunings(kind, random):
    inputs, outputs = random.integers(2, size=(2, 60)).tolist()
    counts, steps = defaultdict(Counter), []
    for position, output in enumerate(outputs):
        path = [tuple(inputs[: position + 1][::-1][:n]) for n in range(min(position + 1, 2) + 1)]
        steps.append((path, [oracles.estimate(counts[u], output, 0, 2, "kt", "") for u in path]))
        for node in path:
            counts[node][output] += 1
    listed = oracles.prunings(oracles.complete_template([0, 1], 2), kind)
    model = Transducer.train(inputs[:-1], outputs[:-1], model=kind, depth=2, output_alphabet=[0, 1])
    expected = oracles.explicit_mixture(steps, listed)[-1]
    assert model.distributions(inputs)[-1, outputs[-1]] == pytest.approx(expected)


@given(pairs, merge_settings)
def test_after_any_merges_the_graph_is_sound(data, settings):
    model = Transducer.train(*zip(*data, strict=True), model="shared", **settings)
    arcs, size = children(model), model.info()["nodes"]
    TopologicalSorter({node: list(out.values()) for node, out in arcs.items()}).prepare()
    assert size <= settings["nodes"]
    # With no cycle, the root reaches all that an arc enters.
    assert {target for _, _, target in model.arcs()} == set(range(1, size))
    assert (model.node_distributions() > 0).all()
    assert model.node_distributions().sum(axis=1) == pytest.approx(1)
    assert model.distributions("abcabzc").sum(axis=1) == pytest.approx(1)


@given(pairs, merge_settings, st.sampled_from([math.inf, 0.3]))
def test_the_divergence_equals_its_definition_by_strings(data, settings, threshold):
    settings |= {"nodes": min(settings["nodes"], 14)}
    model = Transducer.train(*zip(*data, strict=True), model="shared", **settings)
    about = (children(model), model.node_counts().sum(axis=1), model.node_distributions())
    nodes = np.arange(model.info()["nodes"])
    summary = divergence.summarize(model._graph)
    found, values = divergence.similar_pairs(model._graph, summary, nodes, threshold)
    listed = {
        (a, b): oracles.listed_divergence(*about, a, b) for a in nodes for b in nodes[a + 1 :]
    }
    ours = dict(zip(map(tuple, np.sort(found).tolist()), values, strict=True))
    assert ours == pytest.approx({k: v for k, v in listed.items() if v < threshold}, abs=1e-9)


@pytest.mark.parametrize(
    ("pooled", "expected"), [(False, 2 / 3 * 9.5 / 11 + 1 / 3 * 3.5 / 5), (True, 12.5 / 15)]
)
def test_a_merged_node_is_more_like_the_shallower_one(pooled, expected):
    tree = graph.with_room(graph.root_only(2), 3)
    tree.used[graph.NODES] = 4
    for arc in ((0, 0, 1), (0, 1, 2), (2, 0, 3)):
        graph.add_arc(tree, *arc)
    graph.sort_arcs(tree)
    tree.counts[:] = [[12, 12], [9, 1], [0, 2], [3, 1]]  # Node 2 is too rare to merge.
    merged = merging.merge_phase(tree, merging.Merging(threshold=1.0, min_count=4, pooled=pooled))
    assert graph.arc_list(merged) == [(0, 0, 2), (0, 1, 1), (1, 0, 2)]
    assert merged.counts[2].sum() == pytest.approx(14)
    assert graph.probability(merged, 2, 0) == pytest.approx(expected)


@pytest.mark.parametrize("model", ["edge", "shared", "pruned"])
def test_a_node_finds_each_of_thousands_of_words_and_lists_them_in_order(model, random, tmp_path):
    words = random.permutation(np.arange(3000).repeat(4))
    Transducer.train(words, words % 3, model=model, depth=1, nodes=4000).save(tmp_path / "words")
    transducer = Transducer.load(tmp_path / "words")  # This checks that the arcs are sorted.
    assert transducer.predict(words) == (words % 3).tolist()


def test_contexts_that_behave_alike_merge_and_others_stay_apart(random):
    inputs = random.choice(list("abc"), 6000)
    outputs = random.random(6000) < np.where(inputs == "c", 0.2, 0.9)
    model = Transducer.train(inputs, outputs * 1, model="shared", depth=1, threshold=0.05)
    first = children(model)[0]
    assert first["a"] == first["b"] != first["c"]


@pytest.mark.parametrize("shared_leaves", [False, True])
def test_ours_spends_its_budget_on_what_matters(random, shared_leaves):
    inputs = random.integers(8, size=5000)
    outputs = (inputs == 1) | ((inputs == 2) & (np.roll(inputs, 1) == 5))
    options = {"nodes": 5, "depth": 4, "shared_leaves": shared_leaves}
    model = Transducer.train(inputs, outputs * 1, model="pruned", **options)
    assert model.info()["nodes"] <= 5
    assert model.predict(inputs)[1:] == outputs[1:].tolist()


@pytest.mark.parametrize("name", MODELS)
def test_output_sequences_sum_to_one_when_paths_read_earlier_outputs(name, random, tmp_path):
    inputs = random.integers(2, size=500)
    options = {"depth": 2, "previous_outputs": 1, "period": 100, "min_count": 10, "threshold": 0.01}
    Transducer.train(inputs, np.cumsum(inputs) % 2, model=name, **options).save(tmp_path / "m")
    model = Transducer.load(tmp_path / "m")
    logs = [model.log_probability([1, 0, 1, 1], out) for out in product([0, 1], repeat=4)]
    assert np.exp(logs).sum() == pytest.approx(1)
    parity = np.cumsum(inputs[:50]) % 2
    likeliest = model.distributions(inputs[:50], parity).argmax(axis=1)
    assert np.take(model.outputs, likeliest)[1:].tolist() == parity[1:].tolist()


def test_a_path_may_read_following_inputs(random):
    inputs = random.integers(3, size=500)
    model = Transducer.train(inputs, np.roll(inputs, -1), depth=3, following=1)
    assert model.predict([0, 1, 2, 2, 0])[1:4] == [2, 2, 0]


def test_sequences_of_unequal_length_are_refused():
    with pytest.raises(EdgemixError, match="3 inputs but 2 outputs"):
        Transducer.train("abc", "xy")
