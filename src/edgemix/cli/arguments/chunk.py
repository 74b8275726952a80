"""The options of the commands for chunkers."""

from typing import Any

from edgemix.cli.arguments.common import add_command


def add_commands(commands: Any) -> None:
    """Add these commands to the top parser's."""
    chunk = commands.add_parser("chunk", help="find phrases from part-of-speech tags")
    actions = chunk.add_subparsers(required=True, metavar="COMMAND")
    add = add_command(
        actions, "chunk.train", "train a chunker", "file output encoding tags labels json"
    )
    add("--model", choices=["tree", "shared", "pruned", "node", "edge"], default="edge")
    add("--nodes", type=int, metavar="N", help="the most nodes (default: none, or 1000 for shared)")
    add("--labels", choices=["bio", "binary"], help="binary joins adjacent phrases (default: bio)")
    add("--phrase", default="NP", help="the type of phrase to find (default: NP)")
    add("--depth", type=int, help="steps in a path (default: 7 for mixtures, else 15)")
    add(
        "--following",
        type=int,
        metavar="N",
        help="later tags read (default: 2 for mixtures, else 0)",
    )
    add(
        "--previous-outputs",
        type=int,
        metavar="N",
        help="earlier labels read (default: 1 for mixtures, else 0)",
    )
    add("--threshold", type=float, help="shared: merge below this divergence")
    add("--min-count", type=int, metavar="N", help="shared: visits before a node may merge")
    add("--period", type=int, metavar="T", help="shared: observations between merge phases")
    add_command(actions, "chunk.tag", "append a label to each line", "chunker file encoding tags")
    add_command(
        actions, "chunk.evaluate", "score a chunker", "chunker file encoding tags labels json"
    )
