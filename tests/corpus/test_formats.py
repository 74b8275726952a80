"""A file is read by its name and its start, and its markup is never learned as words."""

import json
import stat
import sys
import tarfile
import textwrap
import zipfile

import pandas as pd
import pytest
from support import DATA, HOME
from test_inputs import tar_of

import edgemix
from edgemix import EdgemixError

pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
LINES = ["Owls hunt mice & voles .", "They sleep by day ."]
TABLE = pd.DataFrame({"id": [1, 2], "text": LINES})
ONE, TWO = (line.replace("&", "&amp;").replace(" ", "\n", 1) for line in LINES)


def each_word(row, opening="", closing="\n"):
    sentences = ([row.format(n, w) for n, w in enumerate(line.split(), 1)] for line in LINES)
    return "".join(opening + "".join(rows) + closing for rows in sentences)


SAVED = {
    "a.csv": TABLE.to_csv(index=False),
    "a.TSV": TABLE.to_csv(sep="\t"),
    "a.jsonl": TABLE.to_json(orient="records", lines=True),
    "a.json": json.dumps(LINES),
    "a.html": f"<!doctype html><script>no</script>\n<p>{ONE}<p>{TWO}",
    "a.conllu": each_word("{}\t{}" + "\t_" * 8 + "\n", "# text = no\n1-2\tno" + "\t_" * 8 + "\n"),
    "a.conll": "-DOCSTART- -X- O\n\n" + each_word("{1} NN B-NP\n"),
    "numbered": each_word("{} {} NN B-NP\n"),
    "tagged": each_word("{1}\tNN\n"),
    "a.mrg": each_word("(NN {1}) ", "( (S (NP (-NONE- *-1)) ", "))\n"),
    "wsj_0001.pos": each_word("[ {1}/NN ]\n", closing="\n==========\n\n"),
    "ws9401.vp": f"<art id=a>\n<hl>No</hl>\n<p id=a.1>\n<s>\n{ONE}\n<s id=2>\n{TWO}\n</art>\n",
    "nyt_1994": f'<DOC id="a">\n<HEADLINE>No</HEADLINE>\n<TEXT>\n<P>\n{ONE}\n</P>\n'
    f'<P>\n{TWO}\n</P>\n</TEXT>\n</DOC>\n<DOC id="b">\n<HEADLINE>No</HEADLINE>\n</DOC>\n',
}


@pytest.fixture(scope="module")
def model():
    return edgemix.train(LINES)


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", SAVED)
def test_a_file_is_read_by_its_name_or_else_its_start_unless_they_disagree(name, saved):
    clean = edgemix.train(LINES, tokenized=True)
    for path in (saved(name, SAVED[name]), saved("unnamed", SAVED[name])):
        found = edgemix.train(path, tokenized=True)
        assert (found.words, found.info()["tokens"]) == (clean.words, clean.info()["tokens"])
    path = saved("a.txt", SAVED[name])
    if name.lower().endswith(("sv", "json", "jsonl", "html")):
        with pytest.raises(EdgemixError, match=r"named as plain, but holds \w+; pass --format"):
            edgemix.train(path)
    else:
        assert edgemix.train(path, tokenized=True).words == clean.words


@pytest.mark.parametrize(
    "text",
    [
        "Yes,sir\nNo,madam\nWell,then\n",
        "1,200 came\n3,000 left\n",
        "<s> a b </s>\n<s> c </s>\n",
        "<ann> hello\n<bob> hello\n",
        "[Exit Hamlet]\n(He dies.)\n",
        "Call NATO\nGo home\n\nOh .\n",
        "Plan B-52\nSay O\nand so on\n",
    ],
)
def test_prose_that_resembles_a_format_is_prose(text, saved):
    for name in ("a.txt", "reviews.pos", "a.html.txt"):
        assert edgemix.train(saved(name, text)).words == edgemix.train(text.splitlines()).words


