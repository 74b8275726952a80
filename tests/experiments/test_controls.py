"""The controls: their tables, and the rules for our two questions."""

import numpy as np
import pandas as pd
import pytest
from support import markov_text, planned, snakemake

import edgemix
from edgemix.analysis.verdicts import judge

TEXT = markov_text(1200)


def pair(family, percent, width=0.1, **columns):
    """A method against a rival whose perplexity is 100."""
    row = {"corpus": "text", "vocabulary": 9, "cut_depth": 2, "estimator": "witten-bell"}
    row |= {"family": family, "pruning": "edge", "weights": "bayes", "valid_perplexity": 90}
    row |= {"rival_pruning": "node", "rival_weights": "bayes", "perplexity": 100 + percent}
    return row | {"difference": percent, "low": percent - width, "high": percent + width} | columns


def verdict(*rows):
    [found] = judge({"control_differences": pd.DataFrame(rows)})["verdict"]
    return found


@pytest.mark.parametrize(
    ("tuned", "expected"),
    [(-3, "holds"), (-1, "holds in part"), (0.5, "does not hold"), (-0.05, "too little data")],
)
def test_the_lead_survives_if_half_of_it_is_left(tuned, expected):
    found = verdict(pair("paper", -5), pair("tuned-smoothing", tuned))
    assert found == expected or found == f"{expected} to tell"


@pytest.mark.parametrize(
    ("paper", "best", "expected"),
    [(-1, -2, "holds"), (1, -2, "holds in part"), (1, 2, "does not hold")],
)
def test_the_best_rule_for_the_weights_is_chosen_on_validation_text(paper, best, expected):
    constant = {"rival_weights": "constant", "rival_pruning": "edge"}
    rows = [
        pair("bayes", paper, **constant),
        pair("running-mean", best, weights="running-mean", valid_perplexity=80, **constant),
        pair("fixed-share", -9, weights="fixed-share", valid_perplexity=85, **constant),
    ]
    assert verdict(*rows) == expected


@pytest.mark.slow
def test_the_controls_run_on_a_users_text_and_agree_with_study(tmp_path):
    (tmp_path / "text.txt").write_text(TEXT)
    config = {"text": "text.txt", "run": {"controls": ["text"]}}
    planned(snakemake(tmp_path, config | {"cuts": [{"vocabulary": 25, "depth": 2}]}))
    results = edgemix.results(tmp_path / "results")
    controls = results.table("text", "controls").set_index("method")
    method = {"estimator": "witten-bell", "scale": 3, "each": {"pruning": ["node", "edge"]}}
    study = edgemix.study(tmp_path / "text.txt", {"m": method}, vocabulary=25)
    assert set(study.table) - {"min_counts"} <= {"method", *controls}
    [row] = results.table("text", "smoothing").query("scale == 3 and priors == 'half'").itertuples()
    wanted = study.differences.set_index(["method", "rival"]).loc[
        "m, pruning=edge", "m, pruning=node"
    ]
    assert [row.node, row.edge] == pytest.approx(list(study.table["perplexity"][:2]))
    assert [row.low, row.high] == pytest.approx([wanted["low"], wanted["high"]])
    # Each token that is not its sentence's first passes one edge and one node at the second step.
    train = controls["train_tokens"].iloc[0] - (study._train == 1).sum()
    assert list(results.table("text", "stopping").groupby("pruning")["visits"].sum()) == [train] * 2
    pairs = results.table("text", "control_differences").query("rival_weights == 'constant'")
    assert np.all(pairs["estimator"].to_numpy() == controls["estimator"][pairs["rival"]].to_numpy())
    assert (
        sum(pairs["family"] != "smoothing") == 2 * 3 * 2
    )  # estimators, learned rules and prunings
    assert results.table("text", "verdicts")["claim"].str.startswith("Our question").all()
