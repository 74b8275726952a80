"""The acoustic models and results that a release pickled still open, and mean the same."""

import pickle

import numpy as np
import pytest
import sounds
from support import DATA

from edgemix import speech


def unpickled(name):
    """Release b512347 made these pickles. Never rewrite them."""
    return pickle.loads((DATA / f"v1/pickles/speech.{name}.pickle").read_bytes())


@pytest.fixture
def said(tmp_path):
    """The recordings that the pickled results are of."""
    return sounds.record(tmp_path / "test", 1, 2, seed=1)


def test_pickled_results_keep_their_fields(said):
    results = unpickled("results")
    assert results["errors"] == speech.errors({"x": "a b c d"}, {"x": "a e c"})
    for name, (words, _) in said.items():
        alignment, best = results["alignments"][name], results["nbest"][name][0]
        assert isinstance(alignment, speech.Alignment)
        assert name in repr(alignment)  # which reads every field
        assert [span.label for span in alignment.words] == best.words == words


def test_a_pickled_model_transcribes_aligns_and_saves_as_it_did(said, tmp_path):
    results = unpickled("results")
    unpickled("model").save(tmp_path / "again")
    model = speech.load(tmp_path / "again")
    assert model.info() == results["info"]
    lists, alignments = model.nbest(tmp_path / "test", count=2), model.align(tmp_path / "test")
    for name in said:
        best, then = lists[name][0], results["nbest"][name][0]
        assert (best.words, best.score) == (then.words, pytest.approx(then.score, rel=1e-3))
        spans = [own[name].phones for own in (alignments, results["alignments"])]
        now, before = (np.array([span[:2] for span in own]) for own in spans)
        assert now == pytest.approx(before, abs=0.011)
