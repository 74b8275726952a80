"""Nothing that a user gives is dropped or changed in silence."""

import io
import json
import os
import shlex
import subprocess
import sys
import tarfile
import tracemalloc

import pandas as pd
import pytest
from support import HOME, markov_text

import edgemix
from edgemix import EdgemixError, EdgemixWarning
from edgemix.analysis.chunks import graphs
from edgemix.analysis.common.tables import Table
from edgemix.base.tidy import join_tables, write_table
from edgemix.corpus.io.archives import members, zstd
from edgemix.corpus.io.html_text import strip_html

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")
LINES = ['Owls hunt, "quietly" & late.', "Owls sleep."]
TABLE = pd.DataFrame({"id": [1, 2], "body": LINES})
JSONL = TABLE.to_json(orient="records", lines=True)
ESCAPED = "\n".join(LINES).replace("&", "&amp;")
FORMS = {
    "csv": (TABLE.to_csv(index=False), {"column": "body"}),
    "csv, joined": (
        "\ufeff".join(TABLE[n : n + 1].to_csv(index=False, sep=";") for n in (0, 1)),
        {"format": "csv", "column": "body"},
    ),
    "jsonl": (JSONL.replace("body", "text"), {"format": "jsonl"}),
    "jsonl, by its column": (JSONL, {"column": "body"}),
    "json": (TABLE.to_json(orient="records", indent=1), {"column": "BODY"}),
    "wiki": (f'<doc id="1">\nOwl\n\n{ESCAPED}\n</doc>\n', {"format": "wikiextractor"}),
    "wiki json": (json.dumps({"title": "Owl", "text": ESCAPED}), {"format": "wikiextractor"}),
    "html": (
        f"<html><style>p {{}}</style><!-- <p>no -->\n<p\nid='>'>{ESCAPED}",
        {"strip_html": True},
    ),
}


@pytest.fixture(scope="module")
def model():
    return edgemix.train(LINES)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_its_text_unless_it_is_called_plain(form, model, tmp_path):
    text, options = FORMS[form]
    (path := tmp_path / "data [1]*").write_bytes(zstd.compress(text.encode()))
    assert model.perplexity(path, **options) == model.perplexity(LINES)
    assert edgemix.train(path, **options).words == model.words
    assert edgemix.train(path, format="plain").words != model.words


@pytest.mark.slow
def test_the_commands_take_formats_and_word_lists(tmp_path):
    (tmp_path / "data").write_text(JSONL)
    (tmp_path / "words").write_text("<eps> 0\nOwls 1\n<UNK> 2\n#0 3\n<s> 4\n")
    options = ["--format=jsonl", "--column=body", "--words", tmp_path / "words"]
    command = [sys.executable, "-m", "edgemix", "train", "data", "-o", "model", *options]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert edgemix.load(tmp_path / "model").words == ("<unk>", "</s>", "Owls")


def test_html_keeps_its_text_whole():
    assert strip_html("w<b>or</b>d <unk> 1 < 2 <script>x<y</script>a<b").split() == [
        "word",
        "<unk>",
        "1",
        "<",
        "2",
        "a<b",
    ]


@pytest.mark.parametrize("options", [{}, {"tokenized": True}, {"paragraphs": True}])
def test_an_empty_hypothesis_gets_its_score(options, tmp_path):
    model, hypotheses = edgemix.train(LINES, **options), ["", "Owls", " ", "<s> </s>", "hunt\n", ""]
    expected = pytest.approx(list(map(model.sentence_log_probability, hypotheses)))
    (path := tmp_path / "nbest").write_text("\nOwls\n \n<s> </s>\nhunt\n\n")
    texts = [hypotheses, [line.split() for line in hypotheses], *[path] * ("tokenized" in options)]
    for text in texts:
        assert [sum(scored.log_probabilities) for scored in model.score(text)] == expected
    if not options:
        with pytest.warns(EdgemixWarning, match="blank lines get no score"):
            assert len(list(model.score(path))) == 2


def test_what_is_no_text_is_refused(model):
    takers = [
        edgemix.train,
        edgemix.compare,
        model.perplexity,
        model.learn,
        lambda text: list(model.score(text)),
    ]
    for take in takers:
        for text, message in [
            ("", "empty"),
            (TABLE, "one column"),
            ({"a": LINES}, "one column"),
            (b"a", "a path"),
        ]:
            with pytest.raises(EdgemixError, match=message):
                take(text)
    for take in (
        model.predict,
        model.sentence_log_probability,
        lambda t: edgemix.train(LINES, vocabulary=t),
    ):
        with pytest.raises(EdgemixError, match="one column"):
            take(TABLE)
    for take in (edgemix.load, model.save, edgemix.Chunker.load):
        with pytest.raises(EdgemixError, match="empty"):
            take("")
    assert model.perplexity(TABLE, column="body") == model.perplexity(TABLE["body"])


