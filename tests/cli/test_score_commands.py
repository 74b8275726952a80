"""`score --per item` and `surprisal`, and advice that fits its command."""

import csv
import json
import subprocess
import sys

import pandas as pd
import pytest
from support import EXAMPLES

import edgemix
from edgemix.cli import main
from edgemix.cli.arguments import parser
from edgemix.corpus.io import records

pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
TEXTS = ["The ferry leaves. It rains.\nThe dog waits.", None, '"NA" sum, null']


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trained = edgemix.train(EXAMPLES / "story.txt")
    trained.save("model")
    return trained


@pytest.fixture
def command(capsys):
    """Run a command in this process, and give its status and both outputs."""
    return lambda line: (main._run(parser().parse_args(line.split())), *capsys.readouterr())


def test_a_record_keeps_its_fields_beside_its_score(model, command, tmp_path):
    given = [{"id": [n], "text": text, "tokens": "\ud83d"} for n, text in enumerate(TEXTS)]
    (tmp_path / "data").write_text("".join(json.dumps(row) + "\n" for row in given))
    printed = command("score model data --format jsonl --per item --json")[1]
    expected = list(model.score(TEXTS, per="item"))
    for line, row, item in zip(printed.splitlines(), given, expected, strict=True):
        assert json.loads(line) == {
            "id": row["id"],
            "text": row["text"],
            "input_tokens": row["tokens"],
            "log_probability": item.log_probability,
            "perplexity": item.perplexity,
            "tokens": len(item.words),
            "unknown": sum(item.unknown),
        }
    lines = command("score model data --format jsonl --per item")[1].splitlines()
    assert [float(line.split("\t")[1]) for line in lines] == pytest.approx(
        [item.perplexity for item in expected], rel=1e-5
    )
    assert command("score model data --column text --per item --words")[1].count("\n\n") == 3


@pytest.mark.parametrize(("name", "delimiter"), [("o.csv", ","), ("o.tsv.gz", "\t")])
@pytest.mark.parametrize("by", ["word", "token"])
def test_the_surprisal_file_is_the_librarys_table(model, command, name, delimiter, by):
    pd.DataFrame({"condition": list("abc"), "text": TEXTS}).to_csv("stimuli", index=False)
    assert command(f"surprisal model stimuli --format csv --by {by} -o {name}")[0] == 0
    written = pd.read_csv(name, sep=delimiter, keep_default_na=False)
    pd.testing.assert_frame_equal(written.drop(columns="condition"), model.surprisal(TEXTS, by))
    assert list(written.condition) == ["abc"[item] for item in written["item"]]


