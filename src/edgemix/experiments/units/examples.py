"""What can be seen without a test: the frequent units, and where training puts the frames."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.tidy import Row
from edgemix.experiments.speech_data import SpeechCorpus
from edgemix.experiments.units.runs import Bench, System
from edgemix.speech.estimation.accumulators import Utterance, UtterancePosteriors
from edgemix.speech.estimation.long_units import frequent
from edgemix.speech.features.mfcc import STEP_SECONDS
from edgemix.speech.hmm.graphs import PAUSE, GraphBuilder
from edgemix.speech.hmm.units import STATE, Units

_WATCHED_ITERATIONS = 6


def _text(corpus: SpeechCorpus) -> list[str]:
    return [word for utterance in corpus.data for word in corpus.words(utterance)]


def frequent_units(corpus: SpeechCorpus, shares: Sequence[float]) -> Iterator[Row]:
    """Table 2, over the whole corpus. Each fold finds its own in its training text."""
    text = _text(corpus)
    counts, sets = Counter(text), {share: frequent(text, share) for share in sorted(shares)}
    ranked = sets[max(shares)]
    for word, covered in zip(ranked, accumulate(map(counts.__getitem__, ranked)), strict=True):
        share = next(share for share, words in sets.items() if word in words)
        yield {"word": word, "count": counts[word], "covered": covered / len(text), "share": share}


def lost_data(corpus: SpeechCorpus, shares: Sequence[float]) -> Iterator[Row]:
    """Figure 5: how often each phone is left to learn from, under plain training."""
    text, phones = _text(corpus), corpus.lexicon.entries
    # In Mandarin the paper shows the finals, which are the phones with a tone.
    tonal = {phone for phone in corpus.lexicon.phones if phone[-1].isdigit()}
    for share in (0.0, *shares):
        long = set(frequent(text, share or 0))
        left = Counter(p for word in text if word not in long for p in phones[word][0])
        for phone in sorted(tonal or corpus.lexicon.phones[1:]):
            yield {"phone": phone, "share": share, "count": left[phone]}


def _in_long_words(aligned: UtterancePosteriors, units: Units) -> Array:
    """For each of an utterance's posteriors, whether its word has a long unit."""
    has_one = [variants[0] in units.long_unit for variants in aligned.utterance.transcript]
    return np.array([*has_one, False])[aligned.graph.words[aligned.posteriors.states]]


def frames(bench: Bench, system: System) -> Iterator[Row]:
    """Where the frames go, and the likelihood, as trained chains go on as a product or a mean."""
    trainer, start = bench.trainer_of(system), bench.model(system._replace(sharing="geometric"), 0)
    accumulator = trainer.accumulator(start.in_context)

    def sums(aligned: UtterancePosteriors) -> list[float]:
        found, in_pause = (
            aligned.posteriors,
            aligned.graph.words[aligned.posteriors.states] == PAUSE,
        )
        if not len(found.frames):
            return [0.0] * 4
        parts = [
            found.weights[own].sum() for own in (_in_long_words(aligned, start.units), in_pause)
        ]
        return [*parts, found.log_likelihood, len(aligned.moments)]

    for sharing in ("product", "geometric"):
        model, accumulator.normalised = start, sharing == "product"
        for iteration in range(_WATCHED_ITERATIONS + 1):
            *totals, count = np.sum(accumulator.each(model, sums, viterbi=False), axis=0)
            row = zip(("long", "silence", "log_likelihood"), np.divide(totals, count), strict=True)
            yield {"sharing": sharing, "iteration": iteration, **dict(row)}
            model = trainer.iterate(model, [1] * (iteration < _WATCHED_ITERATIONS))


def product_states(bench: Bench, system: System) -> Iterator[Row]:
    """The arcs between the product states of the commonest word that has several phones."""
    corpus, units = bench.task.corpus, bench.trainer_of(system).units
    variants = corpus.lexicon.variants
    word = next(
        word
        for word in frequent(_text(corpus), system.share)
        if len(variants[word][0]) > 1 and variants[word][0] in units.long_unit
    )
    phones = variants[word][0]
    graph = GraphBuilder(units, False, "paired", system.width).graph([[phones]])
    names = [f"{units.phones[p]} {n + 1}" for p in phones for n in range(units.phone_states[p])]
    inside = np.flatnonzero(graph.words != PAUSE).tolist()
    long = graph.contexts[:, 1, STATE] - units.bounds[units.long_unit[phones]]
    # The states come in the order of the short chain, whose place rises where its state changes.
    rises = np.diff(graph.contexts[inside, 0, STATE], prepend=-1) != 0
    short = dict(zip(inside, (np.cumsum(rises) - 1).tolist(), strict=True))
    for source in inside:
        for target in graph.targets[graph.bounds[source] : graph.bounds[source + 1]].tolist():
            if target in short:
                place = {"short": short[source], "long": long[source], "name": names[short[source]]}
                yield {"word": word, **place, "to_short": short[target], "to_long": long[target]}


def posteriors(bench: Bench, system: System, allowed: Sequence[Utterance]) -> Iterator[Row]:
    """At each frame of one utterance, the posterior of a long unit and of the phones inside it."""
    long = set(
        frequent((w for s in bench.learned for w in bench.task.corpus.words(s)), system.share)
    )
    if not any(long.intersection(bench.task.corpus.words(utterance)) for utterance in allowed):
        # Only rare words may be shown, so here every word gets a long unit.
        system = system._replace(share=len(bench.task.corpus.lexicon.variants))
    units = bench.trainer_of(system).units

    def long_words(utterance: Utterance) -> float:
        count = sum(variants[0] in units.long_unit for variants in utterance.transcript)
        return count / len(utterance.features)

    def rows(aligned: UtterancePosteriors) -> list[Row]:
        found, words = aligned.posteriors, [*bench.task.corpus.words(aligned.utterance), ""]
        states, length = aligned.graph.contexts[found.states, :, STATE], len(aligned.moments)
        is_long = states >= units.bounds[len(units.phones)]
        chains = (is_long.any(axis=1), ~is_long[:, 0] & _in_long_words(aligned, units))
        long, short = (np.bincount(found.frames, found.weights * own, length) for own in chains)
        by_word = np.zeros((length, len(words)))
        np.add.at(by_word, (found.frames, aligned.graph.words[found.states]), found.weights)
        return [
            {"start": n * STEP_SECONDS, "word": words[at], "long": long[n], "short": short[n]}
            for n, at in enumerate(by_word.argmax(axis=1))
        ]

    for sharing, setting in (("lattice", 0), ("product", bench.chosen["product_iterations"])):
        own = system._replace(sharing=sharing)
        model = bench.model(own, setting)
        accumulator = bench.trainer_of(own).accumulator(
            model.in_context, [max(allowed, key=long_words)]
        )
        accumulator.normalised = sharing == "product"
        yield from ({"sharing": sharing} | row for row in accumulator.each(model, rows, False)[0])
