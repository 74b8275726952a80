"""The options of the commands for the workflow."""

from typing import Any

from edgemix.cli.arguments.common import FLAG, add_command


def add_commands(commands: Any) -> None:
    """Add these commands to the top parser's."""
    summary = "run the experiments in the current folder; all of Snakemake's options work"
    add = add_command(commands, "workflow.run", summary, "")
    add("--configfile", metavar="FILE", help="settings to lay over the defaults")
    add("--brief", **FLAG, help="show a line of progress and a summary, not Snakemake's output")
    add = add_command(commands, "workflow.figures", "redraw figures and tables from CSV files", "")
    add("folder", nargs="?", default="results", metavar="FOLDER", help="(default: results)")
