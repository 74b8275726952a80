"""The speech kernels, against enumeration and against other libraries."""

from itertools import pairwise, product

import jiwer
import kaldi_native_fbank
import numpy as np
import pytest
from scipy import stats

import edgemix
from edgemix import speech
from edgemix.backoff.automaton import OPENING, automaton, step
from edgemix.speech.decoding import Decoder, Grammar, Weights
from edgemix.speech.estimation import clustering, fmllr
from edgemix.speech.estimation.accumulators import TreeStats, Utterance
from edgemix.speech.estimation.long_units import entries
from edgemix.speech.estimation.recipe import Recipe, Trainer
from edgemix.speech.estimation.trees import Forest
from edgemix.speech.features import mfcc
from edgemix.speech.hmm import forward_backward, gmm
from edgemix.speech.hmm.gmm import Gaussians, moments_of
from edgemix.speech.hmm.graphs import GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet, TyingBuilder, tied_states
from edgemix.speech.hmm.units import LEFT, PLACE, RIGHT, Units
from edgemix.speech.search import lookahead
from edgemix.speech.search.network import network

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
VARIANTS = {"a": [(1,)], "ab": [(1, 2), (2, 2)], "bab": [(2, 1, 2)]}


def small_model(random, states=(1, 1, 2), long=(), skips=False):
    """In one dimension. Every state but silence depends on both neighbours and on its place."""
    units = Units(["sil", "a", "b"], states, skips, long)
    builder = TyingBuilder(units)

    def tree(*asks):
        return (
            builder.node(asks[0], np.array([tree(*asks[1:]) for _ in range(4)]))
            if asks
            else builder.leaf()
        )

    builder.roots += [
        tree(*(LEFT, RIGHT, PLACE) * (s >= states[0])) for s in range(units.bounds[-1])
    ]
    size = 2 * builder.states
    mixtures = Gaussians(
        np.arange(0, size + 1, 2, dtype=np.int32),
        np.tile([0.3, 0.7], size // 2),
        random.normal(size=(size, 1)),
        random.uniform(0.5, 2, (size, 1)),
    )
    moves = units.first_transitions() * random.uniform(0.5, 1, (units.bounds[-1], 3))
    return HmmSet(units, builder.tying(), mixtures, moves / moves.sum(1, keepdims=True))


def frames(values):
    return np.column_stack([values, np.ones(len(values))]).astype(np.float32)


def density(mixtures, state, x):
    own = mixtures.of_states([state])
    return (
        stats.norm.pdf(np.array(x)[..., None], own.means[:, 0], own.variances[:, 0] ** 0.5)
        @ own.weights
    )


def all_paths(model, transcript, values):
    """Each path's probability and states, from the definition: no graph is built."""
    for variants, pauses in product(
        product(*transcript), product([0, 1], repeat=len(transcript) + 1)
    ):
        words = [(0,)] * pauses[0]
        for phones, pause in zip(variants, pauses[1:], strict=True):
            words += [phones] + [(0,)] * pause
        edged = [(0,), *words, (0,)]
        contexts = [
            c
            for a, w, b in zip(edged, words, edged[2:], strict=False)
            for c in model.units.contexts(w, a[-1], b[0])
        ]
        if not 0 < len(contexts) <= len(values):
            continue
        tied = tied_states(model.tying, np.array(contexts))
        outputs = np.array([density(model.gaussians, state, values) for state in tied])
        for moves in product([0, 1], repeat=len(values) - 1):
            if sum(moves) == len(contexts) - 1:
                places = np.cumsum([0, *moves])
                moved = model.transitions[np.array(contexts)[places, 0], [*moves, 1]]
                yield (moved * outputs[places, range(len(values))]).prod(), tied[places]


def by_tied_state(found, frames, size, chain=0):
    table = np.zeros((frames, size + 1))
    np.add.at(table, (found.frames, found.tied[found.states, chain]), found.weights)
    return table[:, :-1]


def test_forward_backward_and_viterbi_equal_enumeration(random):
    model, values = small_model(random), random.normal(size=9)
    transcript, size = (
        [VARIANTS["ab"], VARIANTS["a"], VARIANTS["a"]],
        len(model.gaussians.bounds) - 1,
    )
    builder = GraphBuilder(model.units, True)
    graph = builder.graph(transcript)
    arguments = (
        model,
        forward_backward.prepare_hmms(model, builder),
        graph,
        moments_of(frames(values)),
    )
    paths = list(all_paths(model, transcript, values))
    total, expected = sum(p for p, _ in paths), np.zeros((len(values), size))
    for probability, states in paths:
        expected[range(len(values)), states] += probability / total
    found, best = (
        forward_backward.forward_backward(*arguments),
        forward_backward.forward_backward(*arguments, viterbi=True),
    )
    assert found.log_likelihood == pytest.approx(np.log(total), abs=1e-4)
    assert by_tied_state(found, len(values), size) == pytest.approx(expected, abs=1e-3)
    probability, states = max(paths, key=lambda path: path[0])
    assert best.log_likelihood == pytest.approx(np.log(probability), abs=1e-4)
    assert best.tied[best.states, 0].tolist() == states.tolist()


@pytest.mark.parametrize(
    "kind", [None, "katz", "kneser-ney", pytest.param("edge", marks=pytest.mark.slow)]
)
def test_the_decoder_equals_enumeration(random, kind):
    text = [random.choice(list(VARIANTS), random.integers(1, 5)).tolist() for _ in range(30)]
    lm = edgemix.train(text, model=kind, depth=2 if kind != "edge" else 6) if kind else None
    model, weights = small_model(random), Weights(1.5, 1.0)
    decoder = Decoder(model, entries(VARIANTS, model.units, "short"), Grammar(lm, VARIANTS))
    for values in 2 * random.normal(size=(3, 5)):
        scores = {}
        for words in (w for length in range(6) for w in product(VARIANTS, repeat=length)):
            if sum(map(len, words)) <= 5 and (
                paths := [p for p, _ in all_paths(model, [VARIANTS[w] for w in words], values)]
            ):
                language = (
                    lm.sentence_log_probability(words) if lm else -np.log(4) * (len(words) + 1)
                )
                scores[words] = np.log(max(paths)) + 1.5 * language + len(words)
        best, data = (
            sorted(scores, key=scores.get, reverse=True),
            [Utterance("", "", frames(values), ())],
        )
        for count in (1, 3 if lm else 1):  # In a loop, "a" and "a a" may end up in one token.
            [found] = decoder.decode(data, weights, count)
            assert [tuple(d.words) for d in found] == best[:count]
            assert found[0].score == pytest.approx(scores[best[0]], abs=1e-3)


def test_the_automaton_scores_as_the_table(random):
    text = [list(map(str, random.zipf(1.5, 8) % 9)) for _ in range(300)]
    model = edgemix.train(text[:200], model="katz", depth=3)
    machine = automaton(model._table(4))
    for words in text[200:]:
        state, total = OPENING, 0
        for word in model._tokens(words).tolist():
            log, state = step(machine, state, word)
            total += log
        assert total == pytest.approx(model.sentence_log_probability(words), abs=1e-4)


def test_the_lookahead_is_the_best_log_probability_below_a_node(random):
    variants = {f"w{n}": [tuple(random.integers(1, 3, 4).tolist()) for _ in "ab"] for n in range(9)}
    text = [[f"w{n}" for n in random.zipf(1.3, 5) % 9] for _ in range(40)]
    grammar = Grammar(edgemix.train(text, model="kneser-ney", depth=2), variants)
    model, machine = small_model(random), grammar.automaton
    own = entries({word: variants[word] for word in grammar.numbers}, model.units, "short")
    words = np.array([grammar.numbers[entry.word] for entry in own])
    tree = network(model, [entry.chain for entry in own], machine.log_probability[1 + words])
    tree.floors[:] = -np.inf
    table = lookahead.successors(machine, words[tree.ranked])
    cache, excess = np.zeros(lookahead.CACHE_SIZE, lookahead.CACHE_ENTRY), []
    for state in range(len(machine.word)):
        logs = np.array([step(machine, state, word)[0] for word in words[tree.ranked].tolist()])
        for node in np.flatnonzero(np.diff(tree.spans)[:, 0])[::5].tolist():
            found = lookahead.lookahead(tree, machine, table, cache, state, node)
            excess.append(found - logs[slice(*tree.spans[node])].max())
    assert np.abs(excess).max() < 1e-5


def sampled(random, count=40):
    for number in range(count):
        words = random.choice(list(VARIANTS), 3)
        means = np.repeat([0, *(3 * p - 4.5 for word in words for p in VARIANTS[word][0]), 0], 8)
        yield Utterance(
            str(number),
            str(number % 4),
            frames(means + random.normal(size=len(means))),
            [VARIANTS[w] for w in words],
        )


def test_the_likelihood_never_falls(random):
    trainer = Trainer(Units.of(["sil", "a", "b"]), list(sampled(random)))
    model = trainer.system(Recipe(states=20, gaussians=2))
    for start in (trainer.monophones(), model):
        trainer.history.clear()
        trainer.iterate(start, [1] * 8)
        assert all(later >= earlier - 1e-6 for earlier, later in pairwise(trainer.history))
        assert trainer.history[-1] > trainer.history[0]


@pytest.mark.parametrize("pruning", ["threshold", "node", "edge", "clustered"])
def test_tying_finds_the_context_that_matters_and_gives_unseen_ones_a_state(random, pruning):
    units, floor = Units.of("_abcd"), np.array([0.01])
    contexts = np.array([(3, left, right, 0) for left in (1, 2, 3) for right in (1, 2, 3)])
    means = 4.0 * (contexts[:, LEFT] == 2)
    halves = [
        [moments_of(frames(random.normal(m, 1, 100))).sum(0)[:3] for _ in range(2)] for m in means
    ]
    seen = TreeStats(contexts, np.array(halves, float))
    if pruning == "clustered":
        tying = clustering.clustered(units, seen, floor, 16)
    else:
        tying = Forest(units, seen, [{1, 2}], floor).tying(16, 0, pruning)
    states = tied_states(tying, np.array([*contexts, (3, 2, 4, 3)]))
    assert len(set(states)) == 2
    assert (states == states[-1]).tolist() == [*(means > 0), True]


def test_adaptation_undoes_an_affine_map(random):
    means = 3 * random.normal(size=(12, 3))
    model = gmm.densities(
        Gaussians(np.arange(13, dtype=np.int32), np.ones(12), means, np.ones((12, 3)))
    )
    path = random.integers(3, 12, 50_000)
    clean = frames(means[path] + random.normal(size=(len(path), 3)))
    warped = frames(clean[:, :3] @ (np.eye(3) + 0.2 * random.normal(size=(3, 3))) + [1, -2, 0.5])
    matrix = fmllr.transform(fmllr.statistics(model, model, path, moments_of(warped), warped))
    assert abs(fmllr.adapted(warped, matrix) - clean).mean() < 0.05


@pytest.mark.parametrize("rate", [8000, 16000])
def test_cepstra_equal_kaldis(random, rate):
    samples = (1000 * np.cumsum(random.normal(size=rate)) % 3000).astype(np.float32)
    options = kaldi_native_fbank.MfccOptions()
    options.frame_opts.dither, options.frame_opts.samp_freq = 0, rate
    peer = kaldi_native_fbank.OnlineMfcc(options)
    peer.accept_waveform(rate, samples.tolist())
    expected = np.array([peer.get_frame(n) for n in range(peer.num_frames_ready)])
    assert mfcc.cepstra(samples, rate) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("method", mfcc.NORMALISATIONS)
def test_digital_silence_skews_no_speakers_mean(random, method):
    static = mfcc.cepstra(random.normal(0, 900, 32000).astype(np.float32), 16000)
    padded = np.concatenate([static, mfcc.cepstra(np.zeros(64000, np.float32), 16000)])
    clean, found = (
        mfcc.normalised([own], *[[mfcc.has_signal(own)]] * 2, method, static.var(0))[0]
        for own in (static[:-2], padded)
    )
    assert found[: len(clean)] == pytest.approx(clean, abs=1e-4)
    assert not found[len(clean) :].any()
    assert clean[:, :13].std(0) == pytest.approx(np.ones(13), abs=0.05)


def test_errors_equal_jiwers_and_are_joined_by_id(random):
    said, heard = (
        {str(n): " ".join(random.choice(list("abc"), random.integers(1, 9))) for n in range(50)}
        for _ in range(2)
    )
    found = speech.errors(said, dict(reversed(heard.items())))
    assert found.error_rate == pytest.approx(jiwer.wer(list(said.values()), list(heard.values())))
    assert speech.errors({"x": "THE DOG IS HERE NOW"}, {"x": "THE UH BOG IS NOW"}) == speech.Errors(
        0.6, 1, 1, 1, 5, 1
    )
    assert speech.errors({"x": "你好 吗"}, {"x": "你 号吗"}, characters=True).error_rate == 1 / 3
    with pytest.warns(edgemix.EdgemixWarning, match="count as deleted: y"):
        assert speech.errors({"x": "a", "y": "b c"}, {"x": "a"}).deletions == 2
    with pytest.raises(edgemix.EdgemixError, match="has no z"):
        speech.errors({"x": "a"}, {"z": "a"})
