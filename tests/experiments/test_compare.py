"""`edgemix.compare`: its settings, and its losses token by token."""

import math

import pandas as pd
import pytest
from support import markov_text

import edgemix

TEXT = markov_text(200).splitlines()


def halved(count, total, types, singletons, parent, depth, alphabet):
    return (count / total + parent) / 2


@pytest.mark.parametrize("estimator", ["witten-bell", halved])
def test_the_tokens_bits_add_up_to_the_curve(estimator):
    last = edgemix.compare(TEXT, 2, 25, estimator).iloc[-1]
    tokens = edgemix.compare(TEXT, 2, 25, estimator, by="token")
    for pruning in ("edge", "node"):
        assert tokens[f"{pruning}_bits"].mean() * math.log(2) == pytest.approx(
            last[f"{pruning}_loss"]
        )
    assert set(tokens["estimator"]) == {last["estimator"]} <= {"witten-bell", "halved"}


def test_the_tokens_join_a_models_surprisals():
    text = ["The ferry leaves. It rains.", "", "We wait"]
    online = edgemix.compare(text, by="token")
    frozen = edgemix.train(text).surprisal(text, by="token")
    assert len(online.merge(frozen, on=["item", "position", "word"])) == len(online) == len(frozen)


def test_rows_carry_the_settings_that_made_them():
    usual, other = edgemix.compare(TEXT), edgemix.compare(TEXT, escape="uniform", prior=0.1)
    assert other.loc[0, ["escape", "prior"]].tolist() == ["uniform", 0.1]
    uniform = edgemix.compare(TEXT, escape="uniform")
    assert abs(uniform["edge_loss"] - usual["edge_loss"]).max() > 0.01


def test_a_method_varies_both_mixtures_and_gets_a_line_of_its_own():
    method = {"estimator": "absolute", "discount": 0.5, "counts": "continuation"}
    tables = [edgemix.compare(TEXT, method=method | {"discount": own}) for own in (0.5, 0.9)]
    assert tables[0].loc[0, "method"] == "discount=0.5, counts=continuation"
    assert len(edgemix.draw_comparison(pd.concat(tables)).legends[0].texts) == 2
    assert edgemix.compare(TEXT, method={"weights": "constant"})["difference"].eq(0).all()
    with pytest.raises(edgemix.EdgemixError, match="no 'choose'; use study"):
        edgemix.compare(TEXT, method={"choose": {"prior": [0.1]}})
    with pytest.raises(edgemix.EdgemixError, match="compare has no option 'step'"):
        edgemix.compare(TEXT, step=0.2)


def test_a_prior_for_each_step_is_taken_by_compare_and_refused_by_train():
    assert edgemix.compare(TEXT, prior=[0.1, 0.5])["prior"][0] == "[0.1, 0.5]"
    with pytest.raises(edgemix.EdgemixError, match="`prior` must be one value"):
        edgemix.train(TEXT, prior=[0.1, 0.5])


def test_a_vocabulary_that_leaves_most_words_unknown_gets_a_warning():
    with pytest.warns(edgemix.EdgemixWarning, match="unknown words"):
        edgemix.compare(TEXT, vocabulary=1)