def test_other_markup_is_refused_unless_it_is_stripped(saved, model):
    path = saved("a.xml", '<?xml version="1.0"?>\n<book>They sleep by day .</book>')
    with pytest.raises(EdgemixError, match=r"markup.*--strip-html"):
        model.perplexity(path)
    assert model.perplexity(path, strip_html=True) == model.perplexity(LINES[1:])


def test_parquet_is_read_or_its_extra_is_named(model, tmp_path, monkeypatch):
    TABLE.to_parquet(path := tmp_path / "train-00000")
    assert model.perplexity(path) == model.perplexity(LINES)
    assert list(model.surprisal(path)["id"].unique()) == [1, 2]
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(EdgemixError, match="not whole Parquet"):
        model.perplexity(path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(EdgemixError, match=r"edgemix\[parquet\]"):
        model.perplexity(path)


@pytest.mark.parametrize(
    "table",
    [
        '"id"\t"text"\n"1"\t7\t"A \\"b\\""\n"x"\t8\t"c"\n',
        '"id" "text"\n"1" 7 "A \\"b\\""\n"2" 8 "c"\n',
        'id\ttext\n1\t7\tA "b"\n2\t8\tc\n',
    ],
)
def test_the_row_names_of_r_shift_no_column(table, saved, model):
    found = model.surprisal(saved("items.tsv", table), column="text")
    assert (list(found["word"]), list(found["id"])) == (["A", '"b"', "c"], ["7", "7", "8"])


@pytest.mark.parametrize("width", [40, 72, 100])
def test_a_hard_wrapped_book_is_read_as_paragraphs(width, saved):
    story = (HOME / "examples/story.txt").read_text().split("\n")
    paragraphs = [" ".join(story[start : start + 8]) for start in range(0, len(story), 8)]
    book = saved("book.txt", "\n\n".join(textwrap.fill(own, width) for own in paragraphs))
    model, by_line = edgemix.train(paragraphs), edgemix.train(paragraphs, paragraphs=False)
    assert model.perplexity(book) == model.perplexity(paragraphs)
    assert len(edgemix.compare(book, by="token", paragraphs=None)) == model.info()["tokens"]
    lines = book.read_text().split("\n")
    for unchanged in (by_line, edgemix.load(DATA / "v1/katz.model")):
        assert unchanged.perplexity(book) == unchanged.perplexity(lines)


@pytest.mark.parametrize(
    "line",
    [
        "the ferry leaves the old harbour at noon",
        "the ferry leaves the old harbour at noon.",
        "And now it sails. The gulls are left behind,",
    ],
)
def test_sentences_and_verse_of_one_length_keep_their_lines(line, saved, model):
    assert model.perplexity(saved("a.txt", f"{line}\n" * 20)) == model.perplexity([line] * 20)


def test_small_files_stay_apart_and_an_error_names_its_own(saved, tmp_path):
    for number in range(9):
        saved(f"{number}.txt", "no line end")
    assert edgemix.train(tmp_path, paragraphs=True).info()["tokens"] == 9 * 4
    saved("4.txt", "fine\n" + "x" * 5000 + "\n")
    with pytest.raises(EdgemixError, match=r"4\.txt, line 2: a word of more"):
        edgemix.train(tmp_path)


@pytest.mark.parametrize("target", ["a", "gone", "link"])
def test_a_link_is_followed_and_a_broken_one_is_refused(target, saved, tmp_path):
    (tmp_path / "folder").mkdir()
    saved("folder/a", "owl")
    (tmp_path / "folder/link").symlink_to(target)
    entries = ("a", tarfile.REGTYPE, "owl"), ("link", tarfile.SYMTYPE, target)
    (tmp_path / "tar").write_bytes(tar_of(*entries))
    with zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        (link := zipfile.ZipInfo("link")).external_attr = stat.S_IFLNK << 16
        archive.writestr("a", "owl")
        archive.writestr(link, target)
    for name in ("folder", "tar", "zip"):
        if target == "a":
            assert edgemix.train(tmp_path / name).info()["tokens"] == 4
        else:
            with pytest.raises(EdgemixError, match="link is a link that leads to no file"):
                edgemix.train(tmp_path / name)
