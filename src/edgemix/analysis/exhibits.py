"""The experiments, and their exhibits: every figure and table that the workflow can make.

An exhibit is made from `<name>.csv` alone, by the module of that name. The module's `draw` makes a
figure, its `tabulate` makes tables, and its docstring is the caption, with the title first.
"""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

FIGURE, TABLE = ("png", "pdf"), ("md", "tex", "html")
EDGES = "Pereira and Singer (1999)"
SHARED = "Bengio et al. (1997)"
LECTURE = "Picheny (2012)"
PRODUCT = "Wu et al. (2009)"
BEYOND = "Beyond the papers"  # Such an experiment has no claims to judge.

# For each key of the config's `run`, the main ones first: its paper, and its exhibits. One in
# parentheses needs a further key of the config, and is made if its rule adds it to ASKED_FOR.
EXPERIMENTS = {
    "text": (
        EDGES,
        "(differences) (methods) (sweep_differences) (grid) figure4 table1 coverage (sweep) "
        "(sweep_figure4)",
    ),
    "controls": (EDGES, "smoothing controls stopping control_differences"),
    "chunks": (SHARED, "figure3 graphs"),
    "sensitivity": (EDGES, "sensitivity crossover uniform_figure4 uniform_table1 costs"),
    "gains": (BEYOND, "gains edges"),
    "letters": (EDGES, "letters hedge"),
    "comparison": (BEYOND, "comparison"),
    "tuning": (BEYOND, "tuning"),
    "classes": (BEYOND, "classes word_classes"),
    "compression": (EDGES, "compression"),
    "recognition": (
        LECTURE,
        "systems tied_states lm_weight perplexity recognition_settings utterance phone_tree "
        "confusions",
    ),
    "units": (
        PRODUCT,
        "table2 figure5 table3 figure6 sharing amounts frames product_states posteriors contrasts "
        "units_settings",
    ),
}
# The captions of the exhibits that are only a CSV file, and so have no module.
_CSV_ONLY = {
    "grid": "Grid. Each combination that `choose` tried, with its validation perplexity.",
    "control_differences": "Differences among the controls. Our two questions rest on these.",
    "coverage": "Coverage. How much of the text each vocabulary covers.",
    "uniform_figure4": "Figure 4 under the uniform escape rule. Unseen words get equal shares.",
    "uniform_table1": "Table 1 under the uniform escape rule. Unseen words get equal shares.",
    "costs": "Costs. The training time and the size of each mixture.",
    "edges": "Edges kept and pruned. Siblings of which the mixture keeps one and prunes another.",
    "word_classes": "Words and their classes. The most frequent words, each with its class.",
    "recognition_settings": "The recogniser's settings. Held-out training speakers chose them.",
    "confusions": "Confusions. The recogniser's most frequent errors.",
    "contrasts": "Contrasts. The differences in error rate that the verdicts rest on.",
    "units_settings": "The settings for long units. They were chosen on held-out training speech.",
}


@dataclass(frozen=True)
class Exhibit:
    """A CSV file, and the figure or table that is made from it."""

    name: str
    experiment: str
    paper: str
    optional: bool = False

    @cached_property
    def _module(self) -> ast.Module:
        # It is read and not imported, since planning a run should not wait for matplotlib.
        return ast.parse("" if self.name in _CSV_ONLY else source_of(self.name).read_bytes())

    @property
    def caption(self) -> str:
        """Its first sentence is the title."""
        return " ".join(_CSV_ONLY.get(self.name, ast.get_docstring(self._module) or "").split())

    @property
    def suffixes(self) -> tuple[str, ...]:
        """Those of its files, beside the CSV file."""
        defined = {node.name for node in self._module.body if isinstance(node, ast.FunctionDef)}
        return FIGURE * ("draw" in defined) + TABLE * ("tabulate" in defined)


EXHIBITS = {"verdicts": Exhibit("verdicts", "", "Verdicts")} | {
    name.strip("()"): Exhibit(name.strip("()"), experiment, paper, name.startswith("("))
    for experiment, (paper, names) in EXPERIMENTS.items()
    for name in names.split()
}


def evidence() -> list[str]:
    """The exhibits that verdicts may rest on."""
    return [name for name, own in EXHIBITS.items() if own.experiment and own.paper != BEYOND]


def corpora_of(name: str, run: Mapping[str, Sequence[str]], asked: bool = False) -> list[str]:
    """The corpora for which the config's `run` makes an exhibit; an optional one, if `asked`."""
    if name == "verdicts":
        return list(dict.fromkeys(corpus for own in evidence() for corpus in corpora_of(own, run)))
    return list(run[EXHIBITS[name].experiment]) if asked or not EXHIBITS[name].optional else []


def names_in(folder: Path) -> list[str]:
    """The exhibits whose CSV files are in a corpus's folder."""
    return [name for name in EXHIBITS if (folder / f"{name}.csv").is_file()]


def source_of(name: str) -> Path:
    """The file of the module that draws or tabulates an exhibit."""
    folder = Path(__file__).parent
    for path in folder.glob(f"{name}.py" if name == "verdicts" else f"*/{name}.py"):
        if path.parent.name not in ("common", "claims"):
            return path
    raise LookupError(f"the exhibit {name!r} needs a module, such as analysis/text/{name}.py")


def files(name: str) -> Iterator[str]:
    """The names of an exhibit's files, its CSV file first."""
    return (f"{name}.{suffix}" for suffix in ("csv", *EXHIBITS[name].suffixes))
