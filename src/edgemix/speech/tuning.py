"""Choosing the decoder's weights on speech that the model has not learned from."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, takewhile

from edgemix.language.training import train
from edgemix.speech.decoding import Decoder, Grammar, Weights
from edgemix.speech.estimation.accumulators import Utterance
from edgemix.speech.hmm.hmm_set import HmmSet
from edgemix.speech.hmm.lexicon import Entry
from edgemix.speech.scoring import edits

_EVERY, _MAX_FRAMES, _MIN_UTTERANCES = 8, 12_000, 24
_USUAL = Weights()
_FOR_A_LOOP = [_USUAL._replace(penalty=penalty) for penalty in (-40.0, 20.0)]
_FOR_A_MODEL = [_USUAL._replace(weight=weight) for weight in (10.0, 19.0)] + _FOR_A_LOOP[:1]


def held_out(data: Sequence[Utterance]) -> tuple[list[Utterance], list[Utterance]]:
    """The utterances to learn from, and up to two minutes to tune on, other speakers' if any."""
    speakers = sorted({utterance.speaker for utterance in data})
    if len(data) < _MIN_UTTERANCES:
        return list(data), []
    by_speaker = len(speakers) >= _EVERY
    apart = [s for s in data if s.speaker in speakers[1::_EVERY]] if by_speaker else data[1::_EVERY]
    spaced = apart[:: 1 + sum(len(utterance.features) for utterance in apart) // _MAX_FRAMES]
    totals = takewhile(
        lambda frames: frames < 2 * _MAX_FRAMES, accumulate(len(s.features) for s in spaced)
    )
    held = list(spaced[: len(list(totals))])
    left = {utterance.id for utterance in (apart if by_speaker else held)}
    rest = [utterance for utterance in data if utterance.id not in left]
    return (rest, held) if 2 * len(rest) > len(data) else (list(data), [])


def tuned(
    model: HmmSet,
    entries: Sequence[Entry],
    held: Sequence[Utterance],
    texts: Mapping[str, list[str]],
    threads: int,
) -> tuple[Weights, Weights]:
    """The weights for a word loop, and for a language model, here one of the other transcripts."""
    words, held_ids = sorted({w for text in texts.values() for w in text}), {s.id for s in held}
    others = [text for name, text in texts.items() if name not in held_ids and text]
    if not held or not others:
        return _USUAL, _USUAL
    bigram = Grammar(train(others, depth=1, tokenized=True, vocabulary=words), words)
    bigram.is_exact = True  # Rescoring would change little.

    def best(grammar: Grammar, others: list[Weights]) -> Weights:
        decoder = Decoder(model, entries, grammar, threads)

        def errors(weights: Weights) -> int:
            found = zip(held, decoder.decode(held, weights), strict=True)
            return sum(
                len(edits(texts[utterance.id], hypotheses[0].words))
                for utterance, hypotheses in found
            )

        usual = errors(_USUAL)  # On so little speech, only a clear gain is more than noise.
        counts = {_USUAL: usual - math.sqrt(usual) / 2} | {
            weights: errors(weights) for weights in others
        }
        return min(counts, key=counts.__getitem__)

    return best(Grammar(None, words), _FOR_A_LOOP), best(bigram, _FOR_A_MODEL)
