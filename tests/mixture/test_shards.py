import tracemalloc

import numpy as np
import pandas as pd
import pytest
from support import as_tokens, markov_sentences, markov_text, plan_of, snakemake

from edgemix.mixture.formulas.odds import ADAPTATIONS
from edgemix.mixture.replay import root, shards
from edgemix.mixture.replay.driver import replay

pytestmark = pytest.mark.kernels
TOKENS = as_tokens(markov_sentences(3000))


@pytest.mark.parametrize("adapt", ADAPTATIONS)
@pytest.mark.parametrize("count", [1, 3, 40])
def test_gathered_shards_equal_the_unsplit_run(tmp_path, adapt, count):
    plan = plan_of(TOKENS, 32, depth=3, test_start=20_000, adapt=adapt)
    paths = [tmp_path / str(shard) for shard in range(count)]
    for shard, path in enumerate(paths):
        shards.write_shard(plan, shard, count, path, threads=1 + shard % 2)
    gathered, whole = np.hstack(list(shards.gather(plan, paths))), np.hstack(list(replay(plan)))
    np.testing.assert_allclose(gathered, whole, rtol=1e-9)


def test_shards_are_balanced_and_each_needs_less_memory(tmp_path, random):
    plan = plan_of((random.pareto(1, 2_000_000) * 50 % 1000).astype(np.int32), 1000)
    sizes, peaks = root.subtree_sizes(plan.paths, slice(0, 2_000_000)), []
    for count in (1, 1, 8):  # The first run loads the kernels.
        shard_of = shards.assign(plan.paths, count)
        assert np.bincount(shard_of, sizes).max() < 1.01 * sizes.sum() / count
        tracemalloc.start()
        shards.write_shard(plan, 0, count, tmp_path / "shard", threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] / 3


@pytest.mark.slow
def test_the_workflow_gives_the_same_table_with_shards(tmp_path):
    (tmp_path / "text.txt").write_text(markov_text(500))
    config = {"text": "text.txt", "cuts": [{"vocabulary": 20, "depth": 2}], "estimators": ["kt"]}
    tables = []
    for count in (1, 2):
        result = snakemake(tmp_path, config | {"shards": count}, "results/text/table1.csv")
        assert result.stdout.count("rule shard:") == (count if count > 1 else 0), result.stdout
        tables.append(pd.read_csv(tmp_path / "results/text/table1.csv"))
    pd.testing.assert_frame_equal(*tables, rtol=1e-8)
