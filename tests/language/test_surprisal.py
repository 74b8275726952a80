"""Scores that can be matched with their input: by word as written, by token, and by item."""

import json
import math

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
    for take in (edgemix.train, raw.perplexity, raw.surprisal):
        with pytest.raises(EdgemixError, match="web, line 3: a word of more"):
            take(tmp_path / "web", format="jsonl")
        for bad in (texts[2], "a\0", "a\udc80"):
            with pytest.raises(EdgemixError, match="item 2 "):
                take([*texts[:2], bad, "fine"])
    with pytest.raises(EdgemixError, match="choose from word, token"):
        raw.surprisal(texts, by="sentence")


@pytest.mark.parametrize("paragraphs", [False, True])
def test_a_token_table_has_the_tokens_that_training_reads(paragraphs, tmp_path):
    (path := tmp_path / "text").write_text("One goes\non. Two\n\n \nthree\n")
    preparation = Preparation(paragraphs=paragraphs)
    table = read_token_table(path, preparation, ReadOptions()).frame()
    tokens, vocabulary, _ = read_numbered(path, preparation, None, ReadOptions())
    assert list(table.word) == [vocabulary.words[token] for token in tokens]
    assert list(table["item"].unique()) == ([0, 1] if paragraphs else [0, 1, 4])
