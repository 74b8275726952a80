"""Product HMMs, against the check values, integration and enumeration."""

from itertools import product

import numpy as np
import pytest
import sounds
from scipy import integrate
from test_hmm import by_tied_state, density, frames, small_model

from edgemix import EdgemixError, speech
from edgemix.corpus.speech.recordings import find_recordings
from edgemix.experiments.speech_data import loaded
from edgemix.speech.estimation import long_units
from edgemix.speech.estimation.long_units import SHARINGS, Sharing
from edgemix.speech.estimation.recipe import Recipe, Trainer
from edgemix.speech.hmm import forward_backward
from edgemix.speech.hmm.gmm import Gaussians, log_overlap, moments_of
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import tied_states
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import Units

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
WORD = (1, 2)


def overlap(mixtures, a, b):
    return integrate.quad(lambda x: density(mixtures, a, x) * density(mixtures, b, x), -20, 20)[0]


def test_the_check_values():
    weights, means, variances = np.array([[0.3, 0.7, 0.6, 0.4], [0, 2, 1, -1], [1, 0.5, 2, 0.25]])
    pair = Gaussians(np.array([0, 2, 4], np.int32), weights, means[:, None], variances[:, None])
    z = np.exp(log_overlap(pair, 0, 1))
    assert z == pytest.approx(0.15087885840342, rel=1e-12)
    assert density(pair, 0, 0.5) * density(pair, 1, 0.5) / z == pytest.approx(0.158632917359)


def test_z_is_the_integral_of_the_product(random):
    mixtures = small_model(random).gaussians
    for a, b in random.integers(len(mixtures.bounds) - 1, size=(5, 2)):
        assert np.exp(log_overlap(mixtures, a, b)) == pytest.approx(overlap(mixtures, a, b))


@pytest.mark.parametrize(("width", "states"), [(0, 7), (1, 19), (2, 29)])
def test_the_states_of_two_chains_of_seven(width, states):
    units = Units(["sil", "a", "b"], [3, 3, 4], long=[WORD])
    graph = GraphBuilder(units, False, "paired", width).graph([[WORD]])
    assert np.count_nonzero(graph.words == 0) == states


def product_paths(model, values, normalised):
    """Each way through an optional pause, the word's pairs of states, and an optional pause."""
    units, size = model.units, 3
    chains = [np.array(units.contexts(chain, 0, 0)) for chain in (WORD, (units.long_unit[WORD],))]
    tied = [tied_states(model.tying, chain) for chain in chains]
    pause = tied_states(model.tying, np.array(units.contexts((0,), 0, 0)))[0]
    outputs, moves = {"before": density(model.gaussians, pause, values)}, {}
    outputs["after"], (stay, leave) = outputs["before"], model.transitions[0, :2]
    moves["before"], moves["after"] = {"before": stay, (0, 0): leave}, {"after": stay, "end": leave}
    pairs = [pair for pair in product(range(size), repeat=2) if abs(pair[0] - pair[1]) <= 1]
    for i, j in pairs:
        both = density(model.gaussians, tied[0][i], values) * density(
            model.gaussians, tied[1][j], values
        )
        outputs[i, j] = (
            both / overlap(model.gaussians, tied[0][i], tied[1][j]) if normalised else both**0.5
        )
        own = {
            (i + a, j + b): model.transitions[chains[0][i, 0], a]
            * model.transitions[chains[1][j, 0], b]
            for a, b in product([0, 1], repeat=2)
            if (i + a, j + b) in [*pairs, (size, size)]
        }
        moves[i, j] = {to: weight / sum(own.values()) for to, weight in own.items()}
        if (size, size) in own:
            moves[i, j] |= dict.fromkeys(["after", "end"], moves[i, j].pop((size, size)))
    paths = [(1.0, [first]) for first in ("before", (0, 0))]
    for frame in range(len(values)):
        paths = [
            (weight * outputs[path[-1]][frame] * move, [*path, to])
            for weight, path in paths
            for to, move in moves[path[-1]].items()
            if (to == "end") == (frame == len(values) - 1)
        ]
    for weight, path in paths:
        yield (
            weight,
            [
                (pause, -1) if isinstance(s, str) else (tied[0][s[0]], tied[1][s[1]])
                for s in path[:-1]
            ],
        )