def test_a_context_may_end_in_a_stop(model):
    expected = next(model.score(["Owls sleep."])).log_probabilities[-1]
    assert model.log_probability("</s>", "Owls sleep.") == pytest.approx(expected)
    assert model.log_probability("\xad") == model.log_probability("<unk>")


def tar_of(*entries):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", format=tarfile.GNU_FORMAT) as tar:
        for name, kind, value in entries:
            entry = tarfile.TarInfo(name)
            entry.type, entry.linkname, entry.size = (
                kind,
                value,
                len(value) * (kind == tarfile.REGTYPE),
            )
            tar.addfile(entry, io.BytesIO(value.encode()))
    return buffer.getvalue()


def test_links_in_a_tar_are_read_and_a_cut_one_is_refused(tmp_path):
    def read(data):
        (tmp_path / "tar").write_bytes(data)
        return [member.stream.read() for member in members(tmp_path / "tar")]

    whole = tar_of(
        ("a", tarfile.REGTYPE, "x"), ("b", tarfile.LNKTYPE, "a"), ("d/c", tarfile.SYMTYPE, "../b")
    )
    assert read(whole) == [b"x"] * 3
    for damaged in (
        whole[:1024],
        whole[:1100],
        whole[:1030] + b"?" + whole[1031:],
        whole * 2,
        zstd.compress(whole)[:-4],
    ):
        with pytest.raises(EdgemixError, match="cut short"):
            read(damaged)


@pytest.mark.parametrize(("unit", "options"), [(b"ab", {}), (b"a,", {"tokenized": True})])
def test_an_endless_word_is_refused_at_the_limit(unit, options, tmp_path):
    (tmp_path / "text").write_bytes(b"fine\n" + unit * 50_000_000)
    edgemix.train(LINES, **options)
    tracemalloc.start()
    with pytest.raises(EdgemixError, match="line 2: a word of more than"):
        edgemix.train(tmp_path / "text", format="plain", **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6


def test_words_stay_words_in_csv_latex_and_figures(tmp_path):
    table = pd.DataFrame({"word": ["=1+1", "'=x", "-", "@a"], "before": ["007", "1e3", "-1", "2"]})
    write_table(table, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1] == "'=1+1,007"
    assert join_tables([tmp_path / "t.csv"]).to_dict() == table.to_dict()
    assert "é \\ifdefined\\Umathchar 猫\\else{[}U+732B]" in Table("é 猫", ["a"], [["b"]]).latex()
    arcs = join_tables([HOME / "results/published/ewt/graphs.csv"])[:3].assign(word="\U000f0fff")
    with pytest.warns(EdgemixWarning, match="no installed font"):
        assert "[U+F0FFF]" in [text.get_text() for text in graphs.draw(arcs).axes[0].texts]


@pytest.mark.slow
def test_make_keeps_every_config_and_results_follow_content(tmp_path):
    name, target = "{a} [b]*: 1.txt", "results/a-b-1/coverage.csv"
    (tmp_path / "config").mkdir()
    (tmp_path / "config/local.yaml").write_text("cuts: [{vocabulary: 9, depth: 2}]\nseed: 1\n")
    (tmp_path / "mine.yaml").write_text(
        "cuts: [{vocabulary: 7, depth: 2}] # é\n", encoding="utf-16"
    )
    command = [
        "make",
        "-f",
        HOME / "Makefile",
        "INSTALLED=",
        f"BIN={shlex.quote(os.path.dirname(sys.executable))}",
    ]
    command += [f"TEXT={name}", f"ARGS={target} --configfile mine.yaml --config seed=5"]
    sizes = []
    for count in (100, 300):
        (tmp_path / name).write_text(markov_text(count))
        os.utime(tmp_path / name, (1e9 - count, 1e9 - count))
        subprocess.run(command, cwd=tmp_path, check=True)
        row = pd.read_csv(tmp_path / target).iloc[0]
        assert row["vocabulary"] == 7
        sizes.append(row["train_tokens"])
    assert sizes[1] > 2 * sizes[0]
