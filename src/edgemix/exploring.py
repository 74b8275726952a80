"""For notebooks: the paper's measurement with no workflow, and views of models."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.chunks import graphs
from edgemix.analysis.text import figure4
from edgemix.analysis.trees import prunings
from edgemix.base.errors import require_integer
from edgemix.base.jit import available_threads
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.experiments.chunks import describe_arcs
from edgemix.experiments.text.curves import summarize
from edgemix.language.text import Text
from edgemix.language.training import read_numbered
from edgemix.mixture.replay.driver import Replay, ReplaySettings
from edgemix.transducer.chunker import Chunker
from edgemix.transducer.model import Transducer


def compare(
    text: Text,
    depth: int = 2,
    vocabulary: int | None = 60_000,
    estimator: str = "good-turing",
    prior: float = 0.5,
    every: int = 1_000_000,
    *,
    tokenized: bool = False,
    lowercase: bool = False,
    paragraphs: bool = False,
    characters: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """Figure 4's table: both mixtures learn all of `text`, in order.

    There is a row `every` so many tokens, and one at the end. A text too short for two rows gets
    twenty or more.
    """
    require_integer("every", every, 1)
    if vocabulary is not None:
        require_integer("vocabulary", vocabulary, 1)
    settings = ReplaySettings(depth, estimator, prior=prior)
    preparation = Preparation(tokenized, lowercase, paragraphs, characters)
    tokens, kept = read_numbered(text, preparation, vocabulary, ReadOptions(**reading))
    pieces = Replay(tokens, len(kept), settings).pieces(available_threads())
    curve = summarize(pieces, len(tokens), every if every < len(tokens) else None)[0]
    name = Path(text).name.split(".")[0] if isinstance(text, str | os.PathLike) else "text"
    about = {"corpus": name, "vocabulary": vocabulary or len(kept) - 2, "depth": depth}
    return pd.DataFrame(about | {"alphabet": len(kept), "estimator": estimator} | curve)


def draw_comparison(table: pd.DataFrame) -> Figure:
    """Draw what `compare` gave. Tables joined by `pandas.concat` get a line or a panel each."""
    return figure4.draw(table)


def draw_prunings(
    parents: Sequence[int], listed: pd.DataFrame | Iterable[Mapping[str, Any]]
) -> Figure:
    """Draw rows of `Hedge.all_prunings()`, each under its weight."""
    return prunings.draw(parents, pd.DataFrame(listed))


def shared_nodes(source: Transducer | Chunker | pd.DataFrame) -> pd.DataFrame:
    """The nodes that several arcs enter, in a transducer, a chunker, or a run's `graphs` table."""
    if isinstance(source, pd.DataFrame):
        return graphs.shared_nodes(source)
    transducer = source.transducer if isinstance(source, Chunker) else source
    arcs = pd.DataFrame(describe_arcs(transducer)).assign(method=transducer.info()["model"])
    return graphs.shared_nodes(arcs)
