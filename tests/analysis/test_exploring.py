"""Results and measurements as a notebook holds them."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, HOME, markov_text

import edgemix
from edgemix import EdgemixError
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings, unmixed

PUBLISHED = HOME / "results/published"


def test_results_list_what_they_hold_and_give_tables_and_figures():
    results = edgemix.results(PUBLISHED)
    assert {"ptb", "enwiki"} <= set(results.corpora)
    assert "benchmarks" not in results.corpora
    assert "figure4" in results.names("ptb")
    assert "table1" in repr(results)
    assert "<table" in results._repr_html_()
    assert results.table("ptb", "table1").equals(pd.read_csv(PUBLISHED / "ptb/table1.csv"))
    figure = results.figure("ptb", "figure4")
    drawn = figure.axes[0].lines[0].get_ydata()
    assert list(drawn) == list(results.table("ptb", "figure4")["difference"][: len(drawn)])
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert edgemix.results(PUBLISHED / "ewt").corpora == ["ewt"]


def test_a_wrong_name_gets_the_names_that_exist(tmp_path):
    results = edgemix.results(PUBLISHED)
    with pytest.raises(EdgemixError, match=r"'pbt'.*ptb"):
        results.names("pbt")
    with pytest.raises(EdgemixError, match=r"'table2'.*table1"):
        results.table("ptb", "table2")
    with pytest.raises(EdgemixError, match=r"'table1'.*figure4"):
        results.figure("ptb", "table1")
    with pytest.raises(EdgemixError, match="holds no results"):
        edgemix.results(tmp_path)


@pytest.mark.slow
def test_compare_gives_the_penn_treebank_check_values(ptb_text):
    table = edgemix.compare(ptb_text / "train.txt", every=400_000, tokenized=True)
    published = pd.read_csv(PUBLISHED / "ptb/figure4.csv")
    assert set(table) >= set(published) - {"seed", "split", "min_count", "train_unknown_rate"}
    assert table["tokens"].tolist() == [400_000, 800_000, 929_589]
    online = np.exp(table[["edge_loss", "node_loss"]].iloc[-1]).tolist()
    assert online == pytest.approx([219.511, 229.705], abs=1e-3)


@pytest.mark.kernels
def test_a_short_text_still_gets_a_curve():
    table = edgemix.compare(markov_text(300).splitlines())
    assert len(table) >= 20
    line = edgemix.draw_comparison(table).axes[0].lines[0]
    assert list(line.get_ydata()) == list(table["difference"])


@pytest.mark.kernels
def test_a_chunkers_shared_nodes_are_those_that_several_arcs_enter():
    chunker = edgemix.Chunker.train(EXAMPLES / "chunks.txt", model="pruned", nodes=8, penalty=0)
    entering = pd.Series([target for _, _, target in chunker.transducer.arcs()]).value_counts()
    found = edgemix.shared_nodes(chunker)["arcs"].droplevel("method")
    assert len(found) > 0
    assert found.to_dict() == entering[entering > 1].to_dict()


@pytest.mark.kernels
def test_with_no_mixing_the_deepest_node_has_all_the_weight(random):
    mixture = OnlineMixture(6, unmixed(replace(MixtureSettings(), depth=3)))
    mixture.learn(random.integers(2, 6, 20_000).astype(np.int32))
    weights = [weight for _, _, weight in mixture.explain(np.array([1, 2, 3, 4]), 5)]
    assert weights == pytest.approx([0, 0, 0, 1], abs=1e-50)


@pytest.mark.parametrize("path", sorted(HOME.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_use_only_names_that_the_manual_gives(path):
    cells = json.loads(path.read_text())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    used = re.findall(r"\bedgemix\.(\w+)\(", code)
    for module, names in re.findall(r"from (edgemix\S*) import (.*)", code):
        assert set(names.split(", ")) <= set(__import__(module, fromlist="_").__all__)
        used += names.split(", ")
    manual = "".join(page.read_text() for page in HOME.glob("docs/*.md"))
    assert not re.search(r"import edgemix\.|\._\w", code)
    assert [name for name in used if name not in manual] == []
