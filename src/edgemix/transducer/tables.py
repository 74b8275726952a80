"""A context graph as a table, and the nodes that it shares."""

import pandas as pd

from edgemix.transducer.chunker import Chunker
from edgemix.transducer.model import Transducer


def arc_table(transducer: Transducer) -> pd.DataFrame:
    """A row for each arc and the node that it enters; the first row is the root's."""
    arcs = pd.DataFrame([(-1, "", 0), *transducer.arcs()], columns=["source", "word", "target"])
    visits = transducer.node_counts().sum(axis=1).round().astype(int)
    inside = transducer.node_distributions()[:, :-1].sum(axis=1)
    return arcs.assign(visits=visits[arcs["target"]], inside=inside[arcs["target"]])


def shared_nodes(source: Transducer | Chunker | pd.DataFrame) -> pd.DataFrame:
    """List the nodes that several arcs enter, which stand for merged contexts.

    Parameters
    ----------
    source : Transducer, Chunker or pandas.DataFrame
        A trained model, or a run's `graphs` table.

    Returns
    -------
    pandas.DataFrame
        For each such node, the number of `arcs` into it, their `tags`, and its `visits`.
        `inside` is its probability of any output but the last, such as "inside a phrase".

    Examples
    --------
    >>> graphs = edgemix.results("results/published").table("ewt", "graphs")
    >>> list(edgemix.shared_nodes(graphs))
    ['arcs', 'tags', 'visits', 'inside']
    """
    if isinstance(source, pd.DataFrame):
        arcs = source
    else:
        transducer = source.transducer if isinstance(source, Chunker) else source
        arcs = arc_table(transducer).assign(method=transducer.info()["model"])
    shared = arcs[arcs.duplicated(["method", "target"], keep=False)]
    nodes = shared.groupby(["method", "target"], sort=False).agg(
        arcs=("word", "size"),
        tags=("word", lambda tags: " ".join(dict.fromkeys(map(str, tags.dropna())))),
        visits=("visits", "first"),
        inside=("inside", "first"),
    )
    return nodes.round(2)
