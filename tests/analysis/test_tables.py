"""What tables and verdicts say of a user's own corpus, methods and sweeps."""

import json

import pandas as pd
import pytest
from made_up import own, own_table1, published, sweep

from edgemix.analysis import verdicts
from edgemix.analysis.chunks import figure3
from edgemix.analysis.common.tables import Table
from edgemix.analysis.exhibits import corpora_of
from edgemix.analysis.folder import TABLE, render
from edgemix.analysis.text import comparison, table1
from edgemix.analysis.text import sweep as sweep_exhibit
from edgemix.base.tidy import write_table


def test_words_that_look_like_markup_stay_words():
    table = Table("50 % of", ["word"], [["$x_1$"], ["<b>"], ["a|b"]])
    assert table.markdown().endswith("| \\$x_1\\$ |\n| \\<b\\> |\n| a\\|b |\n")
    assert r"\$x\_1\$" in table.latex()
    assert r"\textless{}b\textgreater{}" in table.latex()
    assert "50 \\% of" in table.latex()


def test_table_1_shows_a_users_estimator_and_baseline_with_their_intervals():
    mine, built_in = table1.tabulate(own_table1())
    assert "my_discount estimator, prior 0.5, split by sentence, seed 1." in mine.caption
    assert "Good-Turing estimator, prior 0.5, escape rule interpolate," in built_in.caption
    assert mine.header == [
        "Model",
        "Perplexity",
        "Bits",
        "Minus node",
        "Minus Katz",
        "Minus uni_gram",
    ]
    assert mine.rows[-1] == [
        "uni_gram, order 1",
        "640.00",
        "9.322",
        "",
        "+474.77 [+460.00, +490.00]",
        "",
    ]
    assert mine.rows[3][-1] == "-471.13 [-480.13, -462.13]"


def test_a_users_names_survive_the_csv_file_and_are_escaped_in_each_format(tmp_path):
    write_table(own_table1(baseline="007", estimator="_my_"), path := tmp_path / "table1.csv")
    render(path, TABLE)
    markdown, latex, html = (path.with_suffix(f".{suffix}").read_text() for suffix in TABLE)
    assert "\\_my\\_ estimator" in markdown
    assert "\\_my\\_ estimator" in latex
    assert ">007, order 1<" in html


def test_the_comparisons_table_shows_a_users_baseline():
    table = published("ptb", "comparison")
    [made] = comparison.tabulate(pd.concat([table, table[3:4].assign(model="nltk")]))
    assert made.rows[-1] == ["nltk", "4", "141.19", "+0.0 %", ""]


def test_joined_priors_get_a_table_each():
    tables = table1.tabulate(pd.concat([own("table1"), own("table1").assign(prior=0.1)]))
    assert [len(table.rows) for table in tables] == [8] * 4


def test_the_caption_says_what_unknown_words_do():
    def caption(**columns):
        return table1.tabulate(own_table1().assign(**columns))[0].caption

    assert "count as unknown" not in caption()
    assert "Warning" not in caption()
    assert "seen only once" in caption(min_count=2)
    assert "inflate the perplexity" in caption(train_unknown_rate=0.0)
    assert "says little" in caption(unknown_rate=0.6, train_unknown_rate=0.6)


@pytest.mark.parametrize(
    ("module", "corpus", "name"),
    [(table1, "ptb", "table1"), (figure3, "ewt", "figure3"), (verdicts, "ptb", "verdicts")],
)
def test_the_papers_numbers_are_left_out_for_a_users_corpus(module, corpus, name):
    table = published(corpus, name)
    assert "Paper" in module.tabulate(table)[0].header
    mine = module.tabulate(table.assign(corpus="mine"))[0]
    assert "Paper" not in mine.header
    assert {len(row) for row in mine.rows} == {len(mine.header)}


@pytest.mark.parametrize(
    ("corpus", "entry", "is_shown"),
    [
        ("mine", {"beside_papers": True}, True),
        ("ptb", {"beside_papers": False}, False),
        ("ptb", {"path": "ptb.whl"}, True),  # as release 0.1.0 wrote them
        ("nab", {"path": "my-notes.txt"}, False),
        ("ptb", None, True),
        ("mine", None, False),
    ],
)
def test_a_folder_says_whether_the_papers_numbers_are_shown(tmp_path, corpus, entry, is_shown):
    write_table(published("ptb", "table1").assign(corpus=corpus), path := tmp_path / "table1.csv")
    if entry:
        (tmp_path / "manifest.json").write_text(
            json.dumps({"config": {"corpora": {corpus: entry}}})
        )
    render(path, TABLE)
    assert ("| Paper |" in path.with_suffix(".md").read_text()) == is_shown


def test_a_sweep_gives_the_mean_and_deviation_and_each_seeds_winner():
    means, winners = sweep_exhibit.tabulate(sweep(priors=(0.1, 0.5)))
    assert means.header[:3] == ["Setting", "Model", "Frozen"]
    assert ["any", "uni_gram, order 1", "642.00 ± 1.00", "", ""] in means.rows
    assert len(means.rows) == 3 + 2 * 2 * 2
    edges = [row[2] for row in means.rows if row[1] == "my_discount, edges"]
    assert edges == ["174.87 ± 1.00", "170.87 ± 1.00"]
    assert [row[-1] for row in winners.rows] == ["edges", "too close to tell", "nodes"] * 4
    assert winners.caption.startswith("Edges beat nodes in 4 of 12 runs")
    assert "U+" not in means.latex()


def test_a_swept_escape_rule_does_not_count_a_users_estimator_twice():
    both = pd.concat([sweep(), sweep().replace({"escape": {"interpolate": "backoff"}})])
    means, winners = sweep_exhibit.tabulate(both)
    assert [row[1] for row in winners.rows].count("my_discount") == 3
    assert all(row[2].endswith("± 1.00") for row in means.rows)


def test_a_sweep_of_one_seed_has_no_spread():
    means, _ = sweep_exhibit.tabulate(sweep().query("seed == 1"))
    assert means.rows[0][:2] == ["Katz back-off 3-gram", "166.23"]


def test_a_sweep_is_made_only_on_request():
    assert corpora_of("sweep", {"text": ["ptb"]}) == []
    assert corpora_of("table1", {"text": ["ptb"]}) == ["ptb"]


def test_a_users_rows_change_no_verdict():
    tables = {"table1": own_table1(), "figure4": own("figure4")}
    built_in = {name: own(name).query("estimator == 'good-turing'") for name in tables}
    is_mine = tables["table1"]["estimator"].ne("good-turing") & tables["table1"]["model"].eq("edge")
    tables["table1"].loc[is_mine, "perplexity"] = 9999
    judged = verdicts.judge(tables)
    assert judged.equals(verdicts.judge(built_in))
    assert judged.set_index("claim")["verdict"]["Edges beat nodes"] == "holds"


def test_a_run_with_only_a_users_estimator_has_no_verdicts_and_says_why(tmp_path):
    tables = {name: own(name).query("estimator != 'good-turing'") for name in ("table1", "figure4")}
    write_table(verdicts.judge(tables), path := tmp_path / "verdicts.csv")
    render(path, TABLE)
    for suffix in TABLE:
        assert "only the built-in estimators" in path.with_suffix(f".{suffix}").read_text()
