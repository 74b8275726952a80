"""A cut corpus as plain text, so that another toolkit can run on the very same data."""

from collections.abc import Mapping

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, blocks, sentence_bounds
from edgemix.base.files import PathLike, atomic, write_text
from edgemix.corpus.datasets.cuts import Cut, read_words
from edgemix.corpus.datasets.splits import PARTS

_SENTENCES_AT_ONCE = 1 << 15


def write_split(tokens: PathLike, paths: Mapping[str, PathLike]) -> None:
    """Write each part with a sentence on each line, and the vocabulary with a word on each."""
    cut, words = Cut.open(tokens), read_words(tokens)
    stand_in = "<oov>"  # KenLM refuses <unk> in training text.
    while stand_in in words:
        stand_in = f"<{stand_in}>"
    words[UNKNOWN] = stand_in
    write_text(paths["vocabulary"], "".join(f"{word}\n" for word in words[:END] + words[END + 1 :]))
    spelled = np.array([f"{word} " for word in words], object)
    spelled[END] = "\n"
    for part in PARTS:
        text = getattr(cut, part)
        bounds = sentence_bounds(text)
        with atomic(paths[part]) as partial, partial.open("wb") as file:
            for block in blocks(len(bounds) - 1, _SENTENCES_AT_ONCE):
                lines = "".join(spelled[text[bounds[block.start] : bounds[block.stop]]])
                file.write(lines.replace(" \n", "\n").encode())
