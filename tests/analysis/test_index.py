"""The page of a run's results, and the command that redraws them."""

import base64
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pandas as pd
import pytest
from made_up import PUBLISHED, own_table1, published

import edgemix
from edgemix import EdgemixError, EdgemixWarning
from edgemix.analysis.folder import TABLE, render
from edgemix.analysis.index import write_index
from edgemix.base.tidy import write_table
from edgemix.cli.arguments import parser
from edgemix.cli.workflow import figures


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.targets, self.ids, self.text = set(), set(), set(), ""
        self.sources, self.files = [], set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.targets |= {value for name, value in attributes if name == "href"}
        self.sources += [value for name, value in attributes if name == "src"]
        self.ids |= {f"#{value}" for name, value in attributes if name == "id"}

    def handle_data(self, data):
        self.text += data
        self.files |= {data} if self.lasttag == "code" and "/" in data else set()


def run_with(folder, **tables):
    for corpus, name in tables.items():
        (folder / corpus).mkdir(parents=True)
        shutil.copy(PUBLISHED / corpus / f"{name}.csv", folder / corpus)
    return folder


def command(*arguments):
    figures(parser().parse_args(["figures", *map(str, arguments)]))


def test_the_page_shows_or_links_every_file_and_needs_nothing_else(tmp_path):
    shutil.copytree(PUBLISHED / "ptb", tmp_path / "ptb")
    page = Page(write_index(tmp_path))
    files = {f"ptb/{path.name}" for path in (tmp_path / "ptb").iterdir() if path.suffix != ".html"}
    assert page.files == files
    assert page.targets <= page.ids  # It links to no other file.
    assert page.text.index("Edges beat nodes") < page.text.index("Katz back-off 3-gram")
    assert not page.tags & {"script", "link"}
    carried = {base64.b64decode(own.removeprefix("data:image/png;base64,")) for own in page.sources}
    assert carried == {path.read_bytes() for path in tmp_path.glob("ptb/*.png")}


def test_the_page_opens_with_what_came_out_and_has_the_main_experiments_first(tmp_path):
    for corpus in ("aishell", "ewt", "ptb", "reviews"):
        shutil.copytree(PUBLISHED / corpus, tmp_path / corpus)
    opening, _, rest = Page(write_index(tmp_path)).text.partition("Corpora")
    assert "Pereira and Singer (1999) were run on reviews and ptb." in opening
    ours = published("reviews", "verdicts")["ours"][0]
    assert f"“Edges beat nodes” held on reviews ({ours})" in opening
    assert re.findall(r"^(\w+): [A-Z]", rest, re.MULTILINE)[:4] == [
        "reviews",
        "ptb",
        "ewt",
        "aishell",
    ]
    assert "ptb: Wall Street Journal text" in rest
    assert "trains on 929,589 tokens" in rest


def test_the_page_holds_no_word_of_a_text(tmp_path):
    shutil.copytree(PUBLISHED / "ptb", tmp_path / "ptb")
    for name in ("edges", "word_classes"):
        write_table(published("ptb", name).assign(word="secret"), tmp_path / f"ptb/{name}.csv")
    (tmp_path / "ptb/split").mkdir()
    (tmp_path / "ptb/split/train.txt").write_text("secret")
    assert "secret" not in write_index(tmp_path).read_text()


def test_the_page_of_a_run_leaves_out_what_earlier_runs_left(tmp_path):
    shutil.copytree(PUBLISHED / "ptb", tmp_path / "ptb")
    shutil.copytree(PUBLISHED / "ewt", tmp_path / "ewt")
    page = Page(write_index(tmp_path, [tmp_path / "ptb/figure4.csv", tmp_path / "ptb/figure4.png"]))
    assert page.files == {"ptb/figure4.csv", "ptb/figure4.png", "ptb/manifest.json"}


def test_names_are_text_and_never_markup(tmp_path):
    corpus, model = '<i> "a" & #é?%20', "<u>x</u>"
    (place := tmp_path / corpus).mkdir()
    write_table(own_table1(model, estimator="<s>").assign(corpus=corpus), place / "table1.csv")
    render(place / "table1.csv", TABLE)
    page = Page(write_index(tmp_path))
    assert not page.tags & {"i", "u", "s"}
    assert all(name in page.text for name in (corpus, model, "<s>"))
    assert len(page.files) == 3
    assert all((tmp_path / name).is_file() for name in page.files)
    assert page.targets <= page.ids


