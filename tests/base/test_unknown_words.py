import pytest

from edgemix.base.unknown_words import unknown_words_caveat


@pytest.mark.parametrize(
    ("rate", "evidence", "expected"),
    [
        (
            0.04,
            {"training_rate": 0.0},
            "4 % of the tokens are unknown words, far more than in training",
        ),
        (0.6, {}, "says little about the text"),
    ],
)
def test_unknown_words_that_decide_a_perplexity_are_named(rate, evidence, expected):
    assert expected in unknown_words_caveat(rate, **evidence)


@pytest.mark.parametrize(("rate", "training_rate"), [(0, 0), (0.002, 0), (0.058, 0.048)])
def test_few_or_well_learned_unknown_words_are_no_caveat(rate, training_rate):
    assert unknown_words_caveat(rate, training_rate=training_rate) is None
