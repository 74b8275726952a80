"""Every figure and table. Each is made from `<name>.csv` alone, by the module of that name."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

FIGURE, TABLE = ("png", "pdf"), ("md", "tex", "html")
EDGES = "Pereira and Singer (1999)"
SHARED = "Bengio et al. (1997)"
BEYOND = "Beyond the papers"
LECTURE = "Picheny (2012)"
PRODUCT = "Wu et al. (2009)"
# The experiments that verdicts rest on.
JUDGED = ("text", "sensitivity", "chunks", "letters", "compression", "recognition", "units")


class Exhibit(NamedTuple):
    """`experiment` is the key of the config's `run` that asks for it."""

    experiment: str
    suffixes: tuple[str, ...]
    paper: str
    caption: str


EXHIBITS = {
    "verdicts": Exhibit(
        "",
        TABLE,
        "Verdicts",
        "Each claim of the papers, what was measured, and the rule that gives the verdict.",
    ),
    "figure4": Exhibit(
        "text",
        FIGURE,
        EDGES,
        "Figure 4. The running mean of ln P(edge) - ln P(node) as both mixtures learn online. "
        "Above zero, the edge-based mixture is ahead.",
    ),
    "table1": Exhibit(
        "text",
        TABLE,
        EDGES,
        "Table 1. Test perplexities, with intervals from a paired bootstrap over sentences.",
    ),
    "coverage": Exhibit("text", (), EDGES, "How much of the text each vocabulary covers."),
    "sensitivity": Exhibit(
        "sensitivity",
        FIGURE + TABLE,
        EDGES,
        "The study that the paper calls for: how the prior and the escape rule change the "
        "edge-based mixture's lead.",
    ),
    "crossover": Exhibit(
        "sensitivity",
        FIGURE,
        EDGES,
        "Figure 4 again, with the lowest prior of our grid, and the points where the paper's "
        "curves cross. The prior came from that grid; we do not know the paper's.",
    ),
    "uniform_figure4": Exhibit("sensitivity", (), EDGES, "Figure 4 under the uniform rule."),
    "uniform_table1": Exhibit("sensitivity", (), EDGES, "Table 1 under the uniform rule."),
    "costs": Exhibit("sensitivity", (), EDGES, "The time and space of each kind of pruning."),
    "gains": Exhibit(
        "gains",
        FIGURE,
        EDGES,
        "Where the edge-based mixture gains on test text, by how often the two-word context was "
        "seen and by how many children its parent has.",
    ),
    "edges": Exhibit("gains", (), EDGES, "Edges that are firmly kept, beside siblings firmly cut."),
    "letters": Exhibit(
        "letters",
        TABLE,
        EDGES,
        "Letter to sound with decision trees: do edges help more as the out-degree grows?",
    ),
    "hedge": Exhibit(
        "letters",
        FIGURE,
        EDGES,
        "Hedge's cumulative expected 0/1 loss, between the best pruning's and Theorem 1's bound.",
    ),
    "comparison": Exhibit(
        "comparison",
        FIGURE + TABLE,
        BEYOND,
        "Test perplexity against depth, for our mixtures and for modified Kneser-Ney.",
    ),
    "tuning": Exhibit(
        "tuning",
        TABLE,
        BEYOND,
        "Validation perplexity of the default mixture, with each setting changed in turn.",
    ),
    "classes": Exhibit(
        "classes",
        TABLE,
        BEYOND,
        "Test perplexity of blends with class-based members, with their time, memory and size.",
    ),
    "word_classes": Exhibit("classes", (), BEYOND, "Common words, their classes and their edges."),
    "compression": Exhibit(
        "compression",
        TABLE,
        EDGES,
        "Bits for each byte, from a real coder, beside PPMd and others.",
    ),
    "figure3": Exhibit(
        "chunks",
        FIGURE + TABLE,
        SHARED,
        "Figure 3. Test errors in telling tokens inside noun phrases from those outside, under "
        "a node budget. No setting was chosen on test data.",
    ),
    "graphs": Exhibit(
        "chunks",
        FIGURE,
        SHARED,
        "The transducers of the smallest budget. A path reads the current tag, then earlier ones; "
        "a node with several arcs into it is shared.",
    ),
    "systems": Exhibit(
        "recognition",
        TABLE,
        LECTURE,
        "Word errors of monophones, triphones and trees, and with adaptation.",
    ),
    "tied_states": Exhibit(
        "recognition",
        FIGURE + TABLE,
        LECTURE,
        "Word errors against the number of tied states, for each way to tie.",
    ),
    "lm_weight": Exhibit(
        "recognition", FIGURE, LECTURE, "Word errors against the language model's weight."
    ),
    "perplexity": Exhibit(
        "recognition",
        FIGURE + TABLE,
        LECTURE,
        "Word errors against the language model's perplexity.",
    ),
    "recognition_settings": Exhibit("recognition", (), LECTURE, "What held-out speakers chose."),
    "utterance": Exhibit("recognition", FIGURE, LECTURE, "A spectrogram, with its alignment."),
    "phone_tree": Exhibit("recognition", FIGURE, LECTURE, "One state's tree, with its questions."),
    "confusions": Exhibit("recognition", (), LECTURE, "The commonest errors."),
    "table2": Exhibit("units", TABLE, PRODUCT, "Table 2. The syllables or words with long units."),
    "figure5": Exhibit("units", FIGURE, PRODUCT, "Figure 5. The data that short units lose."),
    "table3": Exhibit("units", TABLE, PRODUCT, "Table 3. Errors of each set and way of training."),
    "figure6": Exhibit("units", FIGURE, PRODUCT, "Figure 6. Errors with the short units alone."),
    "sharing": Exhibit("units", TABLE, PRODUCT, "Each way to share data, and each asynchrony."),
    "amounts": Exhibit("units", FIGURE, PRODUCT, "How the effects change with more speech."),
    "frames": Exhibit("units", FIGURE, PRODUCT, "The product loses frames to its neighbours."),
    "product_states": Exhibit("units", FIGURE, PRODUCT, "The states of one product HMM."),
    "posteriors": Exhibit("units", FIGURE, PRODUCT, "What each chain gets of one utterance."),
    "contrasts": Exhibit("units", (), PRODUCT, "The differences that the verdicts rest on."),
    "units_settings": Exhibit("units", (), PRODUCT, "What held-out speech chose."),
}


def corpora_of(name: str, run: Mapping[str, Sequence[str]]) -> list[str]:
    """The corpora that have this exhibit, given the config's `run`."""
    experiments = JUDGED if name == "verdicts" else [EXHIBITS[name].experiment]
    return list(dict.fromkeys(corpus for key in experiments for corpus in run[key]))


def source_of(name: str) -> Path:
    """The file of the module that draws or tabulates an exhibit."""
    return next(Path(__file__).parent.rglob(f"{name}.py"))


def files(name: str) -> Iterator[str]:
    """The names of an exhibit's files, its CSV file first."""
    return (f"{name}.{suffix}" for suffix in ("csv", *EXHIBITS[name].suffixes))
