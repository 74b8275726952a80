"""The commands for speech."""

import os
import sys
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from edgemix import speech
from edgemix.cli.output import print_figures, print_json, require_destination, show_progress
from edgemix.corpus.speech.recordings import input_files


def _given(arguments: Namespace, names: str) -> dict[str, Any]:
    """The options that the user gave; the others keep the library's defaults."""
    values = {name: getattr(arguments, name) for name in f"{names} encoding threads".split()}
    return {name: value for name, value in values.items() if value is not None} | {
        "progress": show_progress()
    }


def train(arguments: Namespace) -> None:
    """`edgemix speech train`."""
    # A model may lie in the folder of its data, so the folder's files are checked one by one.
    data = (
        input_files(arguments.data, arguments.encoding) if os.path.exists(arguments.output) else ()
    )
    inputs = [arguments.dictionary, arguments.questions or "", *map(str, data)]
    require_destination(arguments.output, inputs)
    names = "context states gaussians pruning questions adapt normalisation long_units sharing"
    model = speech.train(arguments.data, arguments.dictionary, **_given(arguments, names))
    model.save(arguments.output)
    print_figures(model.info(), arguments.json)


def transcribe(arguments: Namespace) -> None:
    """`edgemix speech transcribe`."""
    options = _given(arguments, "weight penalty units adapt")
    count = 1 if arguments.nbest is None else arguments.nbest
    lists = speech.load(arguments.path).nbest(arguments.data, arguments.lm, count=count, **options)
    for name, found in lists.items():
        for rank, (words, score) in enumerate(found, 1):
            if arguments.json:
                print_json({"id": name, "rank": rank, "score": score, "words": words})
            else:
                print(name if arguments.nbest is None else f"{name}-{rank}", *words)


def align(arguments: Namespace) -> None:
    """`edgemix speech align`."""
    found = speech.align(
        arguments.path, arguments.data, arguments.output, **_given(arguments, "format")
    )
    print(f"aligned {len(found):,} utterances, into {arguments.output}", file=sys.stderr)


def errors(arguments: Namespace) -> None:
    """`edgemix speech errors`."""
    options = {name: getattr(arguments, name) for name in ("characters", "exact", "encoding")}
    found = speech.errors(arguments.reference, arguments.hypothesis, **options)
    print_figures(asdict(found), arguments.json)