def test_someone_elses_page_is_not_replaced(tmp_path):
    (run_with(tmp_path, ptb="table1") / "index.html").write_text("my home page")
    with pytest.warns(EdgemixWarning, match="left alone"):
        assert write_index(tmp_path).read_text() == "my home page"


@pytest.mark.slow
def test_edgemix_figures_redraws_a_folder_and_its_page(tmp_path):
    folder = run_with(tmp_path / "results", ewt="figure3") / "ewt"
    subprocess.run([sys.executable, "-m", "edgemix", "figures"], cwd=tmp_path, check=True)
    assert (folder / "figure3.md").read_text() == (PUBLISHED / "ewt/figure3.md").read_text()
    assert "ewt/figure3.png" in Page(folder.parent / "index.html").files
    assert (folder / "figure3.png").stat().st_size > 0


def test_redrawing_one_corpus_updates_the_page_above_it_but_makes_none(tmp_path):
    command(run_with(tmp_path, ptb="tuning") / "ptb")
    assert not (tmp_path / "index.html").exists()
    command(tmp_path)
    command(run_with(tmp_path, reviews="classes") / "reviews")
    assert {"ptb/tuning.md", "reviews/classes.md"} <= Page(tmp_path / "index.html").files


def test_options_write_copies_and_leave_the_run_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_with(tmp_path / "results", ptb="comparison", reviews="comparison")
    command("--width", 3, "--grey", "--format", "svg", "--corpus", "ptb")
    command("--together", "--format", "svg", "--name", "comparison", "-o", "thesis/figures")
    written = capsys.readouterr().out.split()
    assert written == ["figures/ptb/comparison.svg", "thesis/figures/comparison.svg"]
    one, both = ((tmp_path / path).read_text() for path in written)
    assert 'width="216pt"' in one
    assert "#0072b2" in both
    assert "#0072b2" not in one
    assert "on ptb" in both
    assert "on reviews" in both
    assert {path.suffix for path in tmp_path.glob("results/*/*")} == {".csv"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--format gif", "svg"),
        ("--name figure9", "figure4"),
        ("--corpus pbt", "ptb"),
        ("--width 0", "inches"),
    ],
)
def test_a_wrong_option_writes_nothing(options, cause, tmp_path):
    with pytest.raises(EdgemixError, match=cause):
        command(PUBLISHED, "-o", tmp_path / "out", *options.split())
    assert not (tmp_path / "out").exists()


def test_several_runs_gain_a_column_and_a_line_each(tmp_path):
    first, second = (run_with(tmp_path / name / "results", ptb="figure4") for name in "ab")
    table = published("ptb", "figure4")
    write_table(table.assign(difference=-table["difference"]), second / "ptb/figure4.csv")
    runs = edgemix.results(first, run_with(second, ewt="figure3"))
    joined = runs.table("ptb", "figure4")
    assert list(joined) == ["run", *table]
    assert joined.groupby("run")["difference"].min().gt(0).to_dict() == {
        "a/results": True,
        "b/results": False,
    }
    assert set(runs.table("ewt", "figure3")["run"]) == {"b/results"}
    assert [text.get_text() for text in runs.figure("ptb", "figure4").legends[0].texts][::2] == [
        "Witten-Bell, run a/results",
        "Witten-Bell, run b/results",
    ]
    pd.testing.assert_frame_equal(edgemix.results(folder=first).table("ptb", "figure4"), table)
    with pytest.raises(EdgemixError, match="twice"):
        edgemix.results(first, first)


def test_runs_get_a_part_each_of_any_other_figure(tmp_path):
    runs = edgemix.results(*(run_with(tmp_path / name, an4="lm_weight") for name in "ab"))
    titles = [part.get_suptitle() for part in runs.figure("an4", "lm_weight").subfigs]
    assert [title[-7:] for title in titles] == ["(run a)", "(run b)"]
