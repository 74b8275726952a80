"""The command `score`. An item that cannot be read keeps its line, with empty scores."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from edgemix.cli.language import input_files, opened_model, reading_options
from edgemix.cli.output import print_json
from edgemix.corpus.io.records import names_beside
from edgemix.corpus.io.stdin import open_pipe
from edgemix.language.scores import ScoredItem, ScoredSentence


def _counts(scored: ScoredSentence | ScoredItem) -> dict[str, Any]:
    return {"tokens": len(scored.words), "unknown": sum(scored.unknown)}


def _by_word(scored: ScoredSentence | ScoredItem, arguments: Namespace) -> dict[str, Any]:
    both = {"words": scored.words, "log_probabilities": scored.log_probabilities}
    return both if arguments.words else {}


def _print_words(scored: ScoredSentence | ScoredItem) -> None:
    pairs = zip(scored.log_probabilities, scored.words, strict=True)
    print("".join(f"{log:.6f}\t{word}\n" for log, word in pairs))


def _print_sentences(sentences: Iterable[ScoredSentence], arguments: Namespace) -> None:
    """ln P and the sentence, a line each."""
    for scored in sentences:
        sentence, total = " ".join(scored.words[:-1]), math.fsum(scored.log_probabilities)
        if arguments.json:
            row = {"log_probability": total if scored.words else None, **_counts(scored)}
            print_json(row | {"sentence": sentence} | _by_word(scored, arguments))
        elif arguments.words:
            _print_words(scored)
        else:
            print(f"{total:.6f}\t{sentence}" if scored.words else "\t")


def _print_items(items: Iterable[ScoredItem], arguments: Namespace) -> None:
    """ln P, the perplexity and the item, a line each. In JSON a record keeps its fields."""
    has_warned = False
    for item in items:
        if arguments.json:
            row: dict[str, Any] = {
                "log_probability": item.log_probability,
                "perplexity": item.perplexity,
            }
            row = row if item.words else dict.fromkeys(row)
            row |= _counts(item) | _by_word(item, arguments)
            fields = item.fields or {"text": item.text}
            if not row.keys().isdisjoint(fields):
                names = names_beside(fields, row, quietly=has_warned)
                fields, has_warned = {names[name]: value for name, value in fields.items()}, True
            print_json({**fields, **row})
        elif arguments.words:
            _print_words(item)
        else:
            scores = f"{item.log_probability:.6f}\t{item.perplexity:.6g}" if item.words else "\t"
            print(scores, " ".join(item.text.split()), sep="\t")


def score(arguments: Namespace) -> None:
    """`edgemix score`."""
    files, model = input_files(arguments), opened_model(arguments)
    text: Any = (arguments.text == ["-"] and open_pipe(sys.stdout.flush)) or files
    reading = reading_options(arguments)
    if arguments.per == "item":
        _print_items(model.score(text, arguments.adapt, per="item", **reading), arguments)
    else:
        _print_sentences(model.score(text, arguments.adapt, **reading), arguments)
