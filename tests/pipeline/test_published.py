"""Verdicts, and the committed results."""

import shutil

import pytest
from support import HOME

from edgemix.analysis import verdicts
from edgemix.analysis.claims import judging
from edgemix.analysis.exhibits import EXHIBITS
from edgemix.base.tidy import join_tables, write_table
from edgemix.pipeline import published
from edgemix.pipeline.config import complete

RESULTS = HOME / published.PUBLISHED


def tables_of(corpus):
    return {path.stem: join_tables([path]) for path in (RESULTS / corpus).glob("*.csv")}


@pytest.mark.parametrize("corpus", [*verdicts.HEADLINE_CORPORA, "ewt", "treebank-sample"])
def test_the_published_verdicts_follow_from_the_published_tables(corpus):
    tables = tables_of(corpus)
    columns = ["claim", "ours", "verdict", "rule"]
    assert verdicts.judge(tables)[columns].equals(tables["verdicts"][columns])


def test_publishing_one_runs_verdicts_keeps_those_of_another(tmp_path, monkeypatch):
    shutil.copytree(RESULTS / "cmudict", tmp_path / published.PUBLISHED / "cmudict")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/cmudict/work/text").mkdir(parents=True)
    (tmp_path / "results/cmudict/work/text/content.sha256").touch()
    of_letters = verdicts.judge({"letters": tables_of("cmudict")["letters"]})
    write_table(of_letters, path := "results/cmudict/verdicts.csv")
    published.publish([path], complete({}))
    text = (published.PUBLISHED / "cmudict/verdicts.md").read_text()
    assert "compression" in text
    assert text == (RESULTS / "cmudict/verdicts.md").read_text()


def swapped(table, column, a, b):
    return table.assign(**{column: table[column].replace({a: b, b: a})})


def behind_nodes(table, gap):
    return table.assign(minus_node=gap, minus_node_low=gap - 0.1, minus_node_high=gap + 0.1)


def like_the_papers(curves):
    return curves.assign(difference=curves["tokens"] - curves["depth"].map({2: 1e7, 3: 5e7}))


@pytest.mark.parametrize(
    ("claim", "change", "verdict"),
    [
        ("Edges beat nodes", lambda t: behind_nodes(t, 5), judging.FAILS),
        ("Nodes lead early", like_the_papers, judging.HOLDS),
        ("Nodes lead early", lambda t: t.assign(difference=t["tokens"] - 2e6), judging.IN_PART),
        (
            "Both estimators agree",
            lambda t: behind_nodes(t, t["estimator"].eq("good-turing") - 0.5),
            judging.IN_PART,
        ),
        ("Add-½ fails for words", lambda t: t.assign(edge=100), judging.FAILS),
        (
            "Mixtures come close to Katz",
            lambda t: t.assign(perplexity=1 + t["model"].eq("edge")),
            judging.FAILS,
        ),
        (
            "Adaptation helps",
            lambda t: t.assign(perplexity=1 + t["adapt"].eq("none")),
            judging.HOLDS,
        ),
        ("The differences are significant", lambda t: t.assign(minus_node_high=9), judging.IN_PART),
        (
            "Time and space are the same",
            lambda t: t.assign(bytes=[1, 2], seconds=[1, 2]),
            judging.FAILS,
        ),
        ("Merging helps", lambda t: swapped(t, "method", "tree", "shared"), judging.FAILS),
        (
            "Merging helps most at small budgets",
            lambda t: t.assign(budget=-t["budget"]),
            judging.FAILS,
        ),
        (
            "5000 nodes come near no budget",
            lambda t: t.assign(accuracy=t["accuracy"] * 9),
            judging.FAILS,
        ),
    ],
)
def test_other_results_would_give_other_verdicts(claim, change, verdict):
    [rule] = [known for known in verdicts.CLAIMS if known.claim == claim]
    table = (tables_of("enwiki") | tables_of("conll2000"))[rule.needs]
    assert rule.judge(table).verdict != verdict
    assert rule.judge(change(table)).verdict == verdict


@pytest.mark.parametrize(
    ("change", "undecided"),
    [
        (lambda t: t[~(t["budget"] > 50)], [False, False, False, True]),
        (lambda t: t[~(t["budget"] < 5000)], [False, True, True, False]),
        (lambda t: t.assign(accuracy=1.0), [True, True, True, False]),
        (lambda t: t.assign(nodes=900), [False, False, False, True]),
    ],
)
def test_a_claim_on_merging_that_the_run_cannot_test_stays_open(change, undecided):
    found = verdicts.judge({"figure3": change(tables_of("conll2000")["figure3"])})
    assert (found["verdict"] == judging.UNCLEAR).tolist() == undecided


def test_verify_notices_a_changed_number_but_not_a_timing(tmp_path):
    source, ours = RESULTS / "ewt/figure3.csv", tmp_path / "figure3.csv"
    assert "is missing" in published.difference(ours, source)
    table = join_tables([source])
    write_table(table.assign(seconds=99), ours)
    assert published.difference(ours, source) is None
    table.loc[3, "accuracy"] += 1e-4
    write_table(table, ours)
    assert "accuracy" in published.difference(ours, source)


@pytest.mark.slow
def test_every_figure_and_table_is_redrawn_from_the_csv_files_alone(tmp_path, monkeypatch):
    made = [f"{name}.{suffix}" for name, exhibit in EXHIBITS.items() for suffix in exhibit.suffixes]
    shutil.copytree(RESULTS, tmp_path / published.PUBLISHED, ignore=shutil.ignore_patterns(*made))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(published, "pages", list)
    published.redraw()
    for path in RESULTS.rglob("*.*"):
        again = published.PUBLISHED / path.relative_to(RESULTS)
        assert again.stat().st_size > 0
        assert path.suffix in (".png", ".pdf") or again.read_bytes() == path.read_bytes()


def test_no_manifest_names_a_local_path():
    manifests = [path.read_text() for path in RESULTS.glob("*/manifest.json")]
    assert len(manifests) == 9
    assert not any('"path"' in text or '"/' in text for text in manifests)


def test_a_grid_of_one_weight_says_nothing_of_whether_the_weight_matters():
    curve = tables_of("an4")["lm_weight"]
    assert len(verdicts.judge({"lm_weight": curve})) == 1
    assert len(verdicts.judge({"lm_weight": curve[curve["change"].isna()]})) == 0
