"""After Ctrl-C or a lack of memory, a model is whole, or else refuses to be used."""

import copy
import linecache
import pickle
import re
import signal
import sys
from functools import partial
from itertools import count

import numpy as np
import pytest
from support import markov_text

import edgemix
from edgemix import EdgemixError
from edgemix.base import integrity, storage
from edgemix.base.provenance import PACKAGE
from edgemix.decision import (
    Hedge,
    LikelihoodTree,
    PruningMixtureClassifier,
    PruningMixtureRegressor,
)
from edgemix.engine import token_model
from edgemix.mixture.online import driver, parallel, resize

pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
TRAIN, MORE = markov_text(30, words=12).splitlines(), markov_text(12, seed=1).splitlines()


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def run_out_of_memory():
    raise MemoryError


@pytest.fixture(autouse=True)
def usual_handler():
    """A job in the background starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def run_with_fault(action, fault, at):
    """Call `fault` before the `at`th line of edgemix's code. Returns how many lines ran."""
    lines = count()

    def trace(frame, event, _):
        path = frame.f_code.co_filename
        if not path.startswith(str(PACKAGE)) or path == integrity.__file__:
            return None
        # Python itself raises nothing at a `try`, or where a `with` line runs again on the way out.
        is_inert = re.search(r"with |try:", linecache.getline(path, frame.f_lineno or 0))
        if event == "line" and not is_inert and next(lines) == at:
            fault()
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(before)
    return next(lines)


