"""The command line's grammar. It imports no model, so that --help is instant."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any, NoReturn

import edgemix


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # A new flag must never break a script.

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"edgemix: error: {message}; see `{self.prog} --help`\n")


def _depth(text: str) -> int | str:
    try:
        return text if text == "unbounded" else int(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a number nor 'unbounded'") from None


def _counts(text: str) -> list[int]:
    try:
        return [int(count) for count in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list such as 1,2") from None


def _weights(text: str) -> list[float]:
    try:
        return [float(weight) for weight in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list such as 0.7,0.3") from None


_FLAG = {"action": "store_true"}
_READING = "encoding format column html"
_SHARED: dict[str, tuple[list[str], dict[str, Any]]] = {
    "model": (["path"], {"metavar": "MODEL", "help": "a saved model, or an ARPA file"}),
    "arpa": (
        ["--model-encoding"],
        {"default": "utf-8", "help": "of an ARPA file (default: utf-8)"},
    ),
    "chunker": (["path"], {"metavar": "MODEL", "help": "a saved chunker"}),
    "text": (["text"], {"metavar": "TEXT", "nargs": "+", "help": "files; - is standard input"}),
    "file": (
        ["file"],
        {"metavar": "FILE", "help": "CoNLL columns or CoNLL-U; - is standard input"},
    ),
    "context": (["context"], {"metavar": "WORD", "nargs": "*", "help": "the sentence so far"}),
    "output": (["-o", "--output"], {"required": True, "metavar": "FILE", "help": "where to write"}),
    "json": (["--json"], _FLAG | {"help": "print JSON"}),
    "encoding": (["--encoding"], {"default": "utf-8", "help": "of the input (default: utf-8)"}),
    "format": (
        ["--format"],
        {"choices": ["plain", "csv", "jsonl", "wikiextractor"], "help": "of the input"},
    ),
    "column": (["--column"], {"metavar": "NAME", "help": "of csv or jsonl (default: text)"}),
    "html": (["--strip-html"], _FLAG | {"help": "read just the text of HTML"}),
    "adapt": (
        ["--adapt"],
        {
            "choices": ["none", "weights", "all"],
            "default": "none",
            "help": "what a copy of a mixture learns from the text as it goes (default: none)",
        },
    ),
    "acoustic": (["path"], {"metavar": "MODEL", "help": "a saved acoustic model"}),
    "data": (["data"], {"metavar": "DATA", "nargs": "+", "help": "folders, or sound files"}),
    "unadapted": (
        ["--no-adapt"],
        {"dest": "adapt", "action": "store_false", "help": "do not adapt to each speaker"},
    ),
    "threads": (["--threads"], {"type": int, "metavar": "N", "help": "(default: all cores)"}),
    "lenient": (["--encoding"], {"help": "of the text files (default: utf-8, or else cp1252)"}),
    "tags": (["--tag-column"], {"type": int, "metavar": "N", "help": "from 1 (default: 2)"}),
    "labels": (["--label-column"], {"type": int, "metavar": "N", "help": "(default: found)"}),
}


def _command(commands: Any, handler: str, summary: str, shared: str) -> Any:
    """Add the command that `handler` runs. Returns its `add_argument`."""
    command = commands.add_parser(handler.split(".")[1], help=summary, description=summary)
    command.set_defaults(handler=handler)
    for flags, options in map(_SHARED.__getitem__, shared.split()):
        command.add_argument(*flags, **options)
    return command.add_argument


def _add_training(commands: Any) -> None:
    add = _command(
        commands, "language.train", "train a language model", f"text output {_READING} json"
    )
    add("--model", choices=["edge", "node", "katz", "kneser-ney"], default="edge")
    add("--depth", type=_depth, help="words of context, up to 32, or 'unbounded', which is 32")
    estimators = ["witten-bell", "good-turing", "kneser-ney"]
    add("--estimator", choices=estimators, help="a mixture's (default: kneser-ney)")
    add("--vocabulary", type=int, metavar="K", help="keep the K most frequent words (default: all)")
    add("--words", metavar="FILE", help="keep just the words in this file")
    add("--tokenized", **_FLAG, help="a sentence a line, split on ASCII white space only")
    add("--lowercase", **_FLAG, help="turn capitals into small letters")
    add("--characters", **_FLAG, help="predict characters, not words")
    add("--paragraphs", **_FLAG, help="only a blank line ends a paragraph, as in hard-wrapped text")
    add("--prior", type=float, help="a mixture's prior probability of pruning")
    add("--step", type=float, help="tempers a mixture's update; 1 is Bayes's rule")
    add("--min-counts", type=_counts, help="Katz's cut-offs from bigrams up (default: 1,2)")
    add("--classes", type=_counts, help="blend in class-based members, such as 50,150,500")
    add("--valid", metavar="FILE", help="text that sets their weights (default: the last of TEXT)")
    add("--seed", type=int, help="of the clustering (default: 0)")
    add = _command(
        commands, "language.blend", "blend language models", f"arpa output {_READING} json"
    )
    add("models", metavar="MODEL", nargs="+", help="saved models, or ARPA files")
    add("--valid", metavar="FILE", help="text to fit the weights to")
    add("--weights", type=_weights, help="or else the weights, such as 0.7,0.3")


def _add_language(commands: Any) -> None:
    reading = f"model arpa text adapt {_READING} json"
    _command(commands, "language.perplexity", "measure a text's perplexity", reading)
    add = _command(commands, "language.score", "print each sentence's ln p", reading)
    add("--words", **_FLAG, help="print each word's ln p")
    add = _command(
        commands, "language.predict", "list likely next words", "model arpa context json"
    )
    add("--top", type=int, default=10, metavar="K", help="how many (default: 10)")
    summary = "show how a mixture predicts the last of some words"
    _command(commands, "language.explain", summary, "model arpa context json")
    add = _command(commands, "language.sample", "draw sentences", "model arpa context json")
    add("-n", "--count", type=int, default=1, help="how many (default: 1)")
    add("--seed", type=int, help="the same seed draws the same sentences")
    add("--max-words", type=int, default=100, metavar="N", help="in a sentence (default: 100)")
    add = _command(
        commands, "language.update", "learn more text", f"model arpa text {_READING} json"
    )
    add("-o", "--output", metavar="FILE", help="where to write (default: over MODEL)")
    add("--add-words", **_FLAG, help="add new words to the vocabulary (default: learn <unk>)")
    _command(commands, "language.classes", "list a model's word classes", "model arpa json")
    _command(commands, "language.info", "describe any saved model", "model arpa json")
    add = _command(commands, "language.export", "write an ARPA file", "model arpa output")
    add(
        "--order",
        type=int,
        metavar="N",
        help="the longest n-grams (default: at most 6, or 5 with --ngrams)",
    )
    add("--ngrams", type=int, metavar="N", help="prune and refit to at most N n-grams")


def _add_chunk(commands: Any) -> None:
    chunk = commands.add_parser("chunk", help="find phrases from part-of-speech tags")
    actions = chunk.add_subparsers(required=True, metavar="COMMAND")
    add = _command(
        actions, "chunk.train", "train a chunker", "file output encoding tags labels json"
    )
    add("--model", choices=["tree", "shared", "pruned", "node", "edge"], default="edge")
    add("--nodes", type=int, metavar="N", help="the budget (default: none, or 1000 for shared)")
    add(
        "--labels", choices=["binary", "bio"], default="binary", help="bio parts phrases that touch"
    )
    add("--phrase", default="NP", help="the type of phrase to find (default: NP)")
    add("--depth", type=int, help="steps in a path (default: 7 for mixtures, else 15)")
    add(
        "--following",
        type=int,
        metavar="N",
        help="later tags read (default: 2 for mixtures, else 0)",
    )
    add("--previous-outputs", type=int, metavar="N", help="earlier labels read (likewise 1, or 0)")
    add("--threshold", type=float, help="shared: merge below this divergence")
    add("--min-count", type=int, metavar="N", help="shared: visits before a node may merge")
    add("--period", type=int, metavar="T", help="shared: observations between merge phases")
    _command(actions, "chunk.tag", "append a label to each line", "chunker file encoding tags")
    _command(actions, "chunk.evaluate", "score a chunker", "chunker file encoding tags labels json")


def _size(text: str) -> float:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a number of words nor a share") from None


def _add_speech(commands: Any) -> None:
    speech = commands.add_parser("speech", help="train a recogniser, transcribe, and align")
    actions = speech.add_subparsers(required=True, metavar="COMMAND")
    add = _command(
        actions,
        "speech.train",
        "train an acoustic model",
        "data output unadapted threads lenient json",
    )
    add("--dictionary", required=True, metavar="FILE", help="in CMU's, Sphinx's or Kaldi's form")
    add("--context", choices=["mono", "clustered", "tree"], help="(default: tree)")
    add("--states", type=int, metavar="N", help="tied states (default: by the amount of speech)")
    add("--gaussians", type=int, metavar="N", help="the most in a state (default: 8)")
    add(
        "--pruning", choices=["threshold", "node", "edge"], help="of the trees (default: threshold)"
    )
    add("--questions", metavar="FILE", help="a set of phones on each line (default: by clustering)")
    add(
        "--normalisation",
        choices=["speaker", "histogram", "utterance-histogram"],
        help="(default: speaker)",
    )
    add(
        "--long-units",
        type=_size,
        metavar="N",
        help="for the N commonest words, or a share such as 0.5",
    )
    sharings = ["plain", "lattice", "product", "geometric", "independent", "smoothed"]
    add(
        "--sharing",
        choices=sharings,
        help="of data between long and short units (default: smoothed)",
    )
    add = _command(
        actions,
        "speech.transcribe",
        "print each utterance's id and words",
        "acoustic data unadapted threads lenient json",
    )
    add("--lm", metavar="FILE", help="a language model or an ARPA file (default: a word loop)")
    add("--nbest", type=int, metavar="N", help="print up to N sentences, as id-1, id-2 and so on")
    add("--weight", type=float, help="of the language model (default: as tuned)")
    add("--penalty", type=float, help="added to the score for each word (default: as tuned)")
    add("--units", choices=["short", "long", "both", "selected"], help="(default: selected)")
    add = _command(
        actions, "speech.align", "find where words and phones lie", "acoustic data threads lenient"
    )
    add("-o", "--output", required=True, metavar="FOLDER", help="where to write")
    add("--format", choices=["textgrid", "ctm"], help="(default: textgrid)")
    add = _command(actions, "speech.errors", "count word errors", "lenient json")
    add("reference", metavar="REFERENCE", help="lines of an id and words, or a folder of data")
    add("hypothesis", metavar="HYPOTHESIS", help="lines of an id and words")
    add("--characters", **_FLAG, help="count characters, without the spaces")


def parser() -> ArgumentParser:
    """The whole grammar."""
    top = _Parser(prog="edgemix", description="Mixtures of tree prunings, for words and phrases.")
    top.add_argument("--version", action="version", version=f"edgemix {edgemix.__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    _add_training(commands)
    _add_language(commands)
    _add_chunk(commands)
    _add_speech(commands)
    summary = "run the experiments in the current folder; all of Snakemake's options work"
    add = _command(commands, "workflow.run", summary, "")
    add("--configfile", metavar="FILE", help="settings to lay over the defaults")
    add("--brief", **_FLAG, help="show a line of progress and a summary, not Snakemake's output")
    add = _command(commands, "workflow.figures", "redraw figures and tables from CSV files", "")
    add("folder", nargs="?", default="results", metavar="FOLDER", help="(default: results)")
    return top


def parse() -> Namespace:
    """Read the command line. argparse alone would refuse words or files that follow an option."""
    grammar = parser()
    arguments, rest = grammar.parse_known_args()
    values = map(vars(arguments).get, ("text", "data", "context", "models"))
    listed = next((value for value in values if isinstance(value, list)), None)
    if rest and (listed is None or any(word.startswith("-") and word != "-" for word in rest)):
        grammar.error(f"unrecognized arguments: {' '.join(rest)}")
    if listed is not None:
        listed += rest
    return arguments
