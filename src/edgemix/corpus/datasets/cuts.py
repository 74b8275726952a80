"""A prepared corpus cut to a vocabulary, on disk as memory-mapped token arrays."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array, blocks, sentence_bounds
from edgemix.base.counting import count_symbols
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.base.unknown_words import LEAST_TRAINED_SHARE
from edgemix.corpus.datasets import splits
from edgemix.corpus.vocabulary import Vocabulary

_LONG_SENTENCE = 1000


def write_words(folder: Path, words: list[str] | tuple[str, ...]) -> None:
    """Store the words of a prepared or cut corpus."""
    (folder / "words.txt").write_bytes("\n".join(words).encode())


def read_words(folder: PathLike) -> list[str]:
    """The words of a prepared or cut corpus, by number."""
    return Path(folder, "words.txt").read_bytes().decode().split("\n")


def read_facts(folder: PathLike) -> dict[str, Any]:
    """A cut corpus's sizes and unknown-word rates."""
    return json.loads(Path(folder, "facts.json").read_text())


def _whole_sentences(tokens: Array, most: int | None) -> Array:
    if most is None or most >= len(tokens):
        return tokens
    bounds = sentence_bounds(tokens[:most])
    if len(bounds) == 1 and most >= _LONG_SENTENCE:  # such as a genome
        return np.append(tokens[: most - 1], np.int32(END))
    if len(bounds) == 1:
        raise EdgemixError(f"train_tokens: {most} is less than one sentence; raise it")
    return tokens[: bounds[-1]]


def _unknown_rate(counts: Array, number_of: Array) -> float:
    return float(counts[number_of == UNKNOWN].sum() / counts.sum())


def cut(
    prepared: Path,
    size: int,
    train_tokens: int | None,
    folder: Path,
    min_count: int | str = "auto",
    vocabulary_tokens: int | None = None,
) -> dict[str, Any]:
    """Keep the `size` most frequent training words. Returns, and stores, the coverage.

    Words seen fewer than `min_count` times are unknown too. By default that is 1, or 2 if the
    training text would otherwise hold too few unknown words for a model to learn their rate.
    The words are counted in the first `vocabulary_tokens`, or else in the tokens that are kept.
    """
    words = read_words(prepared)
    parts = {part: np.load(prepared / f"{part}.npy", mmap_mode="r") for part in splits.PARTS}
    counted = _whole_sentences(parts["train"], vocabulary_tokens or train_tokens)
    parts["train"] = _whole_sentences(parts["train"], train_tokens)
    counts, held_out = (count_symbols(own, len(words)) for own in (counted, parts["valid"]))
    for least in [1, 2] if min_count == "auto" else [int(min_count)]:
        vocabulary = Vocabulary.most_frequent(words, counts * (counts >= least), size)
        number_of = vocabulary.encode(words)
        trained, expected = (_unknown_rate(own, number_of) for own in (counts, held_out))
        if trained >= LEAST_TRAINED_SHARE * expected:
            break
    facts: dict[str, Any] = {
        "alphabet": len(vocabulary),
        "train_types": int(np.count_nonzero(counts[END + 1 :])),
    }
    # Test text follows training text in one file, which is how replay takes them.
    for name, held in (("text", ("train", "test")), ("valid", ("valid",))):
        with splits.token_file(folder / f"{name}.npy", sum(len(parts[p]) for p in held)) as file:
            for part in held:
                tokens, unknown = parts[part], 0
                for block in blocks(len(tokens)):
                    file.write((numbers := number_of[tokens[block]]).data)
                    unknown += int(np.count_nonzero(numbers == UNKNOWN))
                facts[f"{part}_tokens"] = len(tokens)
                facts[f"{part}_unknown_rate"] = unknown / len(tokens)
    facts["min_count"] = least
    write_words(folder, vocabulary.words)
    (folder / "facts.json").write_text(json.dumps(facts, indent=2))
    return facts


@dataclass(frozen=True)
class Cut:
    """A cut corpus, mapped into memory."""

    text: Array  # training text, then test text
    valid: Array
    alphabet: int
    test_start: int
    coverage: Mapping[str, float] = field(default_factory=dict)  # as columns of a table
    words: Sequence[str] = ()

    @classmethod
    def open(cls, folder: PathLike) -> "Cut":
        """Map what `cut` wrote."""
        facts = read_facts(folder)
        text, valid = (np.load(Path(folder, name), "r") for name in ("text.npy", "valid.npy"))
        coverage = {"unknown_rate": facts["test_unknown_rate"]}
        coverage |= {key: facts[key] for key in ("train_unknown_rate", "min_count")}
        sizes = (facts["alphabet"], facts["train_tokens"])
        return cls(np.asarray(text), np.asarray(valid), *sizes, coverage, read_words(folder))

    @property
    def sizes(self) -> dict[str, int]:
        """As columns of a table."""
        tokens = {"train_tokens": self.test_start, "test_tokens": len(self.test)}
        return {"alphabet": self.alphabet, **tokens}

    @property
    def train(self) -> Array:
        """The training text."""
        return self.text[: self.test_start]

    @property
    def test(self) -> Array:
        """The test text."""
        return self.text[self.test_start :]
