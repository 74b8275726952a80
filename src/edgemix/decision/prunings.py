"""Weights over all the prunings of a template tree, defined in Pereira and Singer's section 2.

Each weight is `prior * exp(-rate * loss)`, their equation (2). A pruning is a mask of the nodes
that it keeps. An instance is the last node of its maximal path, and a pruning predicts it with
the last node on that path that it keeps. The edge extension's terminal edges are never stored.
"""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from edgemix.base.arrays import Array
from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError, require_choice
from edgemix.base.jit import kernel
from edgemix.mixture.formulas.odds import (
    PRUNINGS,
    SMALLEST,
    log_odds,
    mix,
    mix_and_update,
    mix_and_update_logs,
)

Loss = Callable[[Array, Array], Array]  # from nodes, and a target for each, to their losses


class _State(NamedTuple):
    parents: Array
    on_edges: bool
    odds: Array
    scale: Array
    own_loss: Array  # each node's, over the instances that came by it
    parents_loss: Array  # its parent's, over those same instances


@kernel
def _fill_depths(parents: Array, depths: Array) -> None:
    for node in range(1, len(parents)):
        depths[node] = depths[parents[node]] + 1


@kernel
def _mark_paths(parents: Array, ends: Array, is_passed: Array) -> None:
    for node in ends:
        while node >= 0 and not is_passed[node]:
            is_passed[node], node = True, parents[node]


@kernel
def _fill_paths(parents: Array, ends: Array, bounds: Array, nodes: Array) -> None:
    for index in range(len(ends)):
        node = ends[index]
        for place in range(bounds[index + 1] - 1, bounds[index] - 1, -1):
            nodes[place], node = node, parents[node]


@kernel
def _learn(
    state: _State,
    rate: float,
    bounds: Array,
    nodes: Array,
    losses: Array,
    in_logs: bool,
    out: Array,
) -> None:
    """Lemma 1 up each path, with equation (4)'s beta^loss, exp(-rate * loss), for a probability."""
    odds, scale = state.odds, state.scale
    for index in range(len(out)):
        last = bounds[index + 1] - 1
        below = -rate * losses[last] if in_logs else math.exp(-rate * losses[last])
        out[index] = losses[last]
        state.own_loss[nodes[last]] += losses[last]
        for place in range(last - 1, bounds[index] - 1, -1):
            at, own = nodes[place + state.on_edges], -rate * losses[place]
            out[index] = mix(odds[at], losses[place], out[index])
            if in_logs:
                moved = mix_and_update_logs(odds[at], scale[at], own, below)
            else:
                moved = mix_and_update(odds[at], scale[at], math.exp(own), below)
            below, odds[at], scale[at] = moved
            state.own_loss[nodes[place]] += losses[place]
            state.parents_loss[nodes[place + 1]] += losses[place]


@kernel
def _average(state: _State, ends: Array, values: Array, out: Array) -> None:
    for index in range(len(ends)):
        node = ends[index]
        for column in range(values.shape[1]):
            out[index, column] = values[node, column]
        while node != 0:
            odds = state.odds[node if state.on_edges else state.parents[node]]
            node = state.parents[node]
            for column in range(values.shape[1]):
                out[index, column] = mix(odds, values[node, column], out[index, column])


@kernel
def _cheapest(state: _State, rate: float, stop: Array, go: Array, gain: Array, kept: Array) -> None:
    """Find the pruning that minimises rate * loss plus the price of each choice to stop or go."""
    # gain[u] gathers how much less the subtrees under u cost, kept, than u's own prediction.
    for node in range(len(kept) - 1, -1, -1):
        if not state.on_edges:
            kept[node] = gain[node] - go[node] > -stop[node]  # for now: are its children kept?
            gain[node] = max(gain[node] - go[node], -stop[node])
        if node == 0:
            break
        saved = rate * (state.parents_loss[node] - state.own_loss[node]) + gain[node]
        if state.on_edges:
            kept[node] = saved - go[node] > -stop[node]
            saved = max(saved - go[node], -stop[node])
        gain[state.parents[node]] += saved


@kernel
def _multiply_down(parents: Array, values: Array) -> None:
    for node in range(1, len(parents)):
        values[node] *= values[parents[node]]


