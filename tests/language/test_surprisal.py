"""Scores that can be matched with their input: by word as written, by token, and by item."""

import json
import math
import textwrap

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES

import edgemix
from edgemix import EdgemixError, EdgemixWarning
from edgemix.corpus.io import records
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.language.token_table import read_token_table
from edgemix.language.training import read_numbered

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
STORY = EXAMPLES / "story.txt"
OPTIONS = {
    "raw": {},
    "lowercase": {"lowercase": True, "model": "node"},
    "tokenized": {"tokenized": True},
    "paragraphs": {"paragraphs": True},
    "characters": {"characters": True},
    "classes": {"classes": 4},
    "back-off": {"model": "kneser-ney"},
}
ITEMS = [
    "The ferry leaves.  The CAFÉ's soup, \u2018hot\u2019!",
    "",
    "\tthe \xad har\xadbour cafe\u0301\u200bsells 猫が。犬",
    "the dog\r\nwaits\n\nat <unk> night ",
    " ",
]


@pytest.fixture(scope="module", params=OPTIONS)
def model(request):
    return edgemix.train(STORY, **OPTIONS[request.param])


@pytest.fixture(scope="module")
def raw():
    return edgemix.train(STORY)


def test_a_word_gets_the_sum_of_its_own_tokens(model, monkeypatch):
    monkeypatch.setattr(records, "_CHARACTERS_AT_ONCE", 40)
    table, tokens = model.surprisal(ITEMS), model.surprisal(ITEMS, by="token")
    assert list(table) == ["item", "position", "word", "bits", "unknown"]
    written = [(i, p, w) for i, item in enumerate(ITEMS) for p, w in enumerate(item.split())]
    assert list(table[["item", "position", "word"]].itertuples(index=False)) == written
    tokens, start = tokens[tokens.word != "</s>"], 0
    for row in table.itertuples():
        count = sum(len(sentence.words) - 1 for sentence in model.score([row.word]))
        own, start = tokens[start : start + count], start + count
        assert (row.bits, row.unknown) == (pytest.approx(own.bits.sum()), own.unknown.any())
    assert start == len(tokens)


def test_tokens_and_items_agree_with_sentences(model):
    table, items = model.surprisal(ITEMS, by="token"), list(model.score(ITEMS, per="item"))
    assert [item.text for item in items] == ITEMS
    for number, item in enumerate(items):
        sentences = list(model.score([item.text]))
        logs = [log for sentence in sentences for log in sentence.log_probabilities]
        assert item.words == [word for sentence in sentences for word in sentence.words]
        assert item.log_probability == pytest.approx(sum(logs))
        assert item.perplexity == pytest.approx(math.exp(-np.mean(logs)))
        rows = table[table["item"] == number]
        assert list(rows.word) == (item.words if item.text.strip() else [])
        assert list(rows.position) == list(range(len(rows)))
        assert list(rows.bits * -math.log(2)) == pytest.approx(logs[: len(rows)])


@given(st.lists(st.text("aT.!\"' \n\r\t\xa0\xad\u200b\u0301\u2028\x1c\ufeff猫<s>/🙂", max_size=12)))
def test_any_items_stay_aligned(raw, items):
    table = raw.surprisal(items)
    found = [list(table.word[table["item"] == number]) for number in range(len(items))]
    assert found == [item.split() for item in items]
    assert len(list(raw.score(items, per="item"))) == len(items)


def test_depth_is_the_mean_under_the_weights_of_explain(raw):
    words = ["The", "ferry", "leaves", "</s>"]
    paths = [raw.explain(word, words[:at]) for at, word in enumerate(words)]
    expected = [sum(step.weight * len(step.context) for step in path) for path in paths]
    assert list(raw.surprisal([words], by="token").depth) == pytest.approx(expected)
    assert edgemix.train(STORY, model="katz").surprisal([words], by="token").depth.isna().all()


def test_adapting_matches_the_perplexity(raw):
    text = ["the lamp sells bread"] * 9
    bits = raw.surprisal(text, by="token", adapt="all").bits
    assert 2 ** bits.mean() == pytest.approx(raw.perplexity(text, "all").perplexity)


def test_a_no_break_space_is_inside_a_tokenized_word():
    table = edgemix.train(["10\xa0000 owls"], tokenized=True).surprisal(["10\xa0000 owls"])
    assert (list(table.word), table.unknown.any()) == (["10\xa0000", "owls"], False)


def test_every_line_of_a_file_and_every_null_is_an_item(model, tmp_path):
    lines = ["The dog waits. It rains.", "", "<b>the</b> sea", " "]
    (tmp_path / "lines").write_text("\r\n".join([*lines, ""]))
    assert list(model.score(tmp_path / "lines", per="item")) == list(model.score(lines, per="item"))
    stripped = model.score(tmp_path / "lines", per="item", strip_html=True)
    assert [item.text for item in stripped] == [lines[0], "", "the sea", ""]
    column = pd.Series(["the sea", None, np.nan, pd.NA, "the dog"], dtype=object)
    assert [len(item.words) > 1 for item in model.score(column, per="item")] == [1, 0, 0, 0, 1]
    assert model.perplexity(column) == model.perplexity(column.dropna())


