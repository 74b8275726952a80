"""The options of the commands for language models."""

from argparse import ArgumentTypeError, BooleanOptionalAction
from typing import Any

from edgemix.cli.arguments.common import FLAG, READING, add_command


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


def _add_training(commands: Any) -> None:
    add = add_command(
        commands, "language.train", "train a language model", f"text output {READING} json"
    )
    add("--model", default="edge", help="edge (the default), node, katz or kneser-ney")
    add("--depth", type=_depth, help="words of context, up to 32, or 'unbounded', which is 32")
    estimators = ["witten-bell", "good-turing", "kneser-ney"]
    add("--estimator", choices=estimators, help="a mixture's (default: kneser-ney)")
    add("--vocabulary", type=int, metavar="K", help="keep the K most frequent words (default: all)")
    add("--words", metavar="FILE", help="keep just the words in this file")
    add("--tokenized", **FLAG, help="a sentence a line, split on ASCII white space only")
    add("--lowercase", **FLAG, help="turn capitals into small letters")
    add("--characters", **FLAG, help="predict characters, not words")
    add("--spaces", **FLAG, help="with --characters, the space is one too")
    add(
        "--paragraphs",
        action=BooleanOptionalAction,
        help="whether lines are hard-wrapped (default: as each file shows)",
    )
    add("--prior", type=float, help="a mixture's prior probability of pruning")
    add("--step", type=float, help="how far a token moves a mixture's weights; 1 is Bayes's rule")
    add("--min-counts", type=_counts, help="Katz's cut-offs from bigrams up (default: 1,2)")
    add("--classes", type=_counts, help="blend in class-based members, such as 50,150,500")
    add("--valid", metavar="FILE", help="text that sets their weights (default: the last of TEXT)")
    add("--seed", type=int, help="of the clustering (default: 0)")
    add = add_command(
        commands, "language.blend", "blend language models", f"arpa output {READING} json"
    )
    add("models", metavar="MODEL", nargs="+", help="saved models, or ARPA files")
    add("--valid", metavar="FILE", help="text to fit the weights to")
    add("--weights", type=_weights, help="or else the weights, such as 0.7,0.3")


def add_commands(commands: Any) -> None:
    """Add these commands to the top parser's."""
    _add_training(commands)
    reading = f"model arpa text adapt {READING} json"
    add_command(commands, "language.perplexity", "measure a text's perplexity", reading)
    add = add_command(commands, "scores.score", "print each sentence's ln p", reading)
    add("--words", **FLAG, help="print each word's ln p")
    add(
        "--per",
        choices=["sentence", "item"],
        default="sentence",
        help="item gives one answer for each line or record, with its perplexity",
    )
    summary = "write a table of each word's surprisal in bits"
    add = add_command(commands, "surprisal.surprisal", summary, f"model arpa text adapt {READING}")
    add("-o", "--output", metavar="FILE", help="a .csv or .tsv file (default: standard output)")
    add(
        "--by",
        choices=["word", "token"],
        default="word",
        help="a row for each word as written (default), or for each of the model's tokens",
    )
    add(
        "--item",
        type=lambda names: names.split(","),
        metavar="COLUMNS",
        help="for a word or region in each row: the columns that tell its item, such as item,cond",
    )
    add("--position", metavar="COLUMN", help="the column that orders an item's rows")
    add = add_command(
        commands, "language.predict", "list likely next words", "model arpa context json"
    )
    add("--top", type=int, default=10, metavar="K", help="how many (default: 10)")
    add("--prefix", default="", metavar="START", help="list only the words that start so")
    summary = "show how a mixture predicts the last of some words"
    add_command(commands, "language.explain", summary, "model arpa context json")
    add = add_command(commands, "language.sample", "draw sentences", "model arpa context json")
    add("-n", "--count", type=int, default=1, help="how many (default: 1)")
    add("--seed", type=int, help="the same seed draws the same sentences")
    add("--max-words", type=int, default=100, metavar="N", help="in a sentence (default: 100)")
    add = add_command(
        commands, "language.update", "learn more text", f"model arpa text {READING} json"
    )
    add("-o", "--output", metavar="FILE", help="where to write (default: over MODEL)")
    add(
        "--add-words",
        action=BooleanOptionalAction,
        help="add new words, or learn them as <unk> (default: add, unless the words were chosen)",
    )
    add_command(commands, "language.classes", "list a model's word classes", "model arpa json")
    add_command(commands, "language.info", "describe any saved model", "model arpa json")
    summary = "write a small, read-only model to deploy"
    add = add_command(commands, "language.compact", summary, "model arpa output json")
    add(
        "--megabytes",
        type=float,
        metavar="N",
        help="the file's greatest size (default: 3 bytes a training token, but at least 1)",
    )
    add = add_command(commands, "language.export", "write an ARPA file", "model arpa output")
    add(
        "--order",
        type=int,
        metavar="N",
        help="the longest n-grams (default: at most 6, or 5 with --ngrams)",
    )
    add("--ngrams", type=int, metavar="N", help="prune and refit to at most N n-grams")
