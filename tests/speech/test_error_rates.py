"""Error rates count what was misheard, and say when they cannot tell."""

# ruff: noqa: RUF001

import io
import sys

import pytest

from edgemix import EdgemixError, speech

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


def errors(reference, hypothesis, **options):
    return speech.errors({"u": reference}, {"u": hypothesis}, **options)


@pytest.mark.parametrize(
    ("reference", "hypothesis"),
    [
        ("<s> go <sil> on </s>", "go on"),
        ("[door slams] go (laughs) on", "go <noise> on(2)"),
        ("“Go,” — on!", "GO ON"),
        ("x-ray", "x ray"),
        ("Los Angeles", "los_angeles"),
        ("yes,no", "yes no"),
        ("don’t cafe\u0301", "don't café"),
        ("ｇｏ\u200e o\u00adn", "go on"),
        ("IRMAK İyi", "ırmak iyi"),
        ("STRASSE Eins", "straße eins"),
        ("你好，世界。", "你好 世界"),
    ],
)
def test_what_cannot_be_heard_is_no_error_unless_the_match_is_exact(reference, hypothesis):
    assert errors(reference, hypothesis) == speech.Errors(0, 0, 0, 0, 2, 1)
    assert errors(reference, hypothesis, exact=True).error_rate > 0


@pytest.mark.parametrize(
    ("reference", "hypothesis"),
    [("maße", "masse"), ("sık", "sik"), ("we'll", "well"), ("5%", "5"), ("-5", "5"), ("<unk>", "")],
)
def test_what_can_be_heard_is_an_error(reference, hypothesis):
    assert errors(f"a {reference}", f"a {hypothesis}").error_rate == 0.5


def test_characters_leave_out_spaces_and_punctuation():
    assert errors("我们去公园。", "我们 去 公元", characters=True).error_rate == 1 / 5


@pytest.mark.parametrize(
    "pair", [("我们去公园", "我们 去 公元"), ("你好 世界", "你好世界"), ("ฉันกินข้าว", "ฉันกินปลา")]
)
def test_text_without_spaces_has_no_word_error_rate(pair):
    with pytest.raises(EdgemixError, match="--characters"):
        errors(*pair)


def test_chinese_that_is_cut_into_words_has_one():
    assert errors("我们 去 公园", "我们 去 公元").error_rate == 1 / 3
    assert errors("公园", "公元").error_rate == 1


@pytest.mark.parametrize(
    "text", ["we sail (s_1)\nwe wait (s_2)", "<s> we sail </s> (s_1 -512)\nwe wait\t(s_2 -9)"]
)
def test_an_id_may_come_last_in_parentheses(tmp_path, text):
    (tmp_path / "said").write_text(text)
    found = speech.errors(tmp_path / "said", {"s_2": "we wait", "s_1": "we"})
    assert (found.deletions, found.words) == (1, 4)
    (tmp_path / "said").write_text(f"{text}\nwe row")
    with pytest.raises(EdgemixError, match=r"line 3: no \(id\)"):
        speech.errors(tmp_path / "said", {})


def test_a_note_at_the_end_is_no_id(tmp_path):
    (tmp_path / "said").write_text("a go (laughs)\nb on (sighs)\n")
    assert speech.errors(tmp_path / "said", {"a": "go", "b": "on"}).error_rate == 0


def test_the_two_files_may_differ_in_encoding(tmp_path, monkeypatch):
    (tmp_path / "said").write_text("u καλή μέρα\n", encoding="cp1253")
    (tmp_path / "heard").write_text("u καλή μέρα\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("u καλή μέρα".encode())))
    for hypothesis in (tmp_path / "heard", "-"):
        assert speech.errors(tmp_path / "said", hypothesis, encoding="cp1253").error_rate == 0