def after_faults(model, act, fault, trials):
    """Copies of the model, on each of which `act` met the fault at another line."""
    act(copy.deepcopy(model))  # Whatever happens only once must not be counted.
    lines = run_with_fault(partial(act, copy.deepcopy(model)), fault, None)
    for at in range(0, lines, lines // trials + 1):
        twin = copy.deepcopy(model)
        with pytest.raises((KeyboardInterrupt, MemoryError)):
            run_with_fault(partial(act, twin), fault, at)
        yield twin


def language_model(kind):
    if kind == "blend":
        members = [edgemix.train(TRAIN, tokenized=True, model=m) for m in ("edge", "node", "katz")]
        return edgemix.blend(members, weights=[1, 2, 3])
    return edgemix.train(TRAIN, tokenized=True, classes=3 if kind == "classes" else None)


def sentences_learned(model, text):
    tokens = getattr(model, "_members", [model])[0].info()["tokens"]
    ends = np.cumsum([len(line.split()) + 1 for line in [*TRAIN, *text]]).tolist()
    return ends.index(tokens) + 1 - len(TRAIN)


def is_half_changed(model):
    try:
        return not model.words
    except EdgemixError:
        return True


def assert_refuses(model, path):
    for use in (
        lambda: model.log_probability("w2"),
        lambda: model.learn(MORE),
        lambda: model.learn_word("w2"),
        lambda: model.sentence_log_probability("w2"),
        lambda: model.perplexity(MORE),
        lambda: model.predict("w2"),
        lambda: model.explain("w2"),
        model.info,
        model.compact,
        lambda: model.save(path),
        lambda: pickle.dumps(model),
    ):
        with pytest.raises(EdgemixError, match="half changed by a MemoryError"):
            use()
    assert not path.exists()


@pytest.mark.parametrize("fault", [press_ctrl_c, run_out_of_memory])
@pytest.mark.parametrize(
    "kind", ["mixture", pytest.param("classes", marks=pytest.mark.slow), "blend"]
)
def test_learning_that_is_stopped_can_go_on_from_a_sentence(kind, fault, monkeypatch, tmp_path):
    monkeypatch.setattr(token_model, "PIECE", 17)
    model, whole, stops = language_model(kind), language_model(kind), set()
    whole.learn(MORE, add_words=True)
    for twin in after_faults(model, lambda m: m.learn(MORE, add_words=True), fault, 60):
        if is_half_changed(twin):
            assert fault is run_out_of_memory
            assert_refuses(twin, tmp_path / "never")
            continue
        resumed = pickle.loads(pickle.dumps(twin))
        stops.add(learned := sentences_learned(resumed, MORE))
        if MORE[learned:]:
            resumed.learn(MORE[learned:], add_words=True)
        assert resumed.perplexity(MORE) == whole.perplexity(MORE)
    assert len(stops) > (3 if fault is press_ctrl_c else 0)


@pytest.mark.parametrize("kind", ["mixture", "blend"])
def test_one_word_is_learned_by_all_members_or_by_none(kind):
    def learn(model):
        return model.learn_word("w3")

    model = language_model(kind)
    learn(once := copy.copy(model))
    outcomes = {learn(twin) for twin in after_faults(model, learn, press_ctrl_c, 40)}
    assert outcomes - {learn(once)} == {learn(model)}


@pytest.mark.parametrize("fault", [press_ctrl_c, run_out_of_memory])
@pytest.mark.parametrize("kind", ["mixture", "classes", "two threads"])
def test_a_model_that_stops_growing_keeps_what_it_learned(kind, fault, monkeypatch):
    for module in (token_model, parallel):
        monkeypatch.setattr(module, "PIECE", 101)
    text, with_slots = markov_text(1500, seed=2).splitlines(), resize.with_slots
    model, whole = language_model(kind), language_model(kind)
    if kind == "two threads":
        monkeypatch.setattr(driver, "_PARALLEL_FROM", 0)
        monkeypatch.setattr(driver, "available_threads", lambda: 2)
    faults = [fault]

    def grow(tree, slots):
        if tree.used[0] > 1000 and faults:
            faults.pop()()
        return with_slots(tree, slots)

    monkeypatch.setattr(resize, "with_slots", grow)
    with pytest.raises((KeyboardInterrupt, MemoryError)):
        model.learn(text, add_words=False)
    learned = sentences_learned(model, text)
    assert 0 < learned < len(text)
    whole.learn(text[:learned], add_words=False)
    assert model.perplexity(MORE) == whole.perplexity(MORE)


@pytest.mark.parametrize("kind", ["mixture", "classes"])
def test_what_loading_would_refuse_is_not_saved(kind, tmp_path):
    model = language_model(kind)
    model.save(path := tmp_path / "model")
    before = path.read_bytes()
    tree = model._engine.members[1].trees[0].tree if kind == "classes" else model._engine.tree
    tree.used[2] += 1
    for store in (lambda: model.save(path), lambda: pickle.dumps(model)):
        with pytest.raises(EdgemixError, match=r"damaged .*entries"):
            store()
    assert path.read_bytes() == before


def test_a_model_that_changes_while_it_is_written_is_not_saved(monkeypatch, tmp_path):
    model, blocks = language_model("mixture"), storage.blocks
    monkeypatch.setattr(storage, "blocks", lambda *a: (model.learn_word("w2"), blocks(*a))[1])
    with pytest.raises(EdgemixError, match="changed while it was being saved"):
        model.save(tmp_path / "model")
    assert list(tmp_path.iterdir()) == []


X = np.random.default_rng(0).normal(size=(24, 3))
Y = (X[:, 0] > 0) + 2 * (X[:, 1] > 0)


@pytest.mark.parametrize("fault", [press_ctrl_c, run_out_of_memory])
@pytest.mark.parametrize(
    ("model", "act", "ask"),
    [
        (LikelihoodTree(), lambda m: m.fit(X[:, 1:], Y), "apply"),
        (PruningMixtureClassifier(), lambda m: m.fit(X[:, 1:], Y + 1), "predict_proba"),
        (PruningMixtureClassifier(), lambda m: m.partial_fit(X, Y[::-1]), "predict_proba"),
        (PruningMixtureRegressor(), lambda m: m.partial_fit(X, Y[::-1]), "predict"),
    ],
    ids=["tree", "fit", "partial_fit", "regressor"],
)
def test_a_fit_that_is_stopped_changes_nothing(model, act, ask, fault):
    before = getattr(model.fit(X, Y), ask)(X)
    for twin in after_faults(model, act, fault, 20):
        if twin.n_features_in_ == 3:  # Or else the fault came as the finished fit returned.
            np.testing.assert_array_equal(getattr(twin, ask)(X), before)
        else:
            assert len(getattr(twin, ask)(X[:, 1:])) == len(X)


def test_an_update_of_hedge_is_one_step():
    def update(hedge):
        return hedge.update(3, [1, 0.5, 0])

    def state(hedge):
        return (*hedge.edge_posteriors(), hedge.bound())

    update(updated := Hedge([-1, 0, 0, 1]))
    found = set(map(state, after_faults(Hedge([-1, 0, 0, 1]), update, press_ctrl_c, 1000)))
    assert found == {state(Hedge([-1, 0, 0, 1])), state(updated)}
