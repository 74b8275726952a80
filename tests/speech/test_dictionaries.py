"""Dictionaries in other tools' forms, and looking up the words of transcripts."""

# ruff: noqa: RUF001

from pathlib import Path

import pytest

from edgemix import EdgemixError, EdgemixWarning
from edgemix.corpus.speech.dictionary import first_pronunciations, read_dictionary
from edgemix.corpus.speech.recordings import Recording
from edgemix.corpus.speech.transcripts import WordMatcher
from edgemix.speech.features.extraction import SkippedUtterances
from edgemix.speech.hmm.lexicon import Lexicon

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMU\nGO  G OW1\nA  AH0 # an article\nA(1)  EY1\nA(2)  EY2\n",
        "GO G OW\r\nA AH\r\nA(2) EY\r\n",
        "GO 1.0\tG OW\nA 0.4\tAH\nA 1\tEY\n",
        "GO 1.0  G OW\nA 0.4  AH\nA 1.0  EY\n",
        "GO 1 0.5 1 1 G OW #1\nA 0.4 0.2 1.0 1 AH #2\nA 1 1 1 1 EY\n",
        "GO\tG OW\t25\nA\tAH\t7\nA\tEY\t1\n",
        "GO = G OW\nA = AH\nA = EY\n",
        "GO 25 G OW\nA 7 AH\nA 1 EY\n",
        "GO\t1\tG OW\nA\tAH\nA\t0.5\tEY\n",
        "GO G OW 1.0\nA AH 0.5\nA EY 0.5\n",
        "GO GO G OW\nA A AH\nA A EY\n",
        "GO [go on] G OW sp\nA [] 0.5 AH sp\nA [a]\tEY\nA [a] EY sil\n",
        'word,pronunciation\nGO,G OW\n"A","AH"\nA,EY\n',
        "GO\tG OW\nA\tAH, EY\n",
        "G\u00adO G\u200b OW\u200e\n\ufeffA\u00a0AH\nA \u2060 EY\n",
        "GO G  OW\nA AH\nA EY\nGO G OW\n",
        "GO 1 G OW\nA 0.4 AH\nA 1.0 EY\n",
        "GO\t0.99\t0.1\t1.0\t1.2\tG OW\nA\tAH\nA\t1\t0.2\t1\t1e-2\tEY\n",
    ],
)
def test_nothing_but_phones_becomes_a_phone(tmp_path, text):
    (tmp_path / "d").write_text(text)
    assert read_dictionary(tmp_path / "d") == {"GO": [("G", "OW")], "A": [("AH",), ("EY",)]}


def test_tones_ipa_and_pauses(tmp_path):
    (tmp_path / "d").write_text(
        "ma m a1\nmang m ang4\nbleu b l 2\nchew\t/\u02c8t\u0361ʃu\u02d0/, /ʃu/\n!SIL sil\n"
    )
    chew = [("t\u0361ʃ", "u\u02d0"), ("ʃ", "u")]
    assert list(read_dictionary(tmp_path / "d").values()) == [
        [("m", "a1")],
        [("m", "ang4")],
        [("b", "l", "2")],
        chew,
        [],
    ]


def test_words_are_looked_up_exactly_first_and_then_normalised():
    matcher = WordMatcher(["US", "us", "DON'T", "well", "known", "A.", "café", "你好", "你", "吗"])
    found = matcher.match("us US “Don\u2019t,” well-known — a. CAFE\u0301! 你好吗。 <s> nope?")
    assert found[:2] == (
        ["us", "US", "DON'T", "well", "known", "A.", "café", "你好", "吗"],
        ["nope"],
    )


@pytest.fixture
def entries(tmp_path):
    def read(text):
        (tmp_path / "d").write_text(text, encoding="utf-8")
        found = read_dictionary(tmp_path / "d")
        return {word: " | ".join(map(" ".join, variants)) for word, variants in found.items()}

    return read


@pytest.mark.parametrize("weight", ["", "1 ", "0.5 ", "1.0\t"])
def test_phones_may_be_numbers(entries, weight):
    assert entries(f"on {weight}1 14\nno {weight}14 1 1\n") == {"on": "1 14", "no": "14 1 1"}


@pytest.mark.parametrize(
    "text",
    [
        "san jose  S AE N\nsat  S AE T\n",
        "san jose\tS AE N\nsat S AE T\n",
        "san jose  S AE N\nsat S AE T\n",
        "san jose 0.5 S AE N\nsat 1.0 S AE T\n",
        "san jose 1.0\tS AE N\nsat 1.0\tS AE T\n",
        "san jose (2)\tS AE N\nsat\tS AE T\n",
    ],
)
def test_a_headword_may_have_spaces(entries, text):
    assert entries(text) == {"san_jose": "S AE N", "sat": "S AE T"}


def test_a_hash_sign_may_start_a_comment_or_a_word(entries):
    text = "#v2\n# OLD ONES\n# go g ow\ngo g ow\n# h ae sh\n#tag t ae g\n"
    assert entries(text) == {"go": "g ow", "#": "h ae sh", "#tag": "t ae g"}


def test_a_layout_that_is_not_understood_is_named(entries):
    with pytest.raises(EdgemixError, match="line 1: several columns"):
        entries("GO\tVERB\tG OW\nA\tDET\tAH\n")
    with pytest.raises(EdgemixError, match=r"do not look like phones: \(g "):
        entries('("go" v (g ow))\n')


@pytest.mark.parametrize("between", ["\t", ", ", " , ", "; ", " / ", " | "])
def test_two_pronunciations_on_a_line_stay_two(tmp_path, between):
    (tmp_path / "dict").write_text(f"eye\tay dh er iy\neither\tiy dh er{between}ay dh er\n")
    assert read_dictionary(tmp_path / "dict")["either"] == [("iy", "dh", "er"), ("ay", "dh", "er")]


