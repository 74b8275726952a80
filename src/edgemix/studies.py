"""A fair test of ideas about context trees, in one call."""

import html
import json
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from edgemix.analysis.methods import answers
from edgemix.analysis.methods import methods as layout
from edgemix.base.arrays import END, MAX_TOKENS, UNKNOWN
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.base.jit import available_threads
from edgemix.corpus.datasets import cuts
from edgemix.corpus.datasets.documents import Document, naming_sources, write_documents
from edgemix.corpus.datasets.extraction import extract
from edgemix.corpus.datasets.prepared import prepare
from edgemix.corpus.io.formats import ReadOptions
from edgemix.experiments.methods.contexts import contexts_table
from edgemix.experiments.methods.grids import Method, is_own, standard_baselines
from edgemix.experiments.methods.measuring import Engine
from edgemix.experiments.methods.replaying import Labels
from edgemix.experiments.methods.results import Result
from edgemix.experiments.methods.rows import resolve
from edgemix.experiments.methods.tables import curves_table, tables
from edgemix.language.options import reading_options
from edgemix.language.text import Text, item_batches
from edgemix.language.token_table import TokenTable
from edgemix.pipeline.config import complete
from edgemix.pipeline.corpora import name_for
from edgemix.pipeline.schema import Config

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLES = ("table", "differences", "grid", "curves")