def test_a_table_keeps_its_other_columns(raw, tmp_path):
    (tmp_path / "t").write_text("item,Sentence,cond\n007,The dog,a\n8,,b\n9,waits.,c\n")
    with pytest.warns(EdgemixWarning, match="'item' is kept as 'input_item'"):
        table = raw.surprisal(tmp_path / "t", column="sentence")
    assert table.drop(columns=["bits", "unknown"]).to_dict("list") == {
        "item": [0, 0, 2],
        "position": [0, 1, 0],
        "word": ["The", "dog", "waits."],
        "input_item": ["007", "007", "9"],
        "cond": ["a", "a", "c"],
    }


def test_an_error_names_the_record_or_the_item(raw, tmp_path):
    texts = ["é\né\né", "fine", "é " + "x" * 5000, "fine"]
    (tmp_path / "web").write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
    for take in (edgemix.train, raw.perplexity):
        with pytest.raises(EdgemixError, match="web, line 3: a word of more"):
            take(tmp_path / "web", format="jsonl")
        for bad in (texts[2], "a\0", "a\udc80"):
            with pytest.raises(EdgemixError, match="item 2 "):
                take([*texts[:2], bad, "fine"])
    with pytest.raises(EdgemixError, match="choose from word, token"):
        raw.surprisal(texts, by="sentence")


BAD_LINES = [
    *(json.dumps({"text": text}) for text in ("It rains \ud83d", "a\0", "x" * 5000, 7)),
    *('{"text": "cut sho', '{"other": 1}', "[1]"),
]


@pytest.mark.parametrize("seed", range(5))
def test_a_bad_record_is_named_and_keeps_its_row_with_no_score(raw, seed, tmp_path):
    random = np.random.default_rng(seed)
    texts = [f"The ferry {word}." for word in random.choice(["leaves", "waits", "sinks"], 30)]
    lines = [json.dumps({"text": text}) for text in texts]
    bad = sorted(random.choice(range(1, 30), len(BAD_LINES), replace=False))
    for at, line in zip(random.permutation(bad), BAD_LINES, strict=True):
        lines[at] = line
    (path := tmp_path / "web.jsonl").write_text("\n".join(lines))
    with pytest.warns(EdgemixWarning) as said:
        found = [item.log_probability for item in raw.score(path, per="item")]
    assert [str(own.message).split(", line ")[1].split(":")[0] for own in said] == [
        str(at + 1) for at in bad
    ]
    expected = np.array([item.log_probability for item in raw.score(texts, per="item")])
    expected[bad] = np.nan
    np.testing.assert_array_equal(found, expected)
    assert [at for at, sentence in enumerate(raw.score(path)) if not sentence.words] == bad
    for by in ("word", "token"):
        table, whole = raw.surprisal(path, by), raw.surprisal(texts, by)
        assert list(table["item"][table.bits.isna()]) == bad
        assert list(table.bits.dropna()) == list(whole.bits[~whole["item"].isin(bad)])


def test_a_row_of_the_wrong_width_is_a_bad_record_but_a_wrong_key_is_an_error(raw, tmp_path):
    (path := tmp_path / "t.csv").write_text("id,text\n1,the dog\n2,yes, it waits\n3\n4,the sea\n")
    table = raw.surprisal(path)
    assert list(table.id[table.bits.isna()]) == ["2", "3"]
    (path := tmp_path / "t.jsonl").write_text('{"body": "the dog"}\n' * 20)
    with pytest.raises(EdgemixError, match="line 1: no text under 'text'"):
        raw.surprisal(path)


@given(st.lists(st.text(" \n\r\t\x0c\xa0\u200b", max_size=8), min_size=1))
def test_a_blank_item_gets_one_score(raw, items):
    assert [sentence.words for sentence in raw.score(items)] == [["</s>"]] * len(items)


def test_an_empty_row_gets_one_score(raw, tmp_path):
    (path := tmp_path / "t.csv").write_text('id,text\n1,the\n,\n3,"the\n\u200b\ndog"\n')
    assert [len(sentence.words) for sentence in raw.score(path)] == [2, 1, 2, 2]


def test_words_as_written_in_a_list_score_as_in_a_string(model):
    texts = ["the dog waits", "The ferry leaves. It rains, (again)!", "the sea", "the ferry."]
    for by in ("word", "token"):
        found = model.surprisal([text.split() for text in texts], by)
        pd.testing.assert_frame_equal(found, model.surprisal(texts, by))


def test_a_listed_word_that_the_model_knows_whole_stays_whole():
    model = edgemix.train([["in", "the", "U.S.", "today"]])
    assert not model.surprisal([["the", "U.S.", "today"]]).unknown.any()


@pytest.mark.parametrize("paragraphs", [False, True])
def test_a_token_table_has_the_tokens_that_training_reads(paragraphs, tmp_path):
    (path := tmp_path / "text").write_text("One goes\non. Two\n\n \nthree\n")
    preparation = Preparation(paragraphs=paragraphs)
    table = read_token_table(path, preparation, ReadOptions()).frame()
    tokens, vocabulary, _ = read_numbered(path, preparation, None, ReadOptions())
    assert list(table.word) == [vocabulary.words[token] for token in tokens]
    assert list(table["item"].unique()) == ([0, 1] if paragraphs else [0, 1, 4])


def test_a_hard_wrapped_file_is_scored_by_paragraph(raw, tmp_path):
    paragraphs = [" ".join(["The ferry leaves the harbour at six."] * n) for n in range(9, 20)]
    (tmp_path / "book").write_text("\n\n".join(textwrap.fill(own, 65) for own in paragraphs))
    pd.testing.assert_frame_equal(raw.surprisal(tmp_path / "book"), raw.surprisal(paragraphs))
