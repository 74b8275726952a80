"""Lists of words as people save them."""

import pytest

import edgemix
from edgemix import EdgemixError
from edgemix.corpus.word_lists import read_word_list

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")
WORDS = ["owl", "hunts", "nightly"]
SAVED = {
    "one line": "owl hunts nightly",
    "one line of commas": "owl, hunts, nightly",
    "quoted": '"owl"\n"hunts"\n"nightly"',
    "a header alone": "word\nowl\nhunts\nnightly",
    "pandas": ",word,count\n0,owl,9\n1,hunts,4\n2,nightly,1",
    "pandas, tabs": "\tword\tcount\n0\towl\t9\n1\thunts\t4\n2\tnightly\t1",
    "a Series": ",0\n0,owl\n1,hunts\n2,nightly",
    "value_counts": ",count\nowl,9\nhunts,4\nnightly,1",
    "R": '"word" "n"\n"1" "owl" 9\n"2" "hunts" 4\n"3" "nightly" NA',
    "R, csv": '"","word","n"\n"1","owl",9\n"2","hunts",4\n"3","nightly",1',
    "other names": "Wort;Anzahl\nowl;1 200\nhunts;4,5\nnightly;1",
    "a title": "My list, in order\n\nrank,word\n1,owl\n2,hunts\n3,nightly\n,",
    "tags first": "tag,word,count\nNN,owl,9\nVBZ,hunts,4\nRB,nightly,1",
    "a missing count": "owl 9\nhunts\nnightly 1",
    "a missing first count": "owl,\nhunts,4\nnightly,1",
    "a missing count before": "9 owl\n4 hunts\nnightly",
    "thousands": "owl 1,200\nhunts 1,100\nnightly 1,000",
    "padded": "owl, 9\nhunts, 4\nnightly, 1",
    "cmudict": ";;; notes\nowl  AW1 L\nhunts  HH AH1 N T S\nnightly(2)  N AY1 T L IY0",
    "other phones": "owl\t1.0\ta u l\nhunts\t1.0\th ʌ n t s\nnightly\t0.5\tn a i t l i",
    "the CMU toolkit": "## Chosen by hand\n##\n## 3 words ##\nowl\nhunts\nnightly",
    "json": '["owl",\n "hunts", "nightly"]',
    "json numbers": '{"owl": 0, "hunts": 1, "nightly": 2}',
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "list.csv").write_text(text + "\n")
        return read_word_list(tmp_path / "list.csv")

    return read


@pytest.mark.parametrize("form", SAVED)
def test_each_form_gives_just_the_words(read, form):
    assert read(SAVED[form]) == WORDS


@pytest.mark.parametrize(
    "text",
    [
        "owl\n7",
        "owl 90\n7 3",
        "  90 owl\n   3 7",
        "word,count\nowl,9\n7,3",
        "owl\t1\t0.5\n7\t2\t0.1",
    ],
)
def test_numbers_beside_words_are_not_words(read, text):
    assert read(text) == ["owl", "7"]


@pytest.mark.parametrize("line", ["{}", "{} 5", "{}\t5", "{},5", "{};5", "5 {}"])
def test_punctuation_and_lookalikes_stay_words(read, line):
    words = ["the", ",", '"', "word", "NA", "-", ";", "1,000", "'s", "#"]
    assert read("\n".join(map(line.format, words))) == words


def test_a_quoted_quote_and_comma(read):
    assert read('word,n\n"""",3\n",",2') == read('word\tn\n""""\t3\n","\t2') == ['"', ","]


def test_of_several_columns_the_first_is_taken_only_if_the_others_repeat(read):
    assert read("owl\tnoun\nhunts\tother\nnightly\tother") == WORDS
    for text in (
        "noun\towl\nnoun\tbat\nverb\thunts",
        "owl\tEule\nbat\tMaus",
        "owl noun\nhunts verb",
    ):
        with pytest.raises(EdgemixError, match="several columns"):
            read(text)


def test_a_list_that_the_text_cannot_match_is_refused():
    for words in (["OWL", "HUNTS", "a"], ["Eule"]):
        with pytest.raises(EdgemixError, match=r"covers only.*spell the list"):
            edgemix.train(["a owl hunts"], vocabulary=words)
