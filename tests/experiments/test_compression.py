"""The arithmetic coder, and its verdict."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import EXAMPLES

from edgemix.analysis import verdicts
from edgemix.experiments.compression import coder, runs
from edgemix.mixture.online.settings import settings_for

SETTINGS = [
    settings_for(model, estimator, depth=6)
    for model in ("edge", "node")
    for estimator in ("kneser-ney", "witten-bell", "good-turing")
]
STORY = (EXAMPLES / "story.txt").read_bytes()
runs_of_bytes = st.lists(st.tuples(st.binary(max_size=3), st.integers(1, 300)), max_size=5)


@given(
    st.binary(max_size=300) | runs_of_bytes.map(lambda r: b"".join(b * n for b, n in r)),
    st.sampled_from(SETTINGS),
)
@example(b"", SETTINGS[0])
@example(b"\xff", SETTINGS[0])
@example(bytes(40_000), SETTINGS[0])
@example(b"\xff" * 40_000 + b"a", SETTINGS[2])
@example(np.random.default_rng(0).bytes(20_000), SETTINGS[0])
def test_any_bytes_decode(data, settings):
    assert coder.decode(coder.encode(data, settings), settings) == data


@pytest.mark.parametrize("settings", SETTINGS)
def test_the_size_is_the_log_loss_and_five_bytes(settings):
    assert 4 <= len(coder.encode(STORY, settings)) - coder.log_loss_bytes(STORY, settings) <= 5.1


def test_the_verdict_follows_the_sizes():
    grid = {"depths": [4], "priors": [0.1], "steps": [0.2]}
    rows = [*runs.peers(STORY), *runs.mixtures(STORY, STORY[:99], "kneser-ney", grid)]
    table = pd.DataFrame(rows).assign(corpus="story")
    for share, verdict in ((0.9, "holds"), (0.99, "holds in part"), (1.1, "does not hold")):
        sizes = np.where(table["estimator"].notna(), share * 1000, 1000)
        assert (
            verdicts.judge({"compression": table.assign(coded_bytes=sizes)})["verdict"][0]
            == verdict
        )
