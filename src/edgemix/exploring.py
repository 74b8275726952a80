"""For notebooks: the paper's measurement with no workflow."""

import os
from collections.abc import Callable, Mapping, Sequence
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
from edgemix.experiments.methods.curves import curve_points, edges_against_nodes, summarize
from edgemix.experiments.methods.grids import Method, described
from edgemix.experiments.methods.mixtures import Mixture
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.experiments.methods.rows import resolve
from edgemix.language.options import reading_options
from edgemix.language.text import Text
from edgemix.language.token_table import read_token_table
from edgemix.language.training import choose_vocabulary, read_numbered
from edgemix.mixture.formulas.estimators import ESTIMATORS
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.replay.driver import replay


def _mixtures(depth: int, estimator: Any, prior: Any, escape: str, method: Method) -> list[Mixture]:
    """The edge-based and the node-based version of a method."""
    if not isinstance(method, Mapping):
        raise EdgemixError("`method` must be a mapping, such as {'counts': 'continuation'}")
    for key in method.keys() & {"pruning", "adapt", "choose", "each", "use"}:
        raise EdgemixError(
            f"compare runs both mixtures on all text, so it takes no {key!r}; use study"
        )
    given = {"estimator": estimator, "prior": prior, **method, "each": {"pruning": PRUNINGS}}
    given = {"escape": escape} | given if given["estimator"] in ESTIMATORS else given
    return [row.mixtures[0] for row in resolve({"compared": given}, depth)]


def compare(
    text: Text,
    depth: int = 2,
    vocabulary: int | None = 60_000,
    estimator: str | Callable[..., float] = "good-turing",
    prior: float | Sequence[float] = 0.5,
    every: int = 1_000_000,
    *,
    escape: str = "interpolate",
    by: str = "curve",
    method: Method | None = None,
    **options: Any,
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
    estimator : {"good-turing", "witten-bell", "kt", "absolute"} or callable, optional
        What each node predicts from its counts; by default, Good-Turing's estimate. For a function
        of your own, see `node_estimator`. You can also name one as ``"mine.py:function"``.
    prior : float or list of float, default 0.5
        The prior probability that an edge or a node is pruned, or one for each depth.
    every : int, default 1000000
        The tokens between two rows of the curve. A text no longer than that gets 20 rows or more.
    escape : {"interpolate", "backoff", "uniform"}, default "interpolate"
        How unseen words share the escape mass. It applies only to the built-in estimators.
    by : {"curve", "token"}, default "curve"
        Whether a row stands for a point of the learning curve, or for a token.
    method : mapping, optional
        More settings, as for `study`, such as ``{"counts": "continuation"}``. They go before the
        arguments above. Any classes are found in this very text, so they have seen all of it.
    **options
        How the text is read, as for `train`: `tokenized`, `lowercase`, `paragraphs`, `characters`,
        `spaces`, `encoding`, `format`, `column` and `strip_html`.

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
    mixtures = _mixtures(depth, estimator, prior, escape, method or {})
    preparation, reading = reading_options("compare", options)
    if by == "token":
        rows = read_token_table(text, preparation, reading)
        kept = choose_vocabulary(rows.tokens, rows.spellings, vocabulary, preparation)
        tokens = kept.encode(rows.spellings).take(rows.tokens)
    else:
        tokens, kept, _ = read_numbered(text, preparation, vocabulary, reading)
    [(_, plan)] = plans(mixtures, tokens, len(tokens), Labels(tokens, kept.words))
    pieces, unknown, own = (
        replay(plan, available_threads()),
        tokens == UNKNOWN,
        mixtures[0].columns(),
    )
    warn_of_unknown_words(float(unknown.mean()))
    name = Path(text).name.split(".")[0] if isinstance(text, str | os.PathLike) else "text"
    about = {"corpus": name, "vocabulary": vocabulary or len(kept) - 2, "depth": own["depth"]}
    about |= {"alphabet": len(kept), "estimator": own["estimator"]}
    mixing = {key: own[key] for key in ("prior", "escape")}
    if others := {key: v for key, v in (method or {}).items() if key not in {*about, *mixing}}:
        mixing["method"] = ", ".join(described(others))
    if by == "token":
        edge, node = -np.log2(np.hstack(list(pieces)))
        return rows.frame(edge_bits=edge, node_bits=node, unknown=unknown).assign(**about | mixing)
    points = curve_points(len(tokens), every if every < len(tokens) else None)
    curve = edges_against_nodes(points, *summarize(pieces, len(tokens), points)[0])
    return pd.DataFrame(about | curve | mixing).assign(unknown_rate=unknown.mean())


def draw_comparison(
    table: pd.DataFrame, *, width: float | None = None, grey: bool = False, title: bool = True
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
    title : bool, default True
        False leaves the title out.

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
    return figure4.draw(table, width=width, grey=grey, title=title)
