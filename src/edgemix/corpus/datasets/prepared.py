"""From an extracted text to token arrays with all its words, one for each part."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from edgemix.base.arrays import Array, sentence_bounds
from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import splits
from edgemix.corpus.datasets.cuts import write_words
from edgemix.corpus.datasets.documents import read_documents
from edgemix.corpus.tokenizer import Preparation, Tokenizer


def _tokenize(
    tokenizer: Tokenizer, path: Path, spool: IO[bytes], by_document: bool
) -> tuple[Array, list[int]]:
    """The tokens, and where each document ends among them."""
    if not path.exists():
        raise EdgemixError(f"there is no {path.stem} text; add `{path.stem}` to its `parts`")
    ends = []
    for blocks in read_documents(path, by_document):
        pieces = tokenizer.pieces(blocks, str(path))
        encoded = map(tokenizer.encode, pieces) if by_document else tokenizer.encode_all(pieces)
        spool.writelines(tokens.data for tokens in encoded)
        ends.append(spool.tell() // 4)
    if spool.tell() == 0:
        raise EdgemixError("the text has no words; point the corpus at some text")
    spool.flush()
    return np.memmap(spool, np.int32, "r"), ends


def prepare(
    text: Path, preparation: Preparation, split: Mapping[str, Any], seed: int, folder: Path
) -> None:
    """Tokenise the extracted `text`, and split it unless it comes in parts."""
    tokenizer, whole = Tokenizer(preparation), text / "all.txt"
    by_document = whole.exists() and split.get("by") == "document"
    for path in [whole] if whole.exists() else [text / f"{part}.txt" for part in splits.PARTS]:
        with tempfile.TemporaryFile(dir=folder) as spool:
            tokens, ends = _tokenize(tokenizer, path, spool, by_document)
            if path != whole:
                np.save(folder / f"{path.stem}.npy", tokens)
                continue
            tokens = splits.with_ends_for(tokens, split)
            bounds = sentence_bounds(tokens)
            documents = np.searchsorted(ends, bounds[:-1], side="right")
            parts = splits.draw_sentences(np.diff(bounds), split, seed, documents)
            for part, chosen in parts.items():
                splits.write_sentences(tokens, bounds, chosen, folder / f"{part}.npy")
    if not whole.exists():
        splits.require_held_out({p: np.load(folder / f"{p}.npy", "r") for p in splits.PARTS})
    write_words(folder, tokenizer.words)
