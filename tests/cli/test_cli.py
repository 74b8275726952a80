import json
import os
import pty
import shutil
import signal
import subprocess
import sys

import pytest
from support import DATA, EXAMPLES, markov_text

import edgemix

pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
COMMAND = [sys.executable, "-m", "edgemix"]
STORY, MORE, CHUNKS = (EXAMPLES / f"{name}.txt" for name in ("story", "more", "chunks"))
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def run(*arguments, stdin="", **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, input=stdin, text=True, **PIPES | options)


def output(*arguments, stdin=""):
    result = run(*arguments, stdin=stdin)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture
def model(tmp_path):
    edgemix.train(STORY).save(tmp_path / "my modèle")
    return tmp_path / "my modèle"


def test_help_and_import_load_nothing_heavy():
    probe = "import sys, edgemix.cli.main; edgemix.cli.arguments.parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", probe], text=True).split()
    assert "edgemix.cli.arguments" in loaded
    assert not {"numpy", "numba", "pandas", "snakemake"} & set(loaded)


@pytest.mark.slow
def test_the_commands_give_what_the_library_gives(tmp_path):
    path, library = tmp_path / "model", edgemix.train(STORY, depth=3, vocabulary=30)
    output("train", "-", "-o", path, "--depth=3", "--vocabulary=30", stdin=STORY.read_text())
    measured = json.loads(output("perplexity", path, MORE, "--adapt=all", "--json"))
    assert measured == vars(library.perplexity(MORE, "all"))
    scores = [json.loads(line) for line in output("score", path, MORE, "--json").splitlines()]
    expected = [sum(sentence.log_probabilities) for sentence in library.score(MORE)]
    assert [row["log_probability"] for row in scores] == pytest.approx(expected)
    assert output("predict", path, "--top=1", "the").split()[1] == library.predict("the")[0][0]
    assert json.loads(output("sample", path, "-n2", "--seed=5", "--json")) == library.sample(
        2, seed=5
    )
    assert output("explain", path, "The ferry leaves.").startswith("weight\tP(.)\t")
    assert f"unknown\t{library.learn(MORE).unknown}\n" in output("update", path, MORE)
    assert edgemix.load(path).perplexity(STORY) == library.perplexity(STORY)


@pytest.mark.slow
def test_chunk_commands(tmp_path):
    path = tmp_path / "chunker"
    output("chunk", "train", CHUNKS, "-o", path, "--labels=bio")
    assert json.loads(output("chunk", "evaluate", path, CHUNKS, "--json"))["f1"] > 0.9
    tagged = output("chunk", "tag", path, "-", stdin="-DOCSTART- -X-\n\nA\tDT\r\nboat NN\nis VBZ")
    assert tagged == "-DOCSTART- -X-\n\nA\tDT\tB-NP\nboat NN I-NP\nis VBZ O\n"


MISTAKES = [
    (["train", "latin.txt", "-o", "out"], "latin.txt, line 2: not valid UTF-8; name its"),
    (["train", "latin.txt", "-o", "latin.txt"], "is an input too"),
    (["train", ".", "-o", "latin.txt"], "is an input too"),
    (["train", STORY, "-o", "out", "--encoding=idna"], "unknown encoding"),
    (["chunk", "train", CHUNKS, "-o", "out", "--period=5"], "only for --model shared"),
    (["train", STORY, "-o", "no/folder"], "its folder does not exist"),
    (["train", "-", "-o", "out"], "the text has no words"),
    (["train", STORY, "-o", "out", "--depth=two"], "neither a number nor"),
    (["perplexity", STORY, STORY], "not an edgemix model or an ARPA file"),
    (["update", "katz.model", STORY], "cannot learn more"),
    (["chunk", "train", STORY, "-o", "out"], "story.txt, line "),
]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["train", "missing.txt", "-o", "out"], "missing.txt does not exist"),
        *(pytest.param(*mistake, marks=pytest.mark.slow) for mistake in MISTAKES),
    ],
)
def test_a_mistake_is_one_line(tmp_path, arguments, message):
    (tmp_path / "latin.txt").write_bytes("fine\ncafé\n".encode("cp1252"))
    shutil.copy(DATA / "v1/katz.model", tmp_path)
    result = run(*arguments, cwd=tmp_path)
    assert result.returncode in (1, 2)
    assert result.stderr.startswith("edgemix: error: ")
    assert message in result.stderr
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert {path.name for path in tmp_path.iterdir()} == {"latin.txt", "katz.model"}


@pytest.mark.slow
def test_a_closed_pipe_is_silent(model, tmp_path):
    (tmp_path / "long.txt").write_text(markov_text(20_000))
    with subprocess.Popen([*COMMAND, "score", model, tmp_path / "long.txt"], **PIPES) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.slow
def test_ctrl_c_leaves_the_model_whole(model):
    before = model.read_bytes()
    command = [*COMMAND, "update", model, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, **PIPES) as process:
        process.stdin.write(b"the ferry\n" * 100_000)  # more than a pipe holds, so it is reading
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
    assert model.read_bytes() == before
    assert list(model.parent.iterdir()) == [model]


@pytest.mark.slow
def test_progress_is_shown_on_a_terminal_alone(model):
    assert run("perplexity", model, MORE).stderr == ""
    ours, theirs = pty.openpty()
    run(
        "perplexity",
        model,
        MORE,
        stderr=theirs,
        env=os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "24"},
    )
    os.close(theirs)
    assert b"scoring" in os.read(ours, 4096)
    os.close(ours)


@pytest.mark.slow
def test_compiled_code_is_cached_outside_the_package(tmp_path):
    probe = (
        "from edgemix.mixture.formulas.odds import mix; "
        "mix(1., 1., 1.); print(len(mix.stats.cache_hits))"
    )
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    hits = [subprocess.check_output([sys.executable, "-c", probe], env=env) for _ in range(2)]
    assert list(map(int, hits)) == [0, 1]
    assert list(tmp_path.glob("edgemix/**/*.nbi"))


def test_sample_prints_each_sentence_as_it_is_drawn(model):
    command = [*COMMAND, "sample", model, "-n", str(10**12), "--seed", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().split() == edgemix.load(model).sample(seed=1)[0]
        process.stdout.close()
        assert process.wait(60) == 141
