"""Surprisal for tables that have a word or a region in each row."""

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES

import edgemix
from edgemix import EdgemixError, EdgemixWarning
from edgemix.corpus.io import records

STORIES = [
    "The ferry leaves the harbour at six. The baker sells the crew her bread.",
    "The dog waits, and the ferry leaves at night.",
    "The keeper lights the lamp.",
]


@pytest.fixture(scope="module")
def model():
    return edgemix.train(EXAMPLES / "story.txt")


def in_regions(model, random, longest=1):
    """The stories cut at random, with the bits that each piece has in its whole story."""
    words = model.surprisal(STORIES)
    starts = (words.position == 0) | (random.integers(longest, size=len(words)) == 0)
    table = words.groupby(starts.cumsum()).agg(
        story=("item", "first"),
        zone=("position", "first"),
        text=("word", " ".join),
        right=("bits", "sum"),
        has_unknown=("unknown", "any"),
    )
    return table.reset_index(drop=True)


@pytest.mark.parametrize("seed", range(6))
def test_rows_in_any_order_and_of_any_readers_get_their_whole_items_bits(
    model, seed, tmp_path, monkeypatch
):
    monkeypatch.setattr(records, "_CHARACTERS_AT_ONCE", 500)
    random = np.random.default_rng(seed)
    once = in_regions(model, random, 1 + seed % 3)
    readers = [once, once.sample(frac=0.7, random_state=seed), once]
    table = pd.concat(readers).sample(frac=1, random_state=seed).reset_index(drop=True)
    table.to_csv(tmp_path / "t.tsv", sep="\t", index=False)
    table.to_json(tmp_path / "t.jsonl", orient="records", lines=True)
    for given in (table, tmp_path / "t.tsv", tmp_path / "t.jsonl"):
        found = model.surprisal(given, item="story", position="Zone")
        assert list(found) == [*table, "bits", "unknown"]
        assert list(found.text) == list(table.text)
        assert list(found.bits) == pytest.approx(list(table.right))
        assert list(found.unknown) == list(table.has_unknown)


def test_either_option_serves_alone_where_it_is_enough(model, random):
    table = in_regions(model, random, 2)
    assert list(model.surprisal(table, item="story").bits) == pytest.approx(list(table.right))
    one = table[table.story == 0][::-1]
    assert list(model.surprisal(one, position="zone").bits) == pytest.approx(list(one.right))
    table = table.assign(odd=table.story % 2, half=table.story // 2)
    found = model.surprisal(table, item=["odd", "half"], position="zone")
    assert list(found.bits) == pytest.approx(list(table.right))


def test_a_model_adapts_to_each_word_once(model, random):
    table = in_regions(model, random)
    found = model.surprisal(pd.concat([table, table]), adapt="all", item="story", position="zone")
    assert list(found.bits) == pytest.approx(list(model.surprisal(STORIES, adapt="all").bits) * 2)


def test_what_is_ambiguous_is_refused(model, random):
    table = in_regions(model, random)
    for given, options, message in [
        (table, {"position": "zone"}, "add the column that tells them apart"),
        (pd.concat([table, table]), {"item": "story"}, "once for each reader"),
        (table, {"item": "storey"}, "no value under 'storey', of the columns story, zone"),
        (table.assign(story=table.story.where(table.zone == 0)), {"item": "story"}, "no value"),
        (table, {"item": "story", "position": "text"}, "'The' is no number"),
        (table, {"item": "story", "by": "token"}, "leave out --by"),
        (STORIES, {"item": "story"}, "a table's columns"),
    ]:
        with pytest.raises(EdgemixError, match=message):
            model.surprisal(given, **options)


def test_blank_and_bad_rows_keep_their_places(model, tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "item,zone,text\n1,1,The\n1,2,\n,,\n1,3,dog,oops\n1,4,waits\n"
    )
    with pytest.warns(EdgemixWarning, match="line 5: 4 fields"):
        found = model.surprisal(path, item="item", position="zone")
    first, _, last = model.surprisal(["The <unk> waits"]).bits
    np.testing.assert_allclose(found.bits, [first, 0, np.nan, np.nan, last])


@pytest.mark.parametrize("longest", [1, 2])
@pytest.mark.parametrize("readers", [1, 3])
def test_running_text_is_refused_without_them(model, random, longest, readers):
    table = in_regions(model, random, longest)
    with pytest.raises(EdgemixError, match=r"running text.*--item"):
        model.surprisal(table.loc[table.index.repeat(readers)], column="text")


def test_either_its_stops_or_its_order_show_running_text(model):
    foreign = "Der alte Mann geht heim. Er ist müde, und der Hund auch. Beide schlafen bald ein."
    bare = " ".join(STORIES).lower().replace(".", "").replace(",", "")
    for text in (foreign, bare):
        with pytest.raises(EdgemixError, match="running text"):
            model.surprisal(pd.DataFrame({"word": text.split()}), column="word")


@pytest.mark.parametrize("seed", range(10))
def test_separate_words_and_sentences_pass(model, seed):
    random = np.random.default_rng(seed)
    words = [*random.choice(model.words[2:], 4 + 4 * seed, replace=False), "etc."]
    sentences = ["The dog waits.", "The ferry leaves", "It rains.", "The lamp", "The sea sings"]
    for rows in (words, words * 3, sorted(words), model.words[2:], sentences):
        table = model.surprisal(pd.DataFrame({"word": rows}), column="word")
        assert table["item"].nunique() == len(rows)
