"""The list of exhibits: every figure and table that the workflow can make.

Each is made from `<name>.csv` alone, by `draw` or `tabulate` in the module of that name.
"""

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
    """A CSV file, and the figure or table that is made from it."""

    experiment: str  # the key of the config's `run` that asks for it
    suffixes: tuple[str, ...]
    paper: str
    caption: str  # Its first sentence is the title.
    optional: bool = False  # It needs a further key of the config, so `run` alone does not make it.


EXHIBITS = {
    "verdicts": Exhibit(
        "",
        TABLE,
        "Verdicts",
        "Verdicts. Each claim of the papers, what this run measured, and the rule that gives the "
        "verdict.",
    ),
    "figure4": Exhibit(
        "text",
        FIGURE,
        EDGES,
        "Figure 4: edges against nodes, online. Both mixtures predict each training token and "
        "then learn it. A curve is the running mean of ln P(edge) - ln P(node), so above zero the "
        "edge-based mixture is ahead.",
    ),
    "table1": Exhibit(
        "text",
        TABLE,
        EDGES,
        "Table 1: test perplexity. Lower is better. A mixture is frozen after training, unless "
        "its row says that it adapts to the test text. The intervals come from a paired bootstrap "
        "over test sentences.",
    ),
    "coverage": Exhibit(
        "text", (), EDGES, "Coverage. How much of the text each vocabulary covers."
    ),
    "sweep": Exhibit(
        "text",
        FIGURE + TABLE,
        EDGES,
        "Table 1 for each seed and setting. Test perplexity for each combination in the config's "
        "sweep, with its mean and spread over the seeds, and whether edges beat nodes under each "
        "seed.",
        optional=True,
    ),
    "sweep_figure4": Exhibit(
        "text",
        FIGURE,
        EDGES,
        "Figure 4 for each seed and setting. A line is the mean over the seeds, and its band runs "
        "from the lowest seed to the highest.",
        optional=True,
    ),
    "sensitivity": Exhibit(
        "sensitivity",
        FIGURE + TABLE,
        EDGES,
        "The prior and the escape rule. How the edge-based mixture's lead depends on the prior "
        "probability of pruning, and on the rule that gives unseen words their probability.",
    ),
    "crossover": Exhibit(
        "sensitivity",
        FIGURE,
        EDGES,
        "Figure 4 with the lowest prior. The prior is the lowest of the config's grid. A dot "
        "marks where edges overtake nodes.",
    ),
    "uniform_figure4": Exhibit(
        "sensitivity",
        (),
        EDGES,
        "Figure 4 under the uniform escape rule. Unseen words get equal shares.",
    ),
    "uniform_table1": Exhibit(
        "sensitivity",
        (),
        EDGES,
        "Table 1 under the uniform escape rule. Unseen words get equal shares.",
    ),
    "costs": Exhibit(
        "sensitivity", (), EDGES, "Costs. The training time and the size of each mixture."
    ),
    "gains": Exhibit(
        "gains",
        FIGURE,
        EDGES,
        "Where edges gain. Test tokens are grouped by how often their two-word context was seen, "
        "and by how many children its parent has. Each group has a share of the tokens and a "
        "share of the gain.",
    ),
    "edges": Exhibit(
        "gains",
        (),
        EDGES,
        "Edges kept and pruned. Siblings of which the mixture keeps one and prunes another.",
    ),
    "letters": Exhibit(
        "letters",
        TABLE,
        EDGES,
        "Letter to sound. Decision trees predict each letter's phone. Do edge-based prunings help "
        "more when a node has more children?",
    ),
    "hedge": Exhibit(
        "letters",
        FIGURE,
        EDGES,
        "Hedge and Theorem 1. The expected number of mistakes of the Hedge algorithm, beside "
        "those of the best single pruning and the bound of Theorem 1.",
    ),
    "comparison": Exhibit(
        "comparison",
        FIGURE + TABLE,
        BEYOND,
        "Perplexity against depth. The mixtures and the baselines on the same test text, as the "
        "context grows longer.",
    ),
    "tuning": Exhibit(
        "tuning",
        TABLE,
        BEYOND,
        "What each setting is worth. Validation perplexity of the default mixture, with each "
        "setting changed in turn.",
    ),
    "classes": Exhibit(
        "classes",
        TABLE,
        BEYOND,
        "Word classes. Test perplexity of blends with class-based models, with their time, memory "
        "and size.",
    ),
    "word_classes": Exhibit(
        "classes",
        (),
        BEYOND,
        "Words and their classes. The most frequent words, each with its class.",
    ),
    "compression": Exhibit(
        "compression",
        TABLE,
        EDGES,
        "Compression. The mixtures drive an arithmetic coder, and are compared with PPMd and "
        "other compressors.",
    ),
    "figure3": Exhibit(
        "chunks",
        FIGURE + TABLE,
        SHARED,
        "Figure 3: merging contexts. Test errors in telling the tokens inside a phrase from those "
        "outside, when a model may have only so many nodes. No setting was chosen on test data.",
    ),
    "graphs": Exhibit(
        "chunks",
        FIGURE,
        SHARED,
        "Context graphs. The transducers of the smallest node budget. A path reads the current "
        "tag, and then earlier ones. A node that several arcs enter is shared by several "
        "contexts.",
    ),
    "systems": Exhibit(
        "recognition",
        TABLE,
        LECTURE,
        "Acoustic models. Word error rates with monophones, clustered triphones, decision trees "
        "and speaker adaptation.",
    ),
    "tied_states": Exhibit(
        "recognition",
        FIGURE + TABLE,
        LECTURE,
        "Tied states. Word error rate against the number of tied states, for each method of tying.",
    ),
    "lm_weight": Exhibit(
        "recognition",
        FIGURE,
        LECTURE,
        "The language model's weight. Word error rate against the weight of the language model in "
        "the decoder's score.",
    ),
    "perplexity": Exhibit(
        "recognition",
        FIGURE + TABLE,
        LECTURE,
        "Perplexity and errors. Word error rate against the perplexity of the language model.",
    ),
    "recognition_settings": Exhibit(
        "recognition",
        (),
        LECTURE,
        "The recogniser's settings. They were chosen on held-out training speakers.",
    ),
    "utterance": Exhibit(
        "recognition",
        FIGURE,
        LECTURE,
        "A forced alignment. The spectrogram of one utterance, with the times of its words and "
        "phones.",
    ),
    "phone_tree": Exhibit(
        "recognition",
        FIGURE,
        LECTURE,
        "A phonetic decision tree. Its questions sort the contexts of one HMM state into tied "
        "states.",
    ),
    "confusions": Exhibit(
        "recognition", (), LECTURE, "Confusions. The recogniser's most frequent errors."
    ),
    "table2": Exhibit(
        "units",
        TABLE,
        PRODUCT,
        "Table 2: the long units. The frequent syllables or words that get an HMM of their own.",
    ),
    "figure5": Exhibit(
        "units",
        FIGURE,
        PRODUCT,
        "Figure 5: the data that short units lose. The training examples that are left to a phone "
        "once long units have taken theirs.",
    ),
    "table3": Exhibit(
        "units",
        TABLE,
        PRODUCT,
        "Table 3: plain and product training. Error rates for each set of long units and each "
        "training method.",
    ),
    "figure6": Exhibit(
        "units",
        FIGURE,
        PRODUCT,
        "Figure 6: decoding with short units alone. The long units are trained but not used, "
        "which shows what their training does to the short ones.",
    ),
    "sharing": Exhibit(
        "units",
        TABLE,
        PRODUCT,
        "Ways to share training data. Each method by which long and short units can learn from "
        "the same frames.",
    ),
    "amounts": Exhibit(
        "units",
        FIGURE,
        PRODUCT,
        "More and less speech. How the effect of long units changes with the amount of training "
        "speech.",
    ),
    "frames": Exhibit(
        "units",
        FIGURE,
        PRODUCT,
        "The frames that the product loses. The shares of the training frames that go to long "
        "units and to silence, as training goes on.",
    ),
    "product_states": Exhibit(
        "units",
        FIGURE,
        PRODUCT,
        "A product HMM. Each state is a pair: a state of the short units, and a state of the long "
        "unit.",
    ),
    "posteriors": Exhibit(
        "units",
        FIGURE,
        PRODUCT,
        "Posteriors in a lattice and in a product. The share of each frame of one utterance that "
        "goes to the long unit, and to its short units.",
    ),
    "contrasts": Exhibit(
        "units", (), PRODUCT, "Contrasts. The differences in error rate that the verdicts rest on."
    ),
    "units_settings": Exhibit(
        "units",
        (),
        PRODUCT,
        "The settings for long units. They were chosen on held-out training speech.",
    ),
}


def corpora_of(name: str, run: Mapping[str, Sequence[str]]) -> list[str]:
    """The corpora for which the config's `run` alone makes this exhibit."""
    if EXHIBITS[name].optional:
        return []
    experiments = JUDGED if name == "verdicts" else [EXHIBITS[name].experiment]
    return list(dict.fromkeys(corpus for key in experiments for corpus in run[key]))


def names_in(folder: Path) -> list[str]:
    """The exhibits whose CSV files are in a corpus's folder."""
    return [name for name in EXHIBITS if (folder / f"{name}.csv").is_file()]


def source_of(name: str) -> Path:
    """The file of the module that draws or tabulates an exhibit."""
    return next(Path(__file__).parent.rglob(f"{name}.py"))


def files(name: str) -> Iterator[str]:
    """The names of an exhibit's files, its CSV file first."""
    return (f"{name}.{suffix}" for suffix in ("csv", *EXHIBITS[name].suffixes))
