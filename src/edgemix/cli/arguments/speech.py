"""The options of the commands for speech."""

from argparse import ArgumentTypeError
from typing import Any

from edgemix.cli.arguments.common import FLAG, add_command


def _size(text: str) -> float:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a number of words nor a share") from None


def add_commands(commands: Any) -> None:
    """Add these commands to the top parser's."""
    speech = commands.add_parser("speech", help="train a recogniser, transcribe, and align")
    actions = speech.add_subparsers(required=True, metavar="COMMAND")
    add = add_command(
        actions,
        "speech.train",
        "train an acoustic model",
        "data output unadapted threads lenient json",
    )
    add("--dictionary", required=True, metavar="FILE", help="a word and its phones on each line")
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
    add = add_command(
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
    add = add_command(
        actions, "speech.align", "find where words and phones lie", "acoustic data threads lenient"
    )
    add("-o", "--output", required=True, metavar="FOLDER", help="where to write")
    add("--format", choices=["textgrid", "ctm"], help="(default: textgrid)")
    add = add_command(actions, "speech.errors", "count word errors", "lenient json")
    add("reference", metavar="REFERENCE", help="lines of an id and words, or a folder of data")
    add("hypothesis", metavar="HYPOTHESIS", help="lines of an id and words")
    add("--characters", **FLAG, help="count characters, without the spaces")
    add("--exact", **FLAG, help="count differences in capitals, punctuation and marks too")
