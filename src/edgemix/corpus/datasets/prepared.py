"""A corpus on disk as memory-mapped token arrays: first with all its words, then cut."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array, blocks, sentence_bounds
from edgemix.base.counting import count_symbols
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.datasets import splits
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary


def _write_words(folder: Path, words: list[str] | tuple[str, ...]) -> None:
    (folder / "words.txt").write_bytes("\n".join(words).encode())


def read_words(folder: PathLike) -> list[str]:
    """The words of a prepared or cut corpus, by number."""
    return Path(folder, "words.txt").read_bytes().decode().split("\n")


def read_facts(folder: PathLike) -> dict[str, Any]:
    """A cut corpus's sizes and unknown-word rates."""
    return json.loads(Path(folder, "facts.json").read_text())


def _tokenize(tokenizer: Tokenizer, path: Path, spool: IO[bytes]) -> Array:
    if not path.exists():
        raise EdgemixError(f"there is no {path.stem} text; add `{path.stem}` to its `parts`")
    for tokens in tokenizer.encode_all(tokenizer.chunks_of(path)):
        spool.write(tokens.data)
    if spool.tell() == 0:
        raise EdgemixError("the text has no words; point the corpus at some text")
    spool.flush()
    return np.memmap(spool, np.int32, "r")


def prepare(
    text: Path, preparation: Preparation, sizes: Mapping[str, float], seed: int, folder: Path
) -> None:
    """Tokenise the extracted `text`, and split it unless it comes in parts."""
    tokenizer = Tokenizer(preparation)
    whole = text / "all.txt"
    for path in [whole] if whole.exists() else [text / f"{part}.txt" for part in splits.PARTS]:
        with tempfile.TemporaryFile(dir=folder) as spool:
            tokens = _tokenize(tokenizer, path, spool)
            if path != whole:
                np.save(folder / f"{path.stem}.npy", tokens)
                continue
            bounds = sentence_bounds(tokens)
            lengths = np.diff(bounds)
            for part, chosen in splits.draw(lengths, sizes["valid"], sizes["test"], seed).items():
                splits.write_sentences(tokens, bounds, chosen, folder / f"{part}.npy")
    _write_words(folder, tokenizer.words)


def _whole_sentences(tokens: Array, most: int | None) -> Array:
    if most is None or most >= len(tokens):
        return tokens
    bounds = sentence_bounds(tokens[:most])
    if len(bounds) == 1:
        raise EdgemixError(f"train_tokens: {most} is less than one sentence; raise it")
    return tokens[: bounds[-1]]


def cut(prepared: Path, size: int, train_tokens: int | None, folder: Path) -> dict[str, Any]:
    """Keep the `size` most frequent training words. Returns, and stores, the coverage."""
    words = read_words(prepared)
    parts = {part: np.load(prepared / f"{part}.npy", mmap_mode="r") for part in splits.PARTS}
    parts["train"] = _whole_sentences(parts["train"], train_tokens)
    counts = count_symbols(parts["train"], len(words))
    vocabulary = Vocabulary.most_frequent(words, counts, size)
    number_of = vocabulary.encode(words)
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
    _write_words(folder, vocabulary.words)
    (folder / "facts.json").write_text(json.dumps(facts, indent=2))
    return facts


@dataclass(frozen=True)
class Cut:
    """A cut corpus, mapped into memory."""

    text: Array  # training text, then test text
    valid: Array
    alphabet: int
    test_start: int

    @classmethod
    def open(cls, folder: PathLike) -> "Cut":
        """Map what `cut` wrote."""
        facts = read_facts(folder)
        text, valid = (np.load(Path(folder, name), "r") for name in ("text.npy", "valid.npy"))
        return cls(np.asarray(text), np.asarray(valid), facts["alphabet"], facts["train_tokens"])

    @property
    def train(self) -> Array:
        """The training text."""
        return self.text[: self.test_start]

    @property
    def test(self) -> Array:
        """The test text."""
        return self.text[self.test_start :]
