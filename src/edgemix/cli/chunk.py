"""The commands for chunkers."""

import sys
from argparse import Namespace

from edgemix.base.errors import EdgemixError
from edgemix.cli.output import print_figures, require_destination
from edgemix.corpus import conll
from edgemix.transducer.chunker import Chunker
from edgemix.transducer.phrases import Labelled

_OPTIONS = (
    *("model", "nodes", "labels", "phrase", "depth", "following", "previous_outputs"),
    *("threshold", "min_count", "period"),
)


def _labelled(arguments: Namespace, phrase: str) -> list[Labelled]:
    columns = (arguments.tag_column, arguments.label_column)
    return conll.read(arguments.file, arguments.encoding, *columns, phrase=phrase).labelled()


def train(arguments: Namespace) -> None:
    """`edgemix chunk train`."""
    require_destination(arguments.output, [arguments.file])
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    if arguments.model != "shared" and given.keys() & {"threshold", "min_count", "period"}:
        raise EdgemixError("--threshold, --min-count and --period are only for --model shared")
    chunker = Chunker.train(_labelled(arguments, given.get("phrase", "NP")), **given)
    chunker.save(arguments.output)
    print_figures(chunker.transducer.info(), arguments.json)


def tag(arguments: Namespace) -> None:
    """`edgemix chunk tag`."""
    chunker = Chunker.load(arguments.path)
    read = conll.read(arguments.file, arguments.encoding, arguments.tag_column, with_labels=False)
    lines, labelled = read.lines, chunker.tag(sentence.tags for sentence in read.sentences)
    for sentence, labels in zip(read.sentences, labelled, strict=True):
        for index, label in zip(sentence.lines, labels, strict=True):
            line = lines[index].rstrip(" \t")
            lines[index] = line + ("\t" if "\t" in line.lstrip() else " ") + label
    sys.stdout.writelines(line + "\n" for line in lines)


def evaluate(arguments: Namespace) -> None:
    """`edgemix chunk evaluate`."""
    chunker = Chunker.load(arguments.path)
    print_figures(chunker.evaluate(_labelled(arguments, chunker.phrase)), arguments.json)
