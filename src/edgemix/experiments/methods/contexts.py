"""The contexts of a trained mixture, and what it has learned about keeping each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from edgemix.base.arrays import END, START_WORD, Array
from edgemix.experiments.methods.grids import Context
from edgemix.experiments.methods.mixtures import Mixture
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.mixture.replay.driver import replay
from edgemix.mixture.replay.plan import Paths


def learned_odds(
    mixtures: Sequence[Mixture], train: Array, labels: Labels, min_visits: int, threads: int = 1
) -> Iterator[tuple[Mixture, pd.DataFrame]]:
    """Each mixture's nodes: their `depth`, a `position` that visits each, and their `visits`.

    `log_odds` is ln R after training: on the edge into the node, or on the node itself.
    """
    found: list[tuple[Array, ...]] = []

    def watch(depth: int, positions: Array, visits: Array, learned: Array) -> None:
        kept = visits >= min_visits
        depths = np.full(kept.sum(), depth, np.int16)
        found.append((depths, positions[kept], visits[kept], *learned[:, kept]))

    for some, plan in plans(mixtures, train, len(train), labels):
        for _ in replay(replace(plan, watcher=watch), threads):
            pass
        depth, position, visits, *odds = map(np.concatenate, zip(*found, strict=True))
        found.clear()
        for mixture, own in zip(some, odds, strict=True):
            columns = {"depth": depth, "position": position, "visits": visits, "log_odds": own}
            yield mixture, pd.DataFrame(columns)


def _kept(nodes: pd.DataFrame, paths: Paths, on_edges: bool) -> Array:
    """The probability that a pruning keeps each node: that none stops on the way to it."""
    going_on = -np.logaddexp(0, nodes["log_odds"].fillna(-np.inf).to_numpy())
    depths, positions = nodes["depth"].to_numpy(), nodes["position"].to_numpy()
    # At each depth, a node's ancestor is the row there whose path has been the same so far.
    total, path = np.zeros(len(nodes)), np.zeros(len(nodes), np.int64)
    for depth in range(depths.max(initial=0) + 1):
        own = np.zeros(len(nodes))
        own[path[depths == depth]] = going_on[depths == depth]
        total += np.where(depths >= depth if on_edges else depths > depth, own[path], 0)
        if depth < len(paths.steps):
            path = pd.factorize(path * paths.alphabet + paths.symbols(positions, depth))[0]
    return np.exp(total)


def _in_words(positions: Array, path: Sequence[Context], train: Array, labels: Labels) -> Array:
    """The contexts that `path` reads at `positions`, in the text's order."""
    text, is_past = np.full(len(positions), "", object), np.zeros(len(positions), bool)
    for back in range(1, max(step.back for step in path) + 1):
        steps = [step for step in path if step.back == back]
        words = np.where(positions >= back, train[np.maximum(positions - back, 0)], END)
        if Context(back) in steps or not steps:
            names = list(labels.words) if steps else ["_"] * len(labels.words)
        else:
            parts = [[f"{'class ' * bool(s.classes)}{own}" for own in labels.of(s)] for s in steps]
            names = [f"[{', '.join(own)}]" for own in zip(*parts, strict=True)]
        names[END] = START_WORD
        text = np.where(is_past, text, np.array(names, object)[words] + " " * (back > 1) + text)
        is_past |= words == END
    return text


def contexts_table(
    mixture: Mixture, train: Array, labels: Labels, min_visits: int, threads: int = 1
) -> pd.DataFrame:
    """The contexts seen `min_visits` times in training or more, the most visited first."""
    [(_, nodes)] = learned_odds([mixture], train, labels, min_visits, threads)
    path = mixture.predictions.contexts
    paths = Paths(train, len(labels.words), labels.steps(path))
    nodes = nodes.assign(kept=_kept(nodes, paths, mixture.pruning == "edge"), context="")
    for depth, own in nodes[nodes["depth"] > 0].groupby("depth"):
        positions = own["position"].to_numpy()
        nodes.loc[own.index, "context"] = _in_words(positions, path[:depth], train, labels)
    nodes = nodes[nodes["depth"] > 0].sort_values(
        ["visits", "depth", "position"], ascending=[False, True, True], ignore_index=True
    )
    return nodes[["context", "depth", "visits", "kept", "log_odds"]]
