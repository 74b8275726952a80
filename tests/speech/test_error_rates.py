"""Error rates count what was misheard, and say when they cannot tell."""

# ruff: noqa: RUF001

import io
import sys

import pytest

from edgemix import EdgemixWarning, speech

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


def errors(reference, hypothesis, **options):
    return speech.errors({"u": reference}, {"u": hypothesis}, **options)


@pytest.mark.parametrize(
    ("reference", "hypothesis"),
    [
        ("<s> go <sil> on </s>", "go on"),
        ("[door slams] go (laughs) on", "go <noise> on(2)"),
        ("“Go,” — on!", "GO ON"),
        ("yes,no", "yes no"),
        ("don’t cafe\u0301", "don't café"),
        ("ｇｏ\u200e o\u00adn", "go on"),
        ("IRMAK İyi", "ırmak iyi"),
        ("STRASSE Eins", "straße eins"),
        ("你好，世界。", "你好 世界"),
    ],
)
def test_what_cannot_be_heard_is_no_error_unless_the_match_is_exact(reference, hypothesis):
    with pytest.warns(EdgemixWarning, match="with --exact the error rate is"):
        assert errors(reference, hypothesis) == speech.Errors(0, 0, 0, 0, 2, 1)
    assert errors(reference, hypothesis, exact=True).error_rate > 0


@pytest.mark.parametrize(
    ("reference", "hypothesis"),
    [("maße", "masse"), ("sık", "sik"), ("we'll", "well"), ("5%", "5"), ("-5", "5"), ("<unk>", "")],
)
def test_what_can_be_heard_is_an_error(reference, hypothesis):
    assert errors(f"a {reference}", f"a {hypothesis}").error_rate == 0.5


def test_characters_leave_out_spaces_and_punctuation():
    with pytest.warns(EdgemixWarning, match="not counted"):
        assert errors("我们去公园。", "我们 去 公元", characters=True).error_rate == 1 / 5


def test_words_that_are_cut_differently_are_named():
    with pytest.warns(EdgemixWarning, match="--characters"):
        errors("我们去公园", "我们 去 公元")
    assert errors("我们 去 公园", "我们 去 公元").error_rate == 1 / 3
    with pytest.warns(EdgemixWarning, match="spaces or hyphens.*: x-ray / x ray"):
        assert errors("an x-ray", "an x ray").error_rate == 1


def test_the_two_files_may_differ_in_encoding(tmp_path, monkeypatch):
    (tmp_path / "said").write_text("u καλή μέρα\n", encoding="cp1253")
    (tmp_path / "heard").write_text("u καλή μέρα\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("u καλή μέρα".encode())))
    for hypothesis in (tmp_path / "heard", "-"):
        assert speech.errors(tmp_path / "said", hypothesis, encoding="cp1253").error_rate == 0
