"""The command line's grammar. It imports no model, so that --help is instant."""

from argparse import ArgumentParser, Namespace
from typing import Any, NoReturn

import edgemix
from edgemix.cli.arguments import chunk, language, speech, workflow


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # A new flag must never break a script.

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"edgemix: error: {message}; see `{self.prog} --help`\n")


def parser() -> ArgumentParser:
    """The whole grammar."""
    top = _Parser(prog="edgemix", description="Mixtures of tree prunings, for words and phrases.")
    top.add_argument("--version", action="version", version=f"edgemix {edgemix.__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for group in (language, chunk, speech, workflow):
        group.add_commands(commands)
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
