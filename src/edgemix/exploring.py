"""For notebooks: the paper's measurement with no workflow, and views of models."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from edgemix.analysis.text import figure4
from edgemix.base.arrays import UNKNOWN
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.base.jit import available_threads
from edgemix.base.unknown_words import warn_of_unknown_words
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.experiments.text import methods
from edgemix.experiments.text.curves import summarize
from edgemix.language.text import Text
from edgemix.language.token_table import read_token_table
from edgemix.language.training import choose_vocabulary, read_numbered
from edgemix.mixture.replay.driver import Replay, ReplaySettings
from edgemix.mixture.replay.node_estimator import node_estimator


def compare(
    text: Text,
    depth: int = 2,
    vocabulary: int | None = 60_000,
    estimator: str | Callable[..., float] = "good-turing",
    prior: float = 0.5,
    every: int = 1_000_000,
    *,
    escape: str = "interpolate",
    by: str = "curve",
    tokenized: bool = False,
    lowercase: bool = False,
    paragraphs: bool = False,
    characters: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """Run the edge-based and the node-based mixture online over a text, as for Figure 4.

    Each token is predicted first and learned afterwards, in the text's order. Nothing is held out.

    Parameters
    ----------
    text : path, or iterable of str or of list of str
        A file, or sentences, as for `train`.
    depth : int, default 2
        The most words of context.
    vocabulary : int or None, default 60000
        How many of the most frequent words to keep. None keeps all.
    estimator : {"good-turing", "witten-bell", "kt"} or NodeEstimator, default "good-turing"
        What each node predicts from its counts. `node_estimator` makes one of your own, which you
        can also name as ``"mine.py:function"``.
    prior : float, default 0.5
        The prior probability that an edge or a node is pruned.
    every : int, default 1000000
        The tokens between two rows of the curve. A text no longer than that gets 20 rows or more.
    escape : {"interpolate", "backoff", "uniform"}, default "interpolate"
        How unseen words share the escape mass. It applies only to the built-in estimators.
    by : {"curve", "token"}, default "curve"
        Whether a row stands for a point of the learning curve, or for a token.
    tokenized, lowercase, paragraphs, characters : bool, default False
        How the text becomes sentences and words, as for `train`.
    **reading
        How files are read: `encoding`, `format`, `column` and `strip_html`, as for `train`.

    Returns
    -------
    pandas.DataFrame
        By curve: `tokens` so far, each mixture's mean -ln p up to there as `edge_loss` and
        `node_loss`, and their `difference`, which is above zero where edges lead.
        By token: `item`, `position`, `word` and `unknown` as in `LanguageModel.surprisal`, and each
        mixture's -log2 p as `edge_bits` and `node_bits`. Both have a column for each setting.

    Raises
    ------
    EdgemixError
        If the text cannot be read or has no words, a setting is out of range, or the estimator
        gives a value that is no probability.

    Examples
    --------
    >>> text = ["the ferry leaves", "the ferry waits"]
    >>> int(edgemix.compare(text)["tokens"].max())
    8
    >>> edgemix.compare(text, by="token")["word"].tolist()[:4]
    ['the', 'ferry', 'leaves', '</s>']
    """
    require_integer("every", every, 1)
    require_choice("`by`", by, ("curve", "token"))
    if vocabulary is not None:
        require_integer("vocabulary", vocabulary, 1)
    chosen = node_estimator(estimator) if callable(estimator) else methods.estimator(str(estimator))
    settings = ReplaySettings(depth, chosen, escape, prior)
    preparation = Preparation(tokenized, lowercase, paragraphs, characters)
    if by == "token":
        rows = read_token_table(text, preparation, ReadOptions(**reading))
        kept = choose_vocabulary(rows.tokens, rows.spellings, vocabulary, preparation)
        tokens = kept.encode(rows.spellings).take(rows.tokens)
    else:
        tokens, kept, _ = read_numbered(text, preparation, vocabulary, ReadOptions(**reading))
    replay, unknown = Replay(tokens, len(kept), settings), tokens == UNKNOWN
    warn_of_unknown_words(float(unknown.mean()))
    name = Path(text).name.split(".")[0] if isinstance(text, str | os.PathLike) else "text"
    about = {"corpus": name, "vocabulary": vocabulary or len(kept) - 2, "depth": depth}
    about |= {"alphabet": len(kept), "estimator": settings.columns()["estimator"]}
    if by == "token":
        bits = {f"{kind}_bits": -np.log2(p) for kind, p in replay.run(available_threads()).items()}
        return rows.frame(**bits, unknown=unknown).assign(**about | settings.columns())
    pieces = replay.pieces(available_threads())
    curve = summarize(pieces, len(tokens), every if every < len(tokens) else None)[0]
    return pd.DataFrame(about | curve | settings.columns()).assign(unknown_rate=unknown.mean())


def draw_comparison(
    table: pd.DataFrame, *, width: float | None = None, grey: bool = False
) -> Figure:
    """Draw Figure 4 from what `compare` gave.

    Parameters
    ----------
    table : pandas.DataFrame
        One curve, or several joined by `pandas.concat`. Each gets a line or a panel of its own.
    width : float, optional
        In inches. By default each panel is one column of a journal's page wide.
    grey : bool, default False
        Tell the lines apart without colour.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.

    Raises
    ------
    EdgemixError
        If `table` holds no curve.

    Examples
    --------
    >>> edgemix.draw_comparison(edgemix.compare("examples/story.txt")).savefig("story.png")
    """
    if "difference" not in table:
        raise EdgemixError("the table holds no curve; give what `compare` returns by default")
    return figure4.draw(table, width=width, grey=grey)
