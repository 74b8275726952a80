"""From an extracted text to token arrays with all its words, one for each part."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from edgemix.base.arrays import Array, sentence_bounds
from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import splits
from edgemix.corpus.datasets.cuts import write_words
from edgemix.corpus.datasets.documents import document_ends
from edgemix.corpus.io.encodings import Chunk
from edgemix.corpus.tokenizer import Preparation, Tokenizer

_PIECE_BYTES = 1 << 22


def _documents(path: Path, paragraphs: bool) -> Iterator[Iterator[Chunk]]:
    """Each document of an extracted text, in pieces that no sentence crosses."""
    line = 1

    def pieces(file: IO[bytes], end: int) -> Iterator[Chunk]:
        nonlocal line
        while left := end - file.tell():
            parts = [file.read(min(left, _PIECE_BYTES))]
            while left := end - file.tell():
                parts.append(file.readline(left))
                if not paragraphs or (len(parts) > 2 and parts[-1] == b"\n"):
                    break
            yield Chunk(piece := b"".join(parts), str(path), line)
            line += piece.count(b"\n")

    with path.open("rb") as file:
        for end in document_ends(path).tolist():
            yield pieces(file, end)


def _tokenize(
    tokenizer: Tokenizer, path: Path, spool: IO[bytes], by_document: bool
) -> tuple[Array, list[int]]:
    """The tokens, and where each document ends among them."""
    if not path.exists():
        raise EdgemixError(f"there is no {path.stem} text; add `{path.stem}` to its `parts`")
    if by_document:
        documents = (
            map(tokenizer.encode, own) for own in _documents(path, tokenizer.preparation.paragraphs)
        )
    ends = []
    for pieces in documents if by_document else [tokenizer.encode_all(tokenizer.chunks_of(path))]:
        spool.writelines(tokens.data for tokens in pieces)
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
            bounds = sentence_bounds(tokens)
            documents = np.searchsorted(ends, bounds[:-1], side="right")
            parts = splits.draw_sentences(np.diff(bounds), split, seed, documents)
            for part, chosen in parts.items():
                splits.write_sentences(tokens, bounds, chosen, folder / f"{part}.npy")
    write_words(folder, tokenizer.words)
