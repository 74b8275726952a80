"""Raw text in many languages."""

import pickle

import pytest
import regex
from support import DATA
from test_text import split

import edgemix
from edgemix import EdgemixError, EdgemixWarning
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary

pytestmark = pytest.mark.kernels
TWO_SENTENCES = {
    "Urdu": ("بارش ہوئی۔ ", "ہم گھر گئے۔"),
    "Amharic": ("ዝናብ ዘነበ።", "ወደ ቤት ሄድን።"),
    "Armenian": ("Անձրև է։ ", "Գնանք տուն։"),
    "Hindi": ("बारिश हुई॥ ", "हम घर गए।"),
    "Georgian": ("წვიმა მოვიდა. ", "სახლში წავედით."),
    "German": ("„Es regnet.“ ", "„Gehen wir?“, fragte sie."),
    "Danish": ("»Det regner.« ", "»Vi går.«"),
    "Swedish": ("”Det regnar.” ", "”Vi går.”"),
    "French": ("«\u202fIl pleut\u202f!\u202f» ", "« Rentrons ! » dit-elle."),
    "Spanish": ("¿Llueve? ", "¡Vamos!"),
    "Russian": ("— Дождь! — сказал он. ", "— Идём."),
    "Chinese": ("“下雨了。”", "“走吧！”，他说。"),
    "Japanese": ("「雨だ。」", "「３．５分｡」"),
}


@pytest.mark.parametrize("language", TWO_SENTENCES)
def test_a_sentence_ends_after_its_own_stops_and_quotes(language):
    first, second = TWO_SENTENCES[language]
    assert split(first + second) == f"{split(first)} {split(second)}"
    assert split(first + second).count("|") == 2


def having(name):
    return regex.findall(rf"\p{{{name}}}", "".join(map(chr, range(0xE1000))))


def test_every_stop_ends_a_sentence():
    stops = having("Sentence_Terminal")
    assert split(" ".join(f"Word{stop}" for stop in stops)).count("|") == len(stops)


def test_every_ignorable_character_is_dropped_but_the_joiners():
    marks = set(having("Default_Ignorable_Code_Point")) - set("\u200c\u200d")
    assert set(split(" ".join(f"word{mark}" for mark in marks)).split()) == {"word", "|"}
    assert split("می\u200cروم क्\u200dष") == "می\u200cروم क्\u200dष |"


@pytest.mark.parametrize("tokenized", [False, True])
def test_joined_files_capitals_and_the_unknown_word(tokenized):
    assert split("a\n\ufeffb <UNK>", tokenized=tokenized) == "a | b <unk> |"
    assert split("İki I\u0307ki Straße", tokenized=tokenized, lowercase=True) == "iki iki straße |"


def test_a_script_with_no_spaces_is_refused_and_characters_serve_it():
    thai = ["วันนี้อากาศดีมากเราจึงไปเดินเล่นที่สวน"]
    with pytest.raises(EdgemixError, match="--characters"):
        edgemix.train(thai)
    assert (
        "Thai" in edgemix.train([*["This text is in English, and quotes Thai."] * 9, *thai]).words
    )
    model = edgemix.train(thai, characters=True)
    assert next(model.score(["วันนี้"])).words == ["วั", "น", "นี้", "</s>"]
    assert model.predict("วันนี้อากา", top=1)[0][0] == "ศ"
    assert split("ab <unk> c.\n\nd", characters=True) == "a b <unk> c . | d |"


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("boat\u202c", "bo\xadat\u202c"),
        ("i\u0307ki", "İki"),
        ("\u2764\ufe0f", "\u2764\ufe0f"),
        ("\U000e0100", "\U000e0100"),
    ],
)
def test_a_word_that_format_1_spelled_otherwise_is_still_found(stored, text):
    model = edgemix.train(["boat x"], lowercase=True)
    model._vocabulary = Vocabulary(["boat", stored])
    scored = next(model.score([f"boat {text}"]))
    assert (scored.words, any(scored.unknown)) == (["boat", stored, "</s>"], False)


@pytest.mark.parametrize("word", ["col·lecció", "PARAL·LEL", "צה״ל", 'צה"ל', "ג׳ירפה", "Որտե՞ղ"])
def test_a_mark_stays_inside_its_word_but_not_for_an_earlier_model(word, tmp_path):
    assert split(f"{word} kW·h a.b c:d") == f"{word} kW · h a . b c : d |"
    earlier = edgemix.load(DATA / "v1/katz.model")
    earlier.save(tmp_path / "again")
    for model in (earlier, edgemix.load(tmp_path / "again"), pickle.loads(pickle.dumps(earlier))):
        assert len(next(model.score([word])).words) == 4


def test_a_pickle_that_names_no_rules_has_the_first():
    (way := Preparation.__new__(Preparation)).__setstate__({"lowercase": True})
    assert (way.rules, way.paragraphs, way.lowercase) == (1, False, True)


def test_characters_keep_flags_and_other_emoji_whole():
    emoji = ["🇫🇷", "🇩🇪", "👍🏽", "👩\u200d🔬", "🙂"]
    assert split("a" + "".join(emoji) + ". B", characters=True) == f"a {' '.join(emoji)} . | B |"


@pytest.mark.parametrize("tokenized", [False, True])
def test_spaces_stand_between_the_words_of_a_sentence(tokenized, tmp_path):
    way = {"characters": True, "spaces": True, "tokenized": tokenized}
    assert split(" <s> ab  c,\td </s> e \nf", **way) == "a b ▁ c , ▁ d | e | f |"
    edgemix.train(["ab cd"] * 9, **way).save(tmp_path / "model")
    model = edgemix.load(tmp_path / "model")
    for context, best in [("ab", "▁"), ("ab ", "c"), (["ab", "c"], "d"), (["a", "b", "▁"], "c")]:
        assert model.predict(context, top=1)[0][0] == best
    bits = model.surprisal(["ab cd"], by="token")["bits"]
    assert list(model.surprisal(["ab cd"])["bits"]) == pytest.approx(
        [bits[:2].sum(), bits[2:5].sum()]
    )
    with pytest.raises(EdgemixError, match="add `characters`"):
        edgemix.train(["a b"], spaces=True)


def test_a_stored_model_keeps_its_spaces_and_its_rules():
    scored = next(edgemix.load(DATA / "v1/spaces.model").score(["a 🇫🇷"]))
    assert (scored.words, any(scored.unknown)) == (["a", "▁", "🇫🇷", "</s>"], False)


def test_a_stored_capital_unk_stays_a_word_and_its_export_warns(tmp_path):
    model = edgemix.load(DATA / "v1/katz.model")
    model._vocabulary = Vocabulary(["<UNK>", *model.words[3:]])
    assert next(model.score([["<UNK>"]])).unknown == [False, False]
    with pytest.warns(EdgemixWarning, match="<UNK>"):
        model.export_arpa(tmp_path / "x.arpa")
