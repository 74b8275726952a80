"""The preset `treebank`, on made-up files in the layout of the LDC's release."""

import numpy as np
import pandas as pd
import pytest
from support import planned, snakemake

pytestmark = pytest.mark.slow
PIECES = ["[ the/DT old/JJ ferry{}/NN ]", "[ Vell{}/NNP ]", "sails{}/VBZ", "from{}/IN"]


def test_figure_3_needs_only_a_path_and_has_the_papers_sizes(tmp_path):
    random = np.random.default_rng(0)
    for number in range(40):
        pieces = (PIECES[n].format(random.integers(999)) for n in random.integers(0, 4, 5000))
        text = "\n".join(own + "\n./.\n" * (n % 10 == 9) for n, own in enumerate(pieces))
        name = f"{number // 10:02}/wsj_{number // 10:02}{number % 10:02}"
        files = {f"tagged/pos/wsj/{name}.pos": f"\n{'=' * 38}\n\n{text}"}
        files |= {f"parsed/mrg/wsj/{name}.mrg": "( (S", "tagged/pos/brown/ca/ca01.pos": "[ no"}
        for path, content in files.items():
            (tmp_path / "disc" / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "disc" / path).write_text(content)
    grid = {"threshold": [0.1], "min_count": [50], "period": [5000]}
    config = {
        "run": {"chunks": ["treebank"]},
        "corpora": {"treebank": {"path": "disc", "orders": 2}},
        "chunks": {"budgets": [20], "depth": 3, "merging": grid, "penalties": [1]},
    }
    planned(snakemake(tmp_path, config, "results/treebank/figure3.md"))
    found = pd.read_csv(tmp_path / "results/treebank/figure3.csv")
    assert set(zip(found["train_tokens"], found["tokens"], strict=True)) == {(250_000, 37_000)}
    assert found.query("method == 'pruned'")["accuracy"].tolist() == [1]
    assert found.dropna(subset="orders")["method"].tolist() == ["tree", "shared"]
    assert "| 0.584 |" in (tmp_path / "results/treebank/figure3.md").read_text()
