"""The two formats that a language model is written in: edgemix's own, and ARPA."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from edgemix.backoff.arpa_writer import write_arpa
from edgemix.backoff.table import BackoffTable
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.tokenizer import Preparation

KENLM_MAX_ORDER, SPHINX_MAX_ORDER = 6, 5
PLAIN_ARPA = Preparation(tokenized=True)  # for an ARPA file that has no such comment:
_COMMENT = "edgemix preparation: "
_ARPA_NAME = re.compile(r"\.arpa(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_OTHER_FORMATS = {".gz", ".bz2", ".xz", ".zst", ".zip", ".klm", ".json", ".pkl", ".pickle"}


def warn_of_name(path: PathLike) -> None:
    """Say so if a saved model's name promises another format."""
    if _ARPA_NAME.search(name := Path(path).name):
        warn(
            f"{name} is saved in edgemix's own format, which other toolkits cannot read; "
            "`edgemix export` (`export_arpa` in Python) writes an ARPA file"
        )
    elif (suffix := Path(path).suffix.lower()) in _OTHER_FORMATS:
        warn(f"{name} is saved in edgemix's own format, and is no {suffix} file; name it .bin")


def export(table: BackoffTable, words: Sequence[str], way: Preparation, path: PathLike) -> None:
    """Write an ARPA file, with a comment on the `way` in which its text is prepared."""
    write_arpa(table, words, path, [_COMMENT + json.dumps(asdict(way))] * (way != PLAIN_ARPA))


def noted_preparation(preamble: Sequence[str], path: PathLike) -> Preparation:
    """What `export` noted, among the lines before an ARPA file's data."""
    for line in preamble:
        if settings := line.partition(_COMMENT)[2]:
            try:
                return Preparation.stored(json.loads(settings))
            except (ValueError, TypeError):
                raise EdgemixError(f"{path}: cannot read the line {line!r}; remove it") from None
    return PLAIN_ARPA
