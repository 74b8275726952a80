"""Each token's mean depth of context, against what `explain` says one token at a time."""

import numpy as np
import pytest
from support import markov_text

import edgemix

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
TRAIN, OTHER = (markov_text(count, seed=count).splitlines() for count in (300, 40))
TEST = [line.split() for line in [*OTHER[:8], *TRAIN[:3], "w2 never w3"]]


def mean_depths(model):
    tokens = model._vocabulary.encode(word for words in TEST for word in [*words, "</s>"])
    return model._engine.mean_depths(tokens)


def explained(model):
    return [
        sum(step.weight * len(step.context) for step in model.explain(word, words[:index]))
        for words in TEST
        for index, word in enumerate([*words, "</s>"])
    ]


@pytest.mark.parametrize(
    "options",
    [{}, {"model": "node", "depth": 2}, {"depth": 0}, {"estimator": "witten-bell"}, {"classes": 4}],
    ids=str,
)
def test_the_mean_is_under_the_weights_of_explain(options):
    model = edgemix.train(TRAIN, tokenized=True, **options)
    assert mean_depths(model) == pytest.approx(explained(model))


def test_a_blend_averages_its_mixtures_and_a_back_off_model_has_none():
    first, second = (edgemix.train(text, tokenized=True) for text in (OTHER[:5], TRAIN))
    katz = edgemix.train(TRAIN, tokenized=True, model="katz")
    blend = edgemix.blend([first, second, katz], weights=[1, 3, 5])
    expected = np.average([explained(first), explained(second)], axis=0, weights=[1, 3])
    assert mean_depths(blend) == pytest.approx(expected)
    for model in (katz, edgemix.blend([katz, katz], weights=[1, 1])):
        assert np.isnan(mean_depths(model)).all()
