"""The statistics behind Figure 4 and Table 1."""

import numpy as np
import pytest

from edgemix.experiments.text.curves import curve_step, summarize
from edgemix.experiments.text.table1 import compare


def test_the_bootstrap_is_paired_seeded_and_as_wide_as_theory_says(random):
    lengths = np.full(4000, 10)
    node = random.normal(50, 10, 4000)
    edge = node + random.normal(-0.1, 0.5, 4000)
    losses = {
        ("e", model, "none"): v for model, v in {"katz": edge, "node": node, "edge": edge}.items()
    }
    table = compare(losses, lengths, 1000, 0.95, seed=1)
    row = table.iloc[-1]
    width = 2 * 1.96 * row["perplexity"] * 0.05 / np.sqrt(4000)
    assert row["minus_node_high"] - row["minus_node_low"] == pytest.approx(width, rel=0.12)
    assert row["minus_node_low"] < row["minus_node"] < row["minus_node_high"] < 0
    assert row["minus_katz_low"] == row["minus_katz_high"] == 0
    assert table.equals(compare(losses, lengths, 1000, 0.95, seed=1))


def test_the_curve_is_a_running_mean_that_is_positive_where_edges_lead():
    pieces = [{"edge": [0.5], "node": [0.25]}, {"edge": [0.125, 0.3], "node": [0.5, 0.4]}]
    curve, tested = summarize([{k: np.array(v) for k, v in p.items()} for p in pieces], 2)
    assert tested == {"edge": [0.3], "node": [0.4]}
    assert curve["difference"] == pytest.approx([np.log(2), -np.log(2) / 2])


def test_the_curve_has_a_point_every_million_tokens_or_finer():
    assert [curve_step(n) for n in (78_000_000, 10**9, 929_589, 9)] == [10**6, 10**6, 10**4, 1]
