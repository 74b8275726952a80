"""The options of the commands for the workflow."""

from typing import Any

from edgemix.cli.arguments.common import FLAG, add_command


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def add_commands(commands: Any) -> None:
    """Add these commands to the top parser's."""
    summary = "run the experiments in the current folder; all of Snakemake's options work"
    add = add_command(commands, "workflow.run", summary, "")
    add("--configfile", metavar="FILE", help="settings to lay over the defaults")
    add("--brief", **FLAG, help="show a line of progress and a summary, not Snakemake's output")
    summary = (
        "redraw figures, tables and index.html from the CSV files; with any option or with several "
        "folders, write copies of the figures to another folder instead"
    )
    add = add_command(commands, "workflow.figures", summary, "")
    add("folders", nargs="*", default=["results"], metavar="FOLDER", help="(default: results)")
    add("-o", "--output", metavar="FOLDER", help="where the copies go (default: figures)")
    add("--width", type=float, metavar="INCHES", help="the type keeps its size (default: 3.5 or 7)")
    add("--grey", "--gray", **FLAG, help="no colour: series differ in dashes, markers and hatching")
    add("--no-title", **FLAG, help="leave out the title and the note, to write a caption instead")
    listed = {"action": "extend", "type": _items, "metavar": "A,B"}
    add("--format", **listed, help="any of pdf, png and svg (default: pdf,png)")
    add("--name", **listed, help="only these figures, such as figure4 (default: all)")
    add("--corpus", **listed, help="only these corpora (default: all)")
    add("--together", **FLAG, help="show the corpora in one figure")