def test_fields_come_out_as_they_went_in(model, command, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_CHARACTERS_AT_ONCE", 1)
    lines = [
        '{"text": "the", "n": 1.10, "big": 12345678901234567890123, "x": [1e400, {"y": null}]}',
        '{"text": "dog", "n": 2, "late": true}',
    ]
    (tmp_path / "d.jsonl").write_text("\n".join(lines))
    printed = command("score model d.jsonl --per item --json")[1].splitlines()
    assert [own.partition(', "log_prob')[0] + "}" for own in printed] == lines
    rows = list(csv.reader(command("surprisal model d.jsonl")[1].splitlines()))
    assert [row[5:] for row in rows] == [
        ["n", "big", "x", "late"],
        ["1.10", "12345678901234567890123", '[1e400, {"y": null}]', ""],
        ["2", "", "", "true"],
    ]


def test_only_formulas_are_guarded(model, command, tmp_path):
    formulas = ["=1+1", "@SUM(A1)", "-2+3", "+cmd|x", "\t=1", "=\n1"]
    others = ["-0.50", "+3", "-1e-05", "-0,5", "007", "-", "'=1", 'a "b", c', "NA", " x "]
    with (tmp_path / "t.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["text", "=name"], *(["=x", v] for v in formulas + others)])
    assert command("surprisal model t.csv -o out.csv")[0] == 0
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["word"] for row in rows} == {"'=x"}
    assert [row["'=name"] for row in rows] == [f"'{own}" for own in formulas] + others


def test_a_table_of_regions_gains_two_columns(model, command, tmp_path):
    lines = ["item,cond,zone,word", "01,a,10,waits.", "01,b,9,The", "01,a,9,The"]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    printed = command("surprisal model t.csv --column word --item item,cond --position zone")[1]
    the, waits = model.surprisal(["The waits."]).bits
    ends = ["bits,unknown", *(f"{bits:.9g},False" for bits in (waits, the, the))]
    assert printed.splitlines() == list(map(",".join, zip(lines, ends, strict=True)))


def test_a_bad_record_has_empty_scores(model, command, tmp_path):
    rows = [{"id": n, "text": text} for n, text in enumerate(["the", "dog \ud83d", "sea"])]
    (tmp_path / "d.jsonl").write_text("\n".join(map(json.dumps, rows)))
    bad = json.loads(command("score model d.jsonl --per item --json")[1].splitlines()[1])
    assert bad == rows[1] | {"log_probability": None, "perplexity": None, "tokens": 0, "unknown": 0}
    assert command("score model d.jsonl --per item")[1].split("\n")[1] == "\t\t"
    assert command("score model d.jsonl")[1].split("\n")[1] == "\t"
    assert command("surprisal model d.jsonl")[1].split("\n")[2] == "1,0,,,False,1"


def test_rows_are_written_before_the_text_ends(model, command, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_CHARACTERS_AT_ONCE", 100)
    (tmp_path / "t.csv").write_text("id,text\n" + "1,The dog waits.\n" * 500 + '2,"never closed')
    status, printed, _ = command("surprisal model t.csv")
    assert (status, printed.count("\n") > 500) == (1, True)
    before = set(tmp_path.iterdir())
    assert command("surprisal model t.csv -o out.csv")[0] == 1
    assert set(tmp_path.iterdir()) == before


def test_predict_completes_a_word(model, command):
    assert command("predict model The ferry --prefix wa --top 1")[1].endswith("\twaits\n")
    assert command("predict model The ferry --prefix zz") == (0, "", "")


def test_an_output_never_replaces_an_input(model, command, tmp_path):
    (tmp_path / "texts").mkdir()
    (tmp_path / "kept").write_text("the sea\n")
    (tmp_path / "texts/link").symlink_to(tmp_path / "kept")
    for line in (
        "surprisal model kept -o model",
        "train texts -o kept",
        "train texts -o texts/link",
    ):
        assert "is an input too" in command(line)[2]
    assert "ends in .csv" in command("surprisal model kept -o out.xlsx")[2]
    assert command("surprisal model kept")[1].startswith(
        "item,position,word,bits,unknown\n0,0,the,"
    )
    with pytest.warns(edgemix.EdgemixWarning, match="will be an input"):
        command("train texts -o texts/new")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("train a -o b", "--depth or --vocabulary"),
        ("perplexity a b --adapt all", "--adapt"),
        ("score a b", "smaller model"),
        ("chunk train a -o b", "--nodes"),
        ("speech transcribe a b", "--threads"),
        ("figures a", "larger machine"),
    ],
)
def test_advice_on_memory_fits_the_command(command, monkeypatch, line, advice):
    def exhausted(_):
        raise MemoryError

    monkeypatch.setattr(main, "import_module", exhausted)
    status, _, message = command(line)
    assert (status, advice in message, "--depth" in message) == (1, True, "train" in line)


@pytest.mark.slow
def test_a_pipe_gets_one_answer_for_each_line_as_it_arrives(model):
    line = [sys.executable, "-m", "edgemix", "score", "model", "-", "--per=item", "--json"]
    with subprocess.Popen(
        line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as process:
        for text in ("the ferry", "", "The dog waits. The ferry leaves."):
            process.stdin.write(f"{text}\n".encode())
            assert json.loads(process.stdout.readline())["text"] == text
        assert process.communicate()[0] == b""


@pytest.mark.slow
def test_standard_input_is_an_input_too(tmp_path):
    (path := tmp_path / "text").write_text("the sea\n")
    with path.open() as file:
        line = [sys.executable, "-m", "edgemix", "train", "-", "-o", path]
        assert b"an input too" in subprocess.run(line, stdin=file, capture_output=True).stderr
    assert path.read_text() == "the sea\n"
