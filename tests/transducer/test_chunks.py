"""CoNLL files, noun phrases and their scores."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from seqeval import metrics
from support import EXAMPLES

from edgemix import Chunker, EdgemixError
from edgemix.corpus import conll
from edgemix.transducer import phrases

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


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "data.txt").write_bytes(text.encode(encoding))
        sentences = conll.read(tmp_path / "data.txt", **options).labelled()
        return [(tags, phrases.relabel(labels, "bio", "NP")) for tags, labels in sentences]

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


def test_columns_can_be_named(read):
    with_lemmas = "\n".join(line.replace(" ", " lemma ", 1) for line in CLEAN.split("\n"))
    assert read(with_lemmas, tag_column=3) == EXPECTED
    with pytest.warns(UserWarning, match="--tag-column"):
        read(with_lemmas)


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
    expected = {"precision": peer["precision"], "recall": peer["recall"], "f1": peer["f1-score"]}
    assert phrases.scores(pairs, "NP") == pytest.approx(expected)


def test_only_bio_labels_part_phrases_that_touch():
    tags = [["PRP", "VBZ", "PRP", "DT", "NN", "."]]
    binary, bio = (
        Chunker.train(EXAMPLES / "chunks.txt", labels=name) for name in ("binary", "bio")
    )
    assert binary.tag(tags) == [["I-NP", "O", "I-NP", "I-NP", "I-NP", "O"]]
    assert bio.tag(tags) == [["B-NP", "O", "B-NP", "B-NP", "I-NP", "O"]]
    with pytest.warns(UserWarning, match="never seen in training"):
        assert len(bio.tag([["never", "seen"]])[0]) == 2
    with pytest.raises(EdgemixError, match="sentence 1 must be"):
        bio.evaluate([(["DT", "NN"], ["B-NP"]), (["DT"], ["O", "O"])])