def test_a_bar_between_syllables_parts_no_word(entries):
    assert entries("ago\tah | g ow\n") == {"ago": "ah g ow"}


def test_a_number_may_end_a_headword(entries):
    assert list(entries("web 2.0\tW EH B\nwe\tW IY\nbe\tB IY\n")) == ["web_2.0", "we", "be"]


@pytest.mark.parametrize("line", ["san jose S AE N", "route 66 R UW T", "sat S AE T verb"])
def test_a_word_that_may_have_become_a_phone_is_left_out_with_its_line(entries, line):
    with pytest.warns(EdgemixWarning, match=r"unlike the rest: (jose|66|verb) \(.*line 2\)"):
        assert list(entries(f"net N EH T\n{line}\n")) == ["net"]


def test_htks_escapes_and_words_that_are_not_spoken(entries):
    text = "\\'EM ax m\n\"'N\" n\nCAF\\303\\211 k ae\n</s> []\nSENT-END [] sil\n"
    assert entries(text) == {"'EM": "ax m", "'N": "n", "CAFÉ": "k ae", "</s>": "", "SENT-END": ""}


def test_brackets_hold_ipa_or_name_a_noise(entries):
    found = entries("jaw\t[d\u200dʒɔ]\nat\t[at]\nit\t[it]\n[hum]\t[hum]\n")
    assert found == {"jaw": "d\u0361ʒ ɔ", "at": "a t", "it": "i t", "[hum]": "[hum]"}
    assert entries("at a t\nit i t\nhum [hum]\n")["hum"] == "[hum]"


def test_letter_to_sound_gets_plain_words_in_order(tmp_path):
    (path := tmp_path / "d").write_text("Zoo Z UW1\na's EY1 Z\nbe B IY1 # x\nbe(2) B IY0\nzoo Z\n")
    assert first_pronunciations(path) == [("zoo", ["Z", "UW"]), ("be", ["B", "IY"])]
    path.write_text("be B IY1\nzoo\n")
    for read in (first_pronunciations, read_dictionary):
        with pytest.raises(EdgemixError, match="line 2: 'zoo' has no phones"):
            read(path)


def test_an_encoding_is_only_for_the_files_that_need_it(tmp_path):
    for encoding in ("cp1251", "utf-8"):
        (tmp_path / "d").write_text("да d a\n", encoding=encoding)
        assert list(read_dictionary(tmp_path / "d", "cp1251")) == ["да"]


@pytest.mark.parametrize(
    ("listed", "text", "words"),
    [
        ("IT it", "it. IT. It (it, IT)", "it IT it it IT"),
        ("Polish polish", "“Polish,” polish!", "Polish polish"),
        ("sık sik iz", "SIK SİK Sık İz", "sık sik sık iz"),
        ("SIK SİK", "sık sik", "SIK SİK"),
        ("Masse Maße", "maße, masse, MASSE", "Maße Masse Masse"),
        ("straße", "STRASSE", "straße"),
        ("οδος", "ΟΔΟΣ", "οδος"),
        ("d' eau 's cat", "D’eau cat's", "d' eau cat 's"),
        ("'em em dogs' dogs", "“'em,” em dogs'. 'dogs", "'em em dogs' dogs"),
        ("e.g. e g", "(e.g., e)", "e.g. e"),
        ("x-ray x ray gun", "x-ray-gun x/ray", "x-ray gun x ray"),
        ("5 % & a b", "5%, a&b", "5 % a & b"),
        ("a b", "a\u200bb a\u00ad\u200e b(2)", "a b a b"),
        ("می\u200cروم", "میروم", "می\u200cروم"),
        ("san_jose to", "to San Jose.", "to san_jose"),
        ("new_york new york", "new york.", "new york"),
        ("[NOISE] noise a[1]", "noise[noise], a[1] <s>", "noise [NOISE] a[1]"),
        ("研究 研究生 生命", "研究生命", "研究 生命"),
        ("これ は ペン", "これはペン。", "これ は ペン"),
        (", yes", "yes, ,", "yes ,"),
    ],
)
def test_the_dictionary_decides_how_a_spelling_is_read(listed, text, words):
    assert WordMatcher(listed.split()).match(text)[:3] == (words.split(), [], [])


@pytest.mark.parametrize(
    "token",
    [
        "5%",
        "$5",
        "&",
        "+",
        "a+",
        "#5",
        "-5",
        ".5",
        "5.5",
        "5:5",
        "5/5",
        "a't",
        "sık",
        "maße",
        "<unk>",
        "[unk]",
    ],
)
def test_nothing_spoken_is_dropped_or_taken_for_another_word(token):
    matcher = WordMatcher(["5", "$", "a", "t", "sik", "masse", "unk"])
    assert matcher.match(f"a {token}")[:3] == (["a"], [token], [])


def test_marks_are_pauses_and_never_words_and_are_named():
    lexicon = Lexicon({word: [["x"]] for word in ("door", "slams", "sighs", "yes")})
    text = "[door slams] yes (sighs), <sighs>yes {door} *sighs* ++SIGHS++ (door slams)"
    with pytest.warns(EdgemixWarning) as caught:
        [kept] = lexicon.spelled([Recording("u", "s", Path(), text)], SkippedUtterances(1))
    assert kept.text == "yes yes door slams"
    marks, asides = (str(warning.message) for warning in caught)
    assert marks.startswith("6 marks")
    assert asides.endswith("(door slams) (1)")