@pytest.mark.parametrize("normalised", [True, False])
def test_posteriors_equal_enumeration_and_both_chains_get_them_whole(random, normalised):
    model, values = small_model(random, long=[WORD]), random.normal(size=7)
    builder, size = GraphBuilder(model.units, True, "paired"), len(model.gaussians.bounds) - 1
    graph = builder.graph([[WORD]])
    prepared = forward_backward.prepare_hmms(model, builder, normalised)
    found = forward_backward.forward_backward(model, prepared, graph, moments_of(frames(values)))
    paths = list(product_paths(model, values, normalised))
    total, expected = sum(weight for weight, _ in paths), np.zeros((2, len(values), size + 1))
    for (weight, states), chain in product(paths, range(2)):
        expected[chain, range(len(values)), np.array(states)[:, chain]] += weight / total
    short, long = (by_tied_state(found, len(values), size, chain) for chain in range(2))
    assert found.log_likelihood == pytest.approx(np.log(total), abs=1e-4)
    assert np.array([short, long]) == pytest.approx(expected[..., :-1], abs=1e-3)
    assert short[:, 1:].sum(axis=1) == pytest.approx(long.sum(axis=1))  # State 0 is the pause.


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("units")
    (home / "words.dict").write_text(sounds.DICTIONARY)
    sounds.record(home / "train", 2, 10)
    return home


@pytest.fixture(scope="module")
def base(home):
    lexicon = Lexicon({word: [tuple(phones.split())] for word, phones in sounds.WORDS.items()})
    corpus = loaded(find_recordings(home / "train"), lexicon, Units.of(lexicon.phones), "speaker")
    trainer = Trainer(corpus.units, corpus.data)
    return trainer, trainer.system(Recipe(gaussians=2)), lexicon


@pytest.mark.parametrize("method", SHARINGS)
def test_with_no_long_units_every_method_gives_the_baseline(base, method):
    trainer, baseline, _ = base
    own = long_units.trainer_for(trainer, [], Sharing(method))
    model = long_units.trained(own, Recipe(gaussians=2), Sharing(method), baseline)
    for ours, theirs in zip(model.gaussians, baseline.gaussians, strict=True):
        np.testing.assert_array_equal(ours, theirs)


def test_under_plain_training_a_phone_of_long_units_alone_learns_nothing(base):
    trainer, _, lexicon = base
    words = [lexicon.variants[word][0] for word in ("sea", "amis")]  # the only two with an i
    plain = long_units.trainer_for(trainer, words, Sharing("plain"))
    paired = long_units.trainer_for(trainer, words, Sharing("geometric"))
    states = np.array(trainer.units.states(lexicon.phones.index("i")))
    for own, learns in ((plain, False), (paired, True)):
        means = own.monophones().gaussians.of_states(states).means
        assert (np.ptp(means, axis=0).max() > 0) == learns


@pytest.mark.parametrize("sharing", SHARINGS)
def test_each_sharing_trains_saves_and_recognises(home, sharing, tmp_path):
    options = {"long_units": 2, "sharing": sharing, "gaussians": 2}
    speech.train(home / "train", home / "words.dict", **options).save(tmp_path / "am")
    model = speech.load(tmp_path / "am")
    assert model.info()["long_units"] == 2
    most_wrong = 0.25 if sharing == "plain" else 0.1  # Plain training starves the phones.
    for units in ("long", "both", "selected"):
        heard = model.transcribe(home / "train", units=units)
        assert speech.errors(home / "train", heard).error_rate < most_wrong
    with pytest.raises(EdgemixError, match="unknown units"):
        model.transcribe(home / "train", units="medium")