class Study:
    """What `study` measured. In a notebook it shows its answer and its table.

    It can be pickled, if your functions can.

    Attributes
    ----------
    answer : str
        Which rivals each of your methods beats, loses to, and is too close to.
    table : pandas.DataFrame
        A row for each `method`: what was `chosen`, its `valid_perplexity`, and on the test text its
        `perplexity` and `bits` for each token. `at_end` names the keys whose best value is the
        least or the greatest of its list. The other columns are settings.
    differences : pandas.DataFrame
        For each `method` and `rival`, the `difference` in test perplexity, and its interval from
        `low` to `high` by a paired bootstrap over sentences. Below 0, the method is better.
    grid : pandas.DataFrame
        Each combination that `choose` tried, with its `valid_perplexity`.
    curves : pandas.DataFrame
        For each mixture, the mean online `loss` (-ln p) over the first `tokens` of training text.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        measured: Sequence[Result],
        cut: cuts.Cut,
        labels: Labels,
    ) -> None:
        self.table, self.differences = tables["methods"], tables["differences"]
        self.grid, self.curves = tables["grid"], curves_table(measured, cut)
        self.answer = "\n".join(answers.sentences(self.table, self.differences))
        self._train, self._test, self._words = cut.train, cut.test, list(cut.words)
        self._classes = labels.classes
        self._losses = {own.name: own.token_losses for own in measured}
        self._mixtures = {own.name: dict(own.settings) for own in measured if len(own.curve)}

    def tokens(self) -> pd.DataFrame:
        """Give each test token's loss under each method.

        Returns
        -------
        pandas.DataFrame
            `item` numbers the test sentences from 0, and `position` the tokens within one. Then
            come the `word`, whether it is `unknown`, and each method's -log2 p as `<method>_bits`.
        """
        sentence = np.cumsum(np.append(False, self._test[:-1] == END))
        bits = {f"{name}_bits": own / np.log(2) for name, own in self._losses.items()}
        rows = TokenTable(self._test, self._words, sentence)
        return rows.frame(unknown=self._test == UNKNOWN, **bits)

    def contexts(self, method: str, min_visits: int = 10) -> pd.DataFrame:
        """List the contexts of the training text, and how likely a mixture is to keep each.

        Parameters
        ----------
        method : str
            A mixture's name in `table`.
        min_visits : int, default 10
            Contexts that were seen less often are left out.

        Returns
        -------
        pandas.DataFrame
            The `context` in words, its `depth` in steps, its `visits`, and the probability that a
            pruning has `kept` it after training. `log_odds` is ln R, on the edge into the context
            or on its own node. A class stands in brackets, and a skipped word as ``_``.

        Raises
        ------
        EdgemixError
            If `method` is no mixture of this study.
        """
        require_choice("mixture", method, self._mixtures)
        require_integer("min_visits", min_visits, 1)
        depth = int(self.table["cut_depth"].iloc[0])
        [row] = resolve({method: self._mixtures[method]}, depth)
        labels = Labels(self._train, self._words, classes=self._classes)
        return contexts_table(row.mixtures[0], self._train, labels, min_visits, available_threads())

    def figure(
        self,
        rival: str = "kneser-ney",
        *,
        width: float | None = None,
        grey: bool = False,
        title: bool = True,
    ) -> "Figure":
        """Draw each method's difference from a rival, with its interval.

        Parameters
        ----------
        rival : str, default "kneser-ney"
            A name in `table`.
        width : float, optional
            In inches.
        grey : bool, default False
            Use no colour.
        title : bool, default True
            False leaves the title out.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure.

        Raises
        ------
        EdgemixError
            If there is no such rival.
        """
        from edgemix.analysis.methods.differences import draw_against

        require_choice("rival", rival, list(self.table["method"]))
        return draw_against(self.differences, rival, width=width, grey=grey, title=title)

    def __getstate__(self) -> dict[str, Any]:
        # Plain lists open under any version of pandas.
        return vars(self) | {name: getattr(self, name).to_dict("list") for name in _TABLES}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state | {name: pd.DataFrame(state[name]) for name in _TABLES})

    def __repr__(self) -> str:
        [shown] = layout.tabulate(self.table)
        rows = pd.DataFrame(shown.rows, columns=shown.header).to_string(index=False)
        return f"{self.answer}\n\n{rows}\n\n{shown.caption}"

    def _repr_html_(self) -> str:
        said = (f"<p><b>{html.escape(line)}</b></p>" for line in self.answer.splitlines())
        return "".join([*said, layout.tabulate(self.table)[0].html()])


def _extract(text: Text, entry: Mapping[str, Any], reading: ReadOptions, path: Path) -> bool:
    """Write a text as the rule `extract` does. Returns whether it came as lists of words."""
    items: Any = [Path(text)] if isinstance(text, str | os.PathLike) and text else text
    kinds: set[bool] = set()

    def documents() -> Iterator[Document]:
        for batch in item_batches(items, reading, entry["paragraphs"]):
            kinds.add(batch.is_split)
            for number, own in enumerate(batch.texts):
                yield Document([own.encode(errors="surrogatepass") + b"\n\n"], batch.place(number))

    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        if isinstance(items, list | tuple) and {isinstance(own, os.PathLike) for own in items} == {
            True
        }:
            extract([os.path.expanduser(own) for own in items], entry, Path(folder))
        else:
            write_documents(documents(), Path(folder, "all.txt"))
        for made in Path(folder).iterdir():
            made.rename(path.with_suffix(made.suffix))
    return kinds == {True}


def _cut(parts: Mapping[str, Any], options: Mapping[str, Any], config: Config) -> cuts.Cut:
    """What the workflow's rules `extract`, `prepare` and `cut` would make, in memory."""
    preparation, reading = reading_options("study", options)
    entry, [sizes] = config["corpora"]["text"] | dict(options), config["cuts"]
    with tempfile.TemporaryDirectory(prefix="edgemix-") as folder:
        text, prepared, tokens = (Path(tempfile.mkdtemp(dir=folder)) for _ in range(3))
        kinds = [_extract(own, entry, reading, text / f"{part}.txt") for part, own in parts.items()]
        preparation = replace(preparation, tokenized=True) if all(kinds) else preparation
        with naming_sources(text):
            prepare(text, preparation, entry["split"], config["seed"], prepared)
        limits = sizes["vocabulary"], sizes.get("train_tokens")
        cuts.cut(prepared, *limits, tokens, config["min_count"])
        mapped = cuts.Cut.open(tokens)
        return replace(mapped, text=np.array(mapped.text), valid=np.array(mapped.valid))


def _config(keys: Mapping[str, Any], split: Mapping[str, Any] | None) -> Config:
    """The config that some arguments stand for, with the workflow's defaults and its checks."""

    def plain(value: object) -> object:
        return value.item() if isinstance(value, np.generic) else repr(value)

    corpora = {"text": {"path": ".", "split": split or {}}}
    given = json.loads(json.dumps({**keys, "corpora": corpora}, default=plain))
    return complete(given | {"run": {"text": ["text"]}})


