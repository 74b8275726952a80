"""The statistics behind Figure 4 and Table 1."""

import re

import numpy as np
import pytest

from edgemix.analysis.common.intervals import decimals, side, with_interval
from edgemix.experiments.bootstrap import unit_bounds
from edgemix.experiments.methods.curves import curve_points, edges_against_nodes, summarize
from edgemix.experiments.methods.tables import paired_differences


def test_the_bootstrap_is_paired_seeded_and_as_wide_as_theory_says(random):
    lengths = np.full(4000, 10)
    node = random.normal(50, 10, 4000)
    edge = node + random.normal(-0.1, 0.5, 4000)
    losses = {"edge": edge, "node": node, "twin": edge}
    table = paired_differences(losses, lengths, 1000, 0.95, seed=1)
    pairs = table.set_index(["method", "rival"])[["low", "difference", "high"]]
    low, difference, high = pairs.loc["edge", "node"]
    width = 2 * 1.96 * np.exp(edge.mean() / 10) * 0.05 / np.sqrt(4000)
    assert high - low == pytest.approx(width, rel=0.12)
    assert low < difference < high < 0
    assert list(pairs.loc["node", "edge"]) == pytest.approx([-high, -difference, -low])
    assert list(pairs.loc["edge", "twin"]) == [0, 0, 0]
    assert table.equals(paired_differences(losses, lengths, 1000, 0.95, seed=1))


def test_one_long_sequence_is_resampled_in_blocks_and_sentences_whole():
    genome, prose = np.r_[np.full(49_999, 2), 1], np.tile([2, 3, 1], 500)
    assert set(np.diff(unit_bounds(genome))) == {500}
    assert set(np.diff(unit_bounds(prose))) == {3}
    assert set(np.diff(unit_bounds(np.tile(genome[-1000:], 30)))) == {1000}


def test_the_curve_is_a_running_mean_that_is_positive_where_edges_lead():
    pieces, points = [np.array([[0.5], [0.25]]), np.array([[0.125, 0.3], [0.5, 0.4]])], np.r_[1, 2]
    curves, tested = summarize(pieces, 2, points)
    assert tested.tolist() == [[0.3], [0.4]]
    difference = edges_against_nodes(points, *curves)["difference"]
    assert difference == pytest.approx([np.log(2), -np.log(2) / 2])


def test_the_curve_has_a_point_every_million_tokens_or_finer():
    firsts = [curve_points(n)[0] for n in (78_000_000, 10**9, 929_589, 9)]
    assert firsts == [10**6, 10**6, 10**4, 1]


@pytest.mark.parametrize("seed", range(20))
def test_an_interval_is_shown_with_the_digits_that_decide_it(seed):
    random = np.random.default_rng(seed)
    low, high = np.sort(random.normal(size=2) * 10.0 ** random.integers(-6, 2, 2))
    shown = with_interval((low + high) / 2, low, high, decimals([low], [high]))
    _, shown_low, shown_high = map(float, re.findall(r"[-+][\d.]+", shown))
    assert shown_low < shown_high
    assert side(shown_low, shown_high) == side(low, high)
