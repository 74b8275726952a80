"""A transducer over symbols of the user's own."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from edgemix.base import storage
from edgemix.base.arrays import Array
from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.mixture.formulas.estimators import add_half
from edgemix.transducer import walks
from edgemix.transducer.graph import Graph, arc_index, arc_list, check_graph
from edgemix.transducer.symbols import Numbered, Symbol, numbered
from edgemix.transducer.training import MIXTURES, Settings, train

KIND = "transducer"


def _looked_up(given: Iterable[Any], known: tuple[Symbol, ...]) -> Numbered:
    """A string stands for its characters, if the symbols are characters."""
    found = numbered(given, may_be_unknown=True)
    spelled = isinstance(given, str) and all(isinstance(s, str) and len(s) == 1 for s in known)
    if isinstance(given, str | bytes) and not spelled and not set(found.symbols) <= set(known):
        raise EdgemixError(f"give a list of symbols, such as {list(known[:2])}, not a string")
    return found


class Transducer:
    """A model of P(outputs | inputs), with one output symbol for each input symbol.

    It predicts each output from a path through a graph of contexts, as in Bengio et al. (1997).
    Make one with `Transducer.train` or `Transducer.load`. It never changes afterwards.

    Attributes
    ----------
    inputs : tuple of str or int
        The input symbols seen in training, the commonest first.
    outputs : tuple of str or int
        The output symbols, in the order of the columns of `distributions`.

    Examples
    --------
    >>> bits, parity = [1, 0, 1, 1, 0, 0] * 40, [1, 1, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0] * 20
    >>> transducer = edgemix.Transducer.train(bits, parity, depth=2, previous_outputs=1)
    >>> transducer.predict([1, 1, 1])
    [1, 0, 1]
    """

    def __init__(self, stored: storage.Stored) -> None:
        self._stored = storage.writable(stored)
        self._settings = Settings(**stored.about["settings"])
        self.inputs: tuple[Symbol, ...] = tuple(stored.about["inputs"])
        self.outputs: tuple[Symbol, ...] = tuple(stored.about["outputs"])

    @classmethod
    def train(
        cls,
        inputs: Iterable[Symbol] | Numbered,
        outputs: Iterable[Symbol] | Numbered,
        *,
        output_alphabet: Iterable[Symbol] | None = None,
        **settings: Any,
    ) -> "Transducer":
        """Learn from one pair of sequences of equal length.

        Parameters
        ----------
        inputs, outputs : iterable of str or int
            The symbols.
        output_alphabet : iterable of str or int, optional
            All possible outputs. A tie goes to the earliest. By default, those seen, by frequency.
        **settings
            Any of the following.
        model : {"edge", "node", "tree", "shared", "pruned"}, default "edge"
            A mixture of edge-based or node-based prunings; a plain tree; the paper's graph, whose
            similar contexts are merged; or the best pruning of the whole tree within the budget.
        nodes : int, optional
            The most nodes. By default there is no limit, or 1000 for "shared".
        depth : int, default 15
            The most steps in a path, up to 64.
        following, previous_outputs : int, default 0
            How many later inputs, and how many earlier outputs, a path reads. At each distance it
            takes the output, the earlier input, and then the later input.
        threshold : float, default 0.1
            For "shared": nodes merge if their divergence, in nats, is below this.
        min_count : int, default 50
            For "shared": how often a node must have been seen to merge. The time of a merge phase
            grows with the square of the number of such nodes.
        period : int, default 1000
            For "shared": the observations between merge phases.
        depth_prior : float, default 0.5
            For "shared": the base of the paper's equation (7), which favours the shallower node.
        pooled : bool, default False
            For "shared": add up the counts of merged nodes, in place of equation (6).
        penalty : float, default 1.0
            For "pruned": how many training errors an arc must save.
        shared_leaves : bool, default True
            For "pruned": whether leaves that decide alike become one node.

        Returns
        -------
        Transducer

        Raises
        ------
        EdgemixError
            If the sequences are empty or differ in length, or a symbol or a setting is not valid.
        """
        read, written = numbered(inputs), numbered(outputs)
        if not len(read.numbers):
            raise EdgemixError("there is nothing to train on; give at least one observation")
        chosen = {k: v.item() if isinstance(v, np.generic) else v for k, v in settings.items()}
        if isinstance(output_alphabet, Mapping | Set):  # Its order only settles ties.
            output_alphabet = list(output_alphabet)
        given = None if output_alphabet is None else numbered(output_alphabet).symbols
        about = {
            "settings": asdict(Settings(**chosen)),
            "inputs": read.by_frequency(),
            "outputs": written.by_frequency() if given is None else given,
        }
        untrained = cls(storage.Stored(KIND, about, {}))
        sequence = untrained._sequence(read, written)
        graph, mixture = train(sequence, len(untrained.outputs), untrained._settings)
        arrays = graph._asdict() | {"odds": mixture.odds, "scale": mixture.scale}
        return cls(storage.Stored(KIND, about, arrays))

    @classmethod
    def load(cls, path: PathLike) -> "Transducer":
        """Open a saved transducer.

        Parameters
        ----------
        path : path
            A file that `save` wrote.

        Returns
        -------
        Transducer

        Raises
        ------
        EdgemixError
            If the file is missing or damaged, or holds another kind of model.
        """
        stored = storage.load(path)
        if stored.kind != KIND:
            raise EdgemixError(
                f"{path} is a language model or an acoustic one; give a transducer or a chunker"
            )
        with storage.checking(path):
            model = cls(stored)
            check_graph(
                model._graph, len(model.inputs) + len(model.outputs) + 1, len(model.outputs)
            )
            mixed = len(model._graph.first) * (model._settings.model in MIXTURES)
            storage.require_array(stored.arrays["odds"], np.float64, (mixed,), "odds")
            storage.require_array(stored.arrays["scale"], np.int32, (mixed,), "odds")
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._stored,)

    def save(self, path: PathLike) -> None:
        """Write the model to one file.

        Parameters
        ----------
        path : path
            An existing file is replaced only by a whole new one.

        Raises
        ------
        EdgemixError
            If the file cannot be written.
        """
        storage.save(self._stored, path)

    def distributions(
        self, inputs: Iterable[Symbol] | Numbered, outputs: Iterable[Symbol] | None = None
    ) -> Array:
        """Compute the distribution of the output at each position.

        Parameters
        ----------
        inputs : iterable of str or int
            The input symbols. A path stops at one that was never seen.
        outputs : iterable of str or int, optional
            The true outputs, for paths that read earlier ones. By default the likeliest are used.

        Returns
        -------
        numpy.ndarray
            Probabilities, with a row for each input and a column for each of `self.outputs`.

        Raises
        ------
        EdgemixError
            If an output is not in `self.outputs`, or the lengths differ.
        """
        return self._distributions(self._sequence(inputs, outputs), decide=outputs is None)

    @completed_from(distributions, without=["Raises"])
    def predict(self, inputs: Iterable[Symbol]) -> list[Symbol]:
        """Find the likeliest output at each position, from left to right.

        Returns
        -------
        list of str or int
            One output for each input.
        """
        return [self.outputs[number] for number in self.distributions(inputs).argmax(1).tolist()]

    @completed_from(distributions)
    def log_probability(self, inputs: Iterable[Symbol], outputs: Iterable[Symbol]) -> float:
        """Score a pair of sequences, by the paper's equations (1) and (2).

        Parameters
        ----------
        outputs : iterable of str or int
            One for each input.

        Returns
        -------
        float
            ln P(outputs | inputs).
        """
        sequence = self._sequence(inputs, outputs)
        numbers, rows = sequence.symbols[walks.OUTPUT], self._distributions(sequence, decide=False)
        return float(np.log(rows[np.arange(len(rows)), numbers]).sum())

    def arcs(self) -> list[tuple[int, Symbol | None, int]]:
        """List the arcs of the context graph. The root is node 0.

        Returns
        -------
        list of (int, symbol, int)
            Each arc's source node, symbol and target node. None is a place outside the sequence.
        """
        names = (*self.inputs, *self.outputs, None)
        return [(source, names[name], target) for source, name, target in arc_list(self._graph)]

    def node_counts(self) -> Array:
        """Give each node's counts.

        Returns
        -------
        numpy.ndarray
            A row for each node and a column for each of `self.outputs`. The counts of a merged
            node need not be whole.
        """
        return self._graph.counts.copy()

    def node_distributions(self) -> Array:
        """Give each node's own prediction: its counts plus one half, normalised.

        Returns
        -------
        numpy.ndarray
            A row for each node and a column for each of `self.outputs`.
        """
        counts = self._graph.counts
        return add_half.py_func(counts, counts.sum(axis=1, keepdims=True), len(self.outputs))  # type: ignore[attr-defined]

    def info(self) -> dict[str, Any]:
        """Describe the transducer.

        Returns
        -------
        dict
            The settings, with `nodes` under the name `budget`; the `outputs`; and its size in
            `nodes`, `arcs` and `bytes`.
        """
        size = {"nodes": len(self._graph.first), "arcs": len(self._graph.arcs)}
        size["bytes"] = sum(array.nbytes for array in self._stored.arrays.values())
        settings = asdict(self._settings)
        settings["budget"] = settings.pop("nodes")
        return {"kind": KIND, **settings, **size, "outputs": list(self.outputs)}

    @property
    def _graph(self) -> Graph:
        return Graph(*(self._stored.arrays[name] for name in Graph._fields))

    @cached_property
    def _index(self) -> Array:
        return arc_index(self._graph)

    def _distributions(self, sequence: walks.Sequence, decide: bool) -> Array:
        arrays = self._stored.arrays
        mixture = walks.Mixture(arrays["odds"], arrays["scale"], self._settings.model == "edge")
        return walks.distributions(self._graph, self._index, mixture, sequence, decide)

    def _sequence(self, inputs: Iterable[Any], outputs: Iterable[Any] | None) -> walks.Sequence:
        unseen = len(self.inputs) + len(self.outputs) + 1  # the number that no arc has
        read = _looked_up(inputs, self.inputs).places_in(self.inputs, unseen)
        written = np.zeros_like(read)
        if outputs is not None:
            given = _looked_up(outputs, self.outputs)
            written = given.places_in(self.outputs, unseen)
            if len(new := given.numbers[written == unseen]):
                symbol = given.symbols[new[0]]
                raise EdgemixError(f"the output {symbol!r} is not one of {self.outputs}")
        if len(read) != len(written):
            raise EdgemixError(f"{len(read)} inputs but {len(written)} outputs; give one for each")
        steps = np.array(self._settings.steps(), np.int32).reshape(-1, 2)
        return walks.Sequence(np.array([read, written], np.int32), steps, len(self.inputs))