class Prunings:
    """`parents[u]` is less than u, and -1 for the root. Losses are any finite numbers."""

    def __init__(self, parents: ArrayLike, pruning: str, rate: float, prior: ArrayLike) -> None:
        require_choice("pruning", pruning, PRUNINGS)
        above = np.asarray(parents)
        size = above.size
        if above.ndim != 1 or above.dtype.kind != "i" or size == 0 or above[0] != -1:
            raise EdgemixError("parents must be a list of integers that starts with the root's -1")
        if ((above[1:] < 0) | (above[1:] >= np.arange(1, size))).any():
            raise EdgemixError("each node must be numbered after its parent")
        priors = np.asarray(prior, float)
        if priors.shape not in ((), (size,)) or not ((priors > 0) & (priors < 1)).all():
            raise EdgemixError("prior must be one number, or one for each node, between 0 and 1")
        self._prior, self._rate = np.broadcast_to(priors, size), rate
        above, odds = above.astype(np.int64), self._prior / (1 - self._prior)
        totals = (np.zeros(size), np.zeros(size))
        self._state = _State(above, pruning == "edge", odds, np.zeros(size, np.int32), *totals)
        self._depths = np.zeros(size, np.int64)
        _fill_depths(above, self._depths)

    def _on_paths(self, ends: Array) -> Array:
        """The nodes that some instances pass, in order."""
        is_passed = np.zeros(len(self._prior), np.bool_)
        _mark_paths(self._state.parents, ends, is_passed)
        return np.flatnonzero(is_passed)

    def _part(self, nodes: Array) -> Self:
        """A copy for the subtree of `nodes`, which are numbered anew."""
        part, state = copy.copy(self), self._state
        parents = np.append(-1, np.searchsorted(nodes, state.parents[nodes[1:]]))
        part._state = _State._make([parents, state.on_edges, *(own[nodes] for own in state[2:])])
        part._prior, part._depths = self._prior[nodes], self._depths[nodes]
        return part

    def _put(self, nodes: Array, part: Self) -> None:
        """Take over what a `_part` has learned."""
        self._state = _State._make(map(_writable, self._state))
        for whole, own in zip(self._state[2:], part._state[2:], strict=True):
            whole[nodes] = own

    def _paths(self, ends: Array) -> tuple[Array, Array]:
        """Where each instance's path starts, and the paths' nodes, each from the root down."""
        bounds = np.append(0, np.cumsum(self._depths[ends] + 1))
        nodes = np.empty(bounds[-1], np.int64)
        _fill_paths(self._state.parents, ends, bounds, nodes)
        return bounds, nodes

    def _learn(self, bounds: Array, nodes: Array, losses: Array) -> Array:
        """Take the losses on each path in turn. Returns the prunings' weighted mean losses."""
        expected = np.empty(len(bounds) - 1)
        in_logs = bool(self._rate * losses.max() > -math.log(SMALLEST))
        self._state = _State._make(map(_writable, self._state))
        _learn(self._state, self._rate, bounds, nodes, losses, in_logs, expected)
        return expected

    def _learn_from(self, ends: Array, targets: Array, loss: Loss, weights: ArrayLike = 1) -> Array:
        """`_learn` for instances with `targets`, each taken as many times as its weight."""
        bounds, nodes = self._paths(ends)
        owners = np.repeat(np.arange(len(ends)), np.diff(bounds))
        times = np.full(len(ends), weights, float)[owners]
        return self._learn(bounds, nodes, times * loss(nodes, targets[owners]))

    def _average(self, ends: Array, values: Array) -> Array:
        """For each instance, the prunings' weighted mean of `values`, which has a row a node."""
        out = np.empty((len(ends), values.shape[1]))
        _average(self._state, ends, values, out)
        return out

    def _mixture_loss(self) -> float:
        """-ln of the weights' sum (5): under log-loss, the mixture's own loss so far, by (11)."""
        # Bayes's rule for the pruning that is the root alone: its posterior is prior * e^-L / sum.
        state = self._state
        choices = self._choices() & (state.parents == 0 if state.on_edges else state.parents < 0)
        log_r = np.array(list(map(log_odds, state.odds[choices], state.scale[choices])))
        log_posterior = -np.logaddexp(0, -log_r).sum()
        log_prior = np.log(self._prior[choices]).sum()
        return float(self._rate * state.own_loss[0] - log_prior + log_posterior)

    def edge_posteriors(self) -> Array:
        """Tell how likely each edge is to be kept.

        Returns
        -------
        numpy.ndarray
            For each node, the weight of the prunings that keep it. The root's is 1.
        """
        return self._from_the_root(1 / (1 + self._state.odds))

    def most_probable_pruning(self) -> Array:
        """Find the pruning with the greatest weight, which counts its prior too.

        Returns
        -------
        numpy.ndarray of bool
            For each node, whether it is kept.
        """
        is_choice = self._choices()
        return self._cheapest(-np.log(self._prior) * is_choice, -np.log1p(-self._prior) * is_choice)

    def best_pruning(self) -> Array:
        """Find the smallest pruning with the least loss so far.

        Returns
        -------
        numpy.ndarray of bool
            For each node, whether it is kept.
        """
        return self._cheapest(np.zeros_like(self._prior), np.full_like(self._prior, 1e-12))

    def _best_at_price(self, own_loss: Array, parents_loss: Array, price: float) -> Array:
        """The best pruning under losses that are already summed, if a kept node costs `price`."""
        state = self._state = self._state._replace(own_loss=own_loss, parents_loss=parents_loss)
        added = (
            np.ones(len(own_loss))
            if state.on_edges
            else np.bincount(state.parents[1:], minlength=len(own_loss))
        )
        return self._cheapest(np.zeros(len(own_loss)), price * added)

    def loss_of(self, pruning: ArrayLike) -> float:
        """Sum one pruning's losses, each by the paper's equation (1).

        Parameters
        ----------
        pruning : array-like of bool
            For each node, whether it is kept.

        Returns
        -------
        float
            Its loss over all instances so far.

        Raises
        ------
        EdgemixError
            If the mask is no pruning of this kind.
        """
        state = self._state
        return float((state.own_loss - state.parents_loss)[self._checked(pruning)].sum())

    @completed_from(loss_of)
    def log_prior_of(self, pruning: ArrayLike) -> float:
        """Compute one pruning's prior: 2^-|P| of section 3, if each prior is one half.

        Returns
        -------
        float
            The natural logarithm of its weight before any update.
        """
        kept, parents = self._checked(pruning), self._state.parents
        if self._state.on_edges:
            reached, goes = kept[parents], kept
        else:
            reached, goes = kept, np.isin(np.arange(len(kept)), parents[kept])
        chances = np.where(goes, 1 - self._prior, self._prior)
        return float(np.log(chances[reached & self._choices()]).sum())

    def _choices(self) -> Array:
        """Where a pruning has a choice: at each edge, or at each node with children."""
        numbers = np.arange(len(self._prior))
        return numbers > 0 if self._state.on_edges else np.isin(numbers, self._state.parents)

    def _from_the_root(self, going_on: Array) -> Array:
        """Turn each choice's chance of going on into each node's chance of being reached."""
        reached = (going_on if self._state.on_edges else going_on[self._state.parents]) * 1.0
        reached[0] = 1
        _multiply_down(self._state.parents, reached)
        return reached

    def _cheapest(self, stop: Array, go: Array) -> Array:
        goes = np.zeros(len(stop), np.bool_)
        _cheapest(self._state, self._rate, stop, go, np.zeros(len(stop)), goes)
        return self._from_the_root(goes) > 0

    def _is_pruning(self, kept: Array) -> bool:
        parents = self._state.parents
        if kept.dtype != bool or kept.shape != parents.shape or not kept[0]:
            return False
        is_connected = kept[parents[kept][1:]].all()
        has_kept_sibling = np.isin(parents, parents[kept])
        return bool(is_connected and (self._state.on_edges or kept[has_kept_sibling].all()))

    def _checked(self, pruning: ArrayLike) -> Array:
        if not self._is_pruning(kept := np.asarray(pruning)):
            raise EdgemixError("that is no pruning of this kind; give a mask of the nodes it keeps")
        return kept


def _writable(field: object) -> object:
    """A model that joblib mapped from a file has read-only arrays."""
    return field.copy() if isinstance(field, np.ndarray) and not field.flags.writeable else field
