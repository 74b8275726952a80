"""A binary arithmetic coder, driven by an online mixture over bytes.

A byte is coded as answers: is it the latest byte that followed this context, or the one before,
and so on. Each has the byte's share of the probability that is still left. So the size equals the
log-loss only if the mixture sums to 1, and it decodes only if the mixture is causal.
"""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array, blocks, read_only
from edgemix.base.jit import inlined, kernel
from edgemix.engine.token_model import PIECE
from edgemix.mixture.online import kernels
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.path import Rules
from edgemix.mixture.online.queries import predict_word
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import Tree

FIRST_BYTE = END + 1  # The reserved symbols never occur.
ALPHABET = FIRST_BYTE + 256
_LENGTH_BYTES, _WINDOW_BYTES = 4, 6
_FULL, _LEAST_RANGE = 1 << 8 * _WINDOW_BYTES, 1 << 8 * (_WINDOW_BYTES - 1)
_MOST_BYTES_EACH = 256 * _WINDOW_BYTES  # No answer takes more than the window.
_PAIRS = 1 << 16
_LOW, _RANGE, _AT, _CONTEXT = range(4)


class _Coder(NamedTuple):
    decodes: bool
    code: Array
    state: Array  # In decoding, `_LOW` is how far the code lies above the range's start.
    latest: Array  # after each two bytes, and at last after any: all bytes, the latest first
    is_met: Array
    symbol: Array  # the one being learned,
    same_symbol: Array  # and a read-only view of it
    out: Array


@inlined
def _shift_out(code: Array, state: Array) -> None:
    carry, place = state[_LOW] >= _FULL, state[_AT] - 1
    while carry:
        code[place] = (code[place] + 1) & 0xFF
        carry, place = code[place] == 0, place - 1
    code[state[_AT]] = (state[_LOW] // _LEAST_RANGE) & 0xFF
    state[_LOW] = (state[_LOW] % _LEAST_RANGE) << 8
    state[_AT] += 1


@inlined
def _answer(coder: _Coder, probability: float, is_yes: bool) -> bool:
    """Write `is_yes`, or read it."""
    state = coder.state
    share = min(max(int(state[_RANGE] * min(probability, 1.0)), 1), state[_RANGE] - 1)
    is_yes = state[_LOW] < share if coder.decodes else is_yes
    if not is_yes:
        state[_LOW] += -share if coder.decodes else share
    state[_RANGE] = share if is_yes else state[_RANGE] - share
    while state[_RANGE] < _LEAST_RANGE:
        state[_RANGE] <<= 8
        if coder.decodes:
            state[_LOW] = state[_LOW] << 8 | coder.code[state[_AT]]
            state[_AT] += 1
        else:
            _shift_out(coder.code, state)
    return is_yes


@inlined
def _to_front(listed: Array, byte: int) -> None:
    moved, rank = listed[0], 0
    while moved != byte:
        rank += 1
        moved, listed[rank] = listed[rank], moved
    listed[0] = byte


@kernel
def _run(
    tree: Tree,
    rules: Rules,
    cursor: Array,
    levels: Array,
    hashes: Array,
    coder: _Coder,
    data: Array,
) -> None:
    """Code each byte of `data`, or fill it in, and only then learn it."""
    for position in range(len(data)):
        context = coder.state[_CONTEXT]
        listed, left, byte = coder.latest[context], 1.0, 0
        if not coder.is_met[context]:
            coder.is_met[context] = True
            for rank in range(len(listed)):
                listed[rank] = coder.latest[_PAIRS, rank]
        for rank in range(len(listed)):
            byte = listed[rank]
            probability = predict_word(tree, rules, cursor, levels, FIRST_BYTE + byte)[0]
            if _answer(coder, probability / max(left, probability), byte == data[position]):
                break
            left -= probability
        data[position], coder.symbol[0] = byte, FIRST_BYTE + byte
        kernels.learn(tree, rules, cursor, levels, hashes, coder.same_symbol, True, coder.out)
        _to_front(listed, byte)
        _to_front(coder.latest[_PAIRS], byte)
        coder.state[_CONTEXT] = (context << 8 | byte) % _PAIRS


@kernel
def _finish(code: Array, state: Array) -> None:
    """One more byte names a point in the range, if zeros follow it."""
    state[_LOW] += _LEAST_RANGE - 1
    _shift_out(code, state)


def _drive(
    settings: MixtureSettings, decodes: bool, code: Array, state: Array, data: Array
) -> None:
    mixture, symbol = OnlineMixture(ALPHABET, settings), np.zeros(1, np.int32)
    latest = np.zeros((_PAIRS + 1, 256), np.uint8)
    latest[_PAIRS] = np.arange(256)
    coder = _Coder(
        decodes, code, state, latest, np.zeros(_PAIRS, bool), symbol, read_only(symbol), np.zeros(1)
    )
    scratch = (mixture.arrays()["cursor"], mixture.new_path()[1], kernels.new_hashes())
    for block in blocks(len(data), PIECE):
        mixture.make_room(block.stop - block.start, len(data) - block.start)
        _run(mixture.tree, mixture.rules, *scratch, coder, data[block])


def encode(data: bytes, settings: MixtureSettings) -> bytes:
    """The length, and then the code."""
    code = np.zeros(_MOST_BYTES_EACH * len(data) + _WINDOW_BYTES, np.uint8)  # Few pages are used.
    state = np.array([0, _FULL, 0, 0])
    _drive(settings, False, code, state, np.frombuffer(data, np.uint8).copy())
    _finish(code, state)
    return len(data).to_bytes(_LENGTH_BYTES, "big") + code[: state[_AT]].tobytes()


def decode(coded: bytes, settings: MixtureSettings) -> bytes:
    """What `encode` was given."""
    data = np.zeros(int.from_bytes(coded[:_LENGTH_BYTES], "big"), np.uint8)
    code = np.frombuffer(coded[_LENGTH_BYTES:] + bytes(_WINDOW_BYTES), np.uint8).copy()
    state = np.array(
        [int.from_bytes(code[:_WINDOW_BYTES].tobytes(), "big"), _FULL, _WINDOW_BYTES, 0]
    )
    _drive(settings, True, code, state, data)
    return data.tobytes()


def log_loss_bytes(data: bytes, settings: MixtureSettings) -> float:
    """What an ideal coder would take, from the mixture's usual pass over the text."""
    symbols = np.frombuffer(data, np.uint8).astype(np.int32) + FIRST_BYTE
    return float(-np.log2(OnlineMixture(ALPHABET, settings).learn(symbols)).sum() / 8)
