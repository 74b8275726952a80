"""CoNLL files, noun phrases and their scores."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seqeval import metrics
from support import EXAMPLES

from edgemix import Chunker, EdgemixError
from edgemix.corpus import conll
from edgemix.transducer import phrases
from edgemix.transducer.symbols import numbered

CLEAN = "# # B-NP\n5 CD I-NP\nfell VBD B-VP\n\nIt PRP B-NP\n. . O\n\n"
EXPECTED = [(["#", "CD", "VBD"], ["B-NP", "I-NP", "O"]), (["PRP", "."], ["B-NP", "O"])]
CONLLU = """# sent_id = 1
# text = Ann Lee didn't see my very old dog in New York
1 Ann _ PROPN NNP _ 5 nsubj _ _
2 Lee _ PROPN NNP _ 1 flat:name _ _
3-4 didn't _ _ _ _ _ _ _ _
3 did _ AUX VBD _ 5 aux _ _
4 n't _ PART RB _ 5 advmod _ _
5 see _ VERB VB _ 0 root _ _
5.1 see _ VERB VB _ _ _ _ _
6 my _ PRON PRP$ _ 9 nmod:poss _ _
7 very _ ADV RB _ 8 advmod _ _
8 old _ ADJ JJ _ 9 amod _ _
9 dog _ NOUN NN _ 5 obj _ _
10 in _ ADP IN _ 11 case _ _
11 New~York _ PROPN _ _ 9 nmod _ _
"""


def as_bio(labels):
    marks = phrases.marks_of(numbered(labels), np.array([len(labels)]), "NP")
    return [phrases.alphabet("bio", "NP")[mark] for mark in marks]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "data.txt").write_bytes(text.encode(encoding))
        sentences = conll.read(tmp_path / "data.txt", **options).labelled()
        return [(tags, as_bio(labels)) for tags, labels in sentences]

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" ", "   ").replace("\n", " \r\n"),
        "\ufeff" + CLEAN.strip(),
        "-DOCSTART- -X- -X- O\n\n" + CLEAN,
        "# doc = 1\n# a plain remark\n# two words\n" + CLEAN,
        "\n".join(line and f"{line} B-ORG x" for line in CLEAN.split("\n")),
        CLEAN.replace("-NP", "-NP-SBJ"),
        CLEAN.replace("I-NP", "E-NP").replace("PRP B-NP", "PRP S-NP"),
        CLEAN.replace("B-NP", "I-NP"),
        CLEAN.replace(" ", "\t").replace("It", "It all"),
    ],
)
def test_each_form_reads_as_the_clean_file(read, text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    "row", ["{0} {3} {1} {2}", "7 {0} {1} {2}", "7\t{0}\t{3}\t{1}\t{2}", "{0} {0} {3} {1} x {2}"]
)
def test_numbers_words_and_lemmas_are_not_taken_for_tags(read, row):
    rows = ["Mice NNS B-NP mouse", "were VBD O be", "eating VBG O eat", "Oats NNS B-NP oat"]
    rows += ["daily RB O daily"]
    text = "".join(row.format(*own.split()) + "\n" for own in rows)
    assert read(text) == [(["NNS", "VBD", "VBG", "NNS", "RB"], ["B-NP", "O", "O", "B-NP", "O"])]


def test_lemmas_that_look_unlike_their_words_are_known_by_their_number(read):
    text = "".join(f"w{n}x root{n // 2 + n % 3} T{n % 9} B-NP\n" for n in range(900))
    assert len(set(read(text)[0][0])) == 9


def test_lemmas_alone_are_refused_unless_their_column_is_named(read):
    text = "Boats boat B-NP\nsail sail O\n"
    with pytest.raises(EdgemixError, match=r"has lemmas but no tags.*--tag-column"):
        read(text)
    assert read(text, tag_column=2) == [(["boat", "sail"], ["B-NP", "O"])]


@pytest.mark.parametrize(
    ("changes", "scheme"),
    [
        ({"nmod:poss": "poss", "flat:name": "nn"}, "'nn', are those of Stanford"),
        ({"nsubj": "Sb", "amod": "Atr"}, "'Sb', are those of another scheme"),
        ({"PROPN": "NNP", "NOUN": "NN", "PRON": "PRP"}, "no UPOS but tags such as 'NNP'"),
    ],
)
def test_trees_in_another_scheme_are_refused_but_can_be_tagged(read, tmp_path, changes, scheme):
    text = re.sub("|".join(changes), lambda found: changes[found[0]], CONLLU)
    with pytest.raises(EdgemixError, match=scheme):
        read(text)
    assert len(conll.read(tmp_path / "data.txt", with_labels=False).sentences) == 1


@pytest.mark.parametrize(
    "text",
    [
        "[ #/# 5/CD ]\nfell/VBD ./.\n[ It/PRP ]\n./.",
        "( (S (NP (# #) (CD 5)) (VP (VBD fell)) (. .)) )\r\n( (S (NP (PRP It)) (. .)) )",
    ],
)
def test_the_treebanks_files_are_known_by_their_content(read, text):
    assert read(text) == [(["#", "CD", "VBD", "."], ["B-NP", "I-NP", "O", "O"]), EXPECTED[1]]


def test_noun_phrases_come_from_conllu_dependencies(read):
    lines = [line if "=" in line else line.replace(" ", "\t") for line in CONLLU.split("\n")]
    [(tags, labels)] = read("\n".join(lines).replace("~", " "), "utf-16")
    assert " ".join(tags) == "NNP NNP VBD RB VB PRP$ RB JJ NN IN PROPN"
    assert "".join(label[0] for label in labels) == "BIOOOBIIIOB"
    assert read(CONLLU, tag_column=4)[0][0][:3] == ["PROPN", "PROPN", "AUX"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("5 CD", "5"), "data.txt, line 2: 2 columns where other rows have 3"),
        (CLEAN.replace("B-VP", "verb"), "data.txt, line 3: 'verb' is in no known label scheme"),
        (CLEAN.replace("# # B-NP", "# SYM X-NP"), "line 1: 'X-NP' is in no known"),
        (CLEAN.replace(" ", "\t").replace("5\tCD", "New York"), "line 2: 2 columns"),
        (CONLLU.replace("6 my", "x my"), "line 10: 'x' is no CoNLL-U ID"),
        ("a DT\nb NN\n", "data.txt, line 1: no labels"),
        ("\n\n", "has no tokens"),
        (CONLLU.replace("9 nmod _", "99 nmod _"), "line 15: the ID or HEAD"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(EdgemixError, match=message):
        read(text)


labels = st.sampled_from(["O", "B-NP", "I-NP", "B-VP", "I-VP"])


@given(st.lists(st.lists(st.tuples(labels, labels), min_size=1), min_size=1))
def test_scores_agree_with_seqeval(sentences):
    pairs = [tuple(map(list, zip(*sentence, strict=True))) for sentence in sentences]
    pairs.append((["B-NP"], ["B-NP"]))
    gold, found = map(list, zip(*pairs, strict=True))
    peer = metrics.classification_report(gold, found, output_dict=True, zero_division=0)["NP"]
    marks = (
        phrases.Sentences.of([(own, own) for own in side], "NP").marks for side in (gold, found)
    )
    expected = {"precision": peer["precision"], "recall": peer["recall"], "f1": peer["f1-score"]}
    assert phrases.scores(*marks) == pytest.approx(expected)


def test_the_default_labels_part_phrases_that_touch():
    tags = [["PRP", "VBZ", "PRP", "DT", "NN", "."]]
    path = EXAMPLES / "chunks.txt"
    binary, bio = Chunker.train(path, labels="binary"), Chunker.train(path)
    assert binary.tag(tags) == [["I-NP", "O", "I-NP", "I-NP", "I-NP", "O"]]
    assert bio.tag(tags) == [["B-NP", "O", "B-NP", "B-NP", "I-NP", "O"]]
    assert len(bio.tag([["unheard-of"]])[0]) == 1
    with pytest.raises(EdgemixError, match="never seen in training"):
        bio.tag([["DET", "NOUN", "."]])
    with pytest.raises(EdgemixError, match="sentence 1 must be"):
        bio.evaluate([(["DT", "NN"], ["B-NP"]), (["DT"], ["O", "O"])])