def study(
    text: Text,
    methods: Mapping[str, Method],
    *,
    valid: Text | None = None,
    test: Text | None = None,
    vocabulary: int | None = 60_000,
    depth: int = 2,
    seed: int = 1999,
    split: Mapping[str, Any] | None = None,
    min_count: int | str = "auto",
    train_tokens: int | None = None,
    resamples: int = 1000,
    confidence: float = 0.95,
    progress: bool | None = None,
    **reading: Any,
) -> Study:
    """Train methods on a text, choose their settings on validation text, and compare them.

    Katz's trigram and modified Kneser-Ney always take part, as ``"katz"`` and ``"kneser-ney"``.
    Kneser-Ney may read as far back as any of your methods does. The config key `methods` gives the
    same numbers in the workflow.

    Parameters
    ----------
    text : path, or iterable of str or of list of str
        A file, a folder or sentences, as for `train`. Without `valid` and `test`, it is split.
    methods : mapping
        Each method's name, and its settings. ``{}`` is the paper's edge-based mixture. The manual's
        page "Methods" lists the keys.
    valid, test : path or iterable, optional
        Held-out texts. Give both or neither.
    vocabulary : int or None, default 60000
        How many of the most frequent training words to keep. None keeps all.
    depth : int, default 2
        The words of context, for a mixture with no `depth` or `contexts` of its own.
    seed : int, default 1999
        Seeds the split, the classes and the bootstrap.
    split : mapping, optional
        The sizes of `valid` (0.05) and `test` (0.1), as shares or in tokens, and what to split
        `by`: "sentence", "document" or "order".
    min_count : int or "auto", default "auto"
        Training words that are seen less often are unknown too. "auto" is 1, or 2 if the training
        text would otherwise have too few unknown words to learn their rate from.
    train_tokens : int, optional
        The most tokens to train on.
    resamples : int, default 1000
        Of the bootstrap.
    confidence : float, default 0.95
        Of the intervals.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a notebook and on a terminal.
    **reading
        How the text is read, as for `train`: `tokenized`, `lowercase`, `paragraphs`, `characters`,
        `spaces`, `encoding`, `format`, `column` and `strip_html`.

    Returns
    -------
    Study
        The answer, the tables and the figure.

    Raises
    ------
    EdgemixError
        If the text cannot be read, or a method is broken. The message names its key or function.

    Examples
    --------
    >>> text = [f"w{n % 7} w{n % 5} w{n % 35}" for n in range(500)]
    >>> tuned = {"estimator": "witten-bell", "choose": {"scale": [0.5, 1, 2]}}
    >>> edgemix.study(text, {"tuned": tuned}).table["method"].tolist()
    ['tuned', 'katz', 'kneser-ney']
    """
    if not isinstance(methods, Mapping):
        raise EdgemixError("`methods` must map names to methods, such as {'mine': {'prior': 0.1}}")
    if (valid is None) != (test is None) or (split and test is not None):
        raise EdgemixError("give both `valid` and `test`, or neither and perhaps a `split`")
    sizes = {"vocabulary": MAX_TOKENS if vocabulary is None else vocabulary, "depth": depth}
    sizes |= {} if train_tokens is None else {"train_tokens": train_tokens}
    bootstrap = {"resamples": resamples, "confidence": confidence}
    keys = {"seed": seed, "min_count": min_count, "cuts": [sizes], "bootstrap": bootstrap}
    config = _config(keys, split)
    rows = resolve({**methods, **standard_baselines(methods, depth)}, depth)
    parts = {"all": text} if test is None else {"train": text, "valid": valid, "test": test}
    cut = _cut(parts, reading, config)
    labels = Labels(cut.train, cut.words, seed)
    shown = sys.stderr.isatty() or "ipykernel" in sys.modules if progress is None else progress
    measured = Engine(cut, labels, available_threads(), shown, keeps_tokens=True).measure(rows)
    trial = {"vocabulary": vocabulary or cut.alphabet - 2, "depth": depth, "seed": seed}
    own = [name for name, method in methods.items() if is_own(method)] or list(methods)
    about = {
        "corpus": name_for(os.fspath(text), ()) if isinstance(text, str | os.PathLike) else "text"
    }
    about |= {"split": config["corpora"]["text"]["split"]["by"] if test is None else "standard"}
    made = tables(trial, cut, measured, [(n, n in own) for n in methods], bootstrap)
    return Study({name: own.assign(**about) for name, own in made.items()}, measured, cut, labels)
