"""Aligning letters with phones by EM. A letter sounds as nothing, one phone or two."""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined

UNALIGNED = -1
_ITERATIONS = 8
_FIRST_CHANCE_OF_PAIR = 0.01  # beside 1 for silence or one phone
_RAREST_PAIR = 3e-5  # of all letters. Rarer pairs are faults of alignment more than sounds.


class Entries(NamedTuple):
    """Words and their phones, as numbers, one after another."""

    letters: Array
    letter_bounds: Array
    phones: Array
    phone_bounds: Array
    inventory: int  # how many phones there are


def phones_of(sound: int, inventory: int) -> tuple[int, ...]:
    """The phones of a sound, whose number has them as its digits, from 1 up."""
    return tuple(digit - 1 for digit in divmod(sound, inventory + 1) if digit)


@inlined
def _sound(phones: Array, stop: int, length: int, inventory: int) -> int:
    sound = 0
    for index in range(stop - length, stop):
        sound = sound * (inventory + 1) + phones[index] + 1
    return sound


@allocating_kernel
def _pass(entries: Entries, chances: Array, counts: Array, sounds: Array, best: bool) -> None:
    """Add the expected counts of each word's alignments, or with `best` write its likeliest."""
    for word in range(len(entries.letter_bounds) - 1):
        start = entries.letter_bounds[word]
        letters = entries.letters[start : entries.letter_bounds[word + 1]]
        phones = entries.phones[entries.phone_bounds[word] : entries.phone_bounds[word + 1]]
        forward = np.zeros((len(letters) + 1, len(phones) + 1))
        forward[0, 0] = 1
        for i in range(len(letters)):
            for j in range(len(phones) + 1):
                for length in range(min(j, 2) + 1):
                    sound = _sound(phones, j, length, entries.inventory)
                    way = forward[i, j - length] * chances[letters[i], sound]
                    forward[i + 1, j] = (
                        max(forward[i + 1, j], way) if best else forward[i + 1, j] + way
                    )
        if forward[-1, -1] == 0:
            continue
        backward = np.zeros_like(forward)
        backward[-1, -1] = 1 / forward[-1, -1]
        for i in range(len(letters) - 1, -1, -1):
            for j in range(len(phones) + 1):
                for length in range(min(j, 2) + 1 if backward[i + 1, j] else 0):
                    sound = _sound(phones, j, length, entries.inventory)
                    way = forward[i, j - length] * chances[letters[i], sound]
                    if not best:
                        counts[letters[i], sound] += way * backward[i + 1, j]
                        backward[i, j - length] += chances[letters[i], sound] * backward[i + 1, j]
                    elif way >= forward[i + 1, j] * (1 - 1e-9):  # A tie goes to the shorter sound.
                        sounds[start + i], backward[i, j - length] = sound, 1
                        break


def estimate(entries: Entries, alphabet: int) -> Array:
    """P(sound | letter)."""
    is_pair = np.arange((entries.inventory + 1) ** 2) > entries.inventory
    chances = np.tile(np.where(is_pair, _FIRST_CHANCE_OF_PAIR, 1.0), (alphabet, 1))
    for iteration in range(_ITERATIONS):
        counts = np.zeros_like(chances)
        _pass(entries, chances, counts, np.empty(0, np.int64), False)
        if iteration >= _ITERATIONS // 2:
            counts[:, is_pair & (counts.sum(axis=0) < _RAREST_PAIR * len(entries.letters))] = 0
        chances = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-300)
    return chances


def align(entries: Entries, chances: Array) -> Array:
    """Each letter's sound, or `UNALIGNED` throughout a word that has no alignment."""
    sounds = np.full(len(entries.letters), UNALIGNED)
    _pass(entries, chances, chances, sounds, True)
    return sounds
