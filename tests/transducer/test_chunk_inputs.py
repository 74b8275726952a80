"""What chunkers and transducers make of each layout and each kind of argument."""

from argparse import Namespace

import pandas as pd
import pytest
from test_chunks import CONLLU

from edgemix import Chunker, EdgemixError, Transducer
from edgemix.cli import chunk
from edgemix.corpus import conll

TAGS, LABELS = ["DT", "NN", "VBZ"], ["B-NP", "I-NP", "O"]
ROWS = "A DT B-NP\nship NN I-NP\nsails VBZ O\n"
BARE = "A DT\nship NN\nsails VBZ\n"
TABLE = pd.DataFrame({"DT": TAGS, "NN": LABELS})


@pytest.fixture(scope="module")
def chunker():
    return Chunker.train([(TAGS, LABELS)] * 5)


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "data.txt").write_text(text)
        return tmp_path / "data.txt"

    return file


def test_labels_are_sought_in_the_column_that_has_the_type(chunker, file):
    path = file("A DT O B-NP\nship NN O I-NP\nsails VBZ O O\n\nA DT O B-NP\nKon NN B-LOC I-NP\n")
    assert chunker.evaluate(path)["f1"] == 1
    assert Chunker.train(path, phrase="LOC").phrase == "LOC"
    with pytest.raises(EdgemixError, match="no token is labelled"):
        chunker.evaluate(file(ROWS.replace("NP", "VP")))


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        (ROWS + "#fun hashtag O\n", [*TAGS, "hashtag"]),
        ("#fun hashtag O\n" + ROWS, ["hashtag", *TAGS]),
        (ROWS + "# sym O\n", [*TAGS, "sym"]),
        (BARE + "#fun hashtag\n", [*TAGS, "hashtag"]),
        ("# # B-NP\n", ["#"]),
        ("# NOTE this\n# NN is a noun\n# A longer remark\n#\n # indented\n" + ROWS, TAGS),
        ("# class B\n# DT first\n# a remark\n# remark\n" + BARE, TAGS),
        (BARE.replace("ship", "# remark\nship"), TAGS),
        ("#word\ttag\tlabel\n" + ROWS.replace(" ", "\t"), TAGS),
        ("New York\tNN\nSan Luis Obispo\tNN\n", ["NN", "NN"]),
        ("A DT\tB-NP\nship NN\tI-NP\n", TAGS[:2]),
        ("A\tDT B-NP\nship\tNN I-NP\n", TAGS[:2]),
        ("\tA DT\n\tship NN\t\n", TAGS[:2]),
        ("A DT O B-NP\nship NN B-LOC I-NP\n", TAGS[:2]),
        (CONLLU, ["NNP", "NNP", "VBD", "RB", "VB", "PRP$", "RB", "JJ", "NN", "IN", "PROPN"]),
        ("# A B c d e f g h i\n1-2" + "\t_" * 9 + "\n1\tA b\t_\tX\tDT" + "\t_" * 5, ["DT"]),
    ],
)
def test_each_layout_is_read_and_reads_back_when_tagged(file, capsys, text, tags):
    path, chunker = file(text), Chunker.train([(TAGS, LABELS), (tags, ["B-NP"] * len(tags))])
    chunker.save(model := path.with_name("model"))
    [before] = conll.read(path).sentences
    assert before.tags == tags
    chunk.tag(Namespace(path=model, file=path, encoding="utf-8", tag_column=None))
    tagged, [found] = conll.read(file(capsys.readouterr().out)), chunker.tag([tags])
    assert tagged.labelled() == [(tags, before.labels or found)]
    last = len(tagged.lines[before.lines[0]].replace("A b", "A").split())
    if "New York\t" not in text:
        assert conll.read(path, label_column=last).labelled() == [(tags, found)]


def test_a_line_that_could_be_either_is_refused_until_the_column_is_given(file):
    with pytest.raises(EdgemixError, match="line 1: '#fun' may be a word or a comment"):
        conll.read(path := file("#fun hashtag\n" + BARE))
    assert conll.read(path, tag_column=2).sentences[0].tags == ["hashtag", *TAGS]
    assert conll.read(file("#fun HT\n" + BARE)).sentences[0].tags == ["HT", *TAGS]


@pytest.mark.parametrize(
    "data", ["", TABLE, None, b"name", {"a": 1}, [None], [TABLE], [("DT", "O")], [(TAGS, [1] * 3)]]
)
def test_what_is_no_labelled_data_is_refused(chunker, data):
    for call in (Chunker.train, chunker.evaluate):
        with pytest.raises(EdgemixError):
            call(data)


@pytest.mark.parametrize("data", ["", "DT NN", TABLE, [TABLE], TAGS, [[("A", "DT")]], [None], None])
def test_what_is_no_list_of_sentences_is_refused(chunker, data):
    with pytest.raises(EdgemixError):
        chunker.tag(data)


@pytest.mark.parametrize("data", ["DT", TABLE, TABLE.to_numpy(), set(TAGS), [TAGS], None])
def test_what_is_no_sequence_of_symbols_is_refused(chunker, data):
    with pytest.raises(EdgemixError):
        chunker.transducer.predict(data)


def test_columns_and_characters_are_sequences(chunker):
    assert chunker.evaluate([(TABLE["DT"], TABLE["NN"])])["f1"] == 1
    assert chunker.tag([iter(TAGS)]) == [LABELS]
    assert Transducer.train("ab" * 9, "xy" * 9).predict("ab?")[:2] == ["x", "y"]
    with pytest.raises(EdgemixError, match="a table"):
        Transducer.train(TABLE, TABLE)
