"""The options that several commands share."""

from typing import Any

FLAG = {"action": "store_true"}
READING = "encoding format column html"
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
    "json": (["--json"], FLAG | {"help": "print JSON"}),
    "encoding": (["--encoding"], {"default": "utf-8", "help": "of the input (default: utf-8)"}),
    "format": (["--format"], {"help": "of the input, such as plain, csv or jsonl"}),
    "column": (["--column"], {"metavar": "NAME", "help": "of CSV or JSON (default: text)"}),
    "html": (["--strip-html"], FLAG | {"help": "read just the text of HTML"}),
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
    "lenient": (["--encoding"], {"help": "of the text files that are not UTF-8"}),
    "tags": (["--tag-column"], {"type": int, "metavar": "N", "help": "from 1 (default: found)"}),
    "labels": (["--label-column"], {"type": int, "metavar": "N", "help": "(default: found)"}),
}


def add_command(commands: Any, handler: str, summary: str, shared: str) -> Any:
    """Add the command that `handler` runs. Returns its `add_argument`."""
    command = commands.add_parser(handler.split(".")[1], help=summary, description=summary)
    command.set_defaults(handler=handler)
    for flags, options in map(_SHARED.__getitem__, shared.split()):
        command.add_argument(*flags, **options)
    return command.add_argument
