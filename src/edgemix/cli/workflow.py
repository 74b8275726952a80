"""`edgemix run` and `edgemix figures`: the workflow, in the current folder."""

import glob
import hashlib
import io
import json
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import edgemix
from edgemix.base.errors import EdgemixError
from edgemix.base.files import write_text
from edgemix.cli import summary
from edgemix.corpus.io.archives import Member
from edgemix.corpus.io.encodings import chunks

_LIST_FLAGS = {
    "-C": "--config",
    "--config": "--config",
    "--configfile": "--configfile",
    "--configfiles": "--configfile",
}
_SHOWS_ALL = re.compile(r"--dry-?run|--verbose|--help|-[a-zA-Z]*[nh][a-zA-Z]*")


def _decoded(path: str) -> str:
    """A config file, or a UTF-8 copy of it, which is all that Snakemake reads."""
    try:
        with open(path, "rb") as file:
            saved = file.read()
        text = b"".join(chunk.data for chunk in chunks(Member(path, io.BytesIO(saved))))
    except OSError as error:
        raise EdgemixError(f"cannot read the config file {path}: {error.strerror}") from None
    except EdgemixError as error:
        raise EdgemixError(f"{str(error).partition(';')[0]}; save it as UTF-8") from None
    if text == saved and os.path.isfile(path):
        return path
    # Not a temporary file, since jobs on a cluster read it too.
    copy = Path(
        ".snakemake/edgemix-configs", hashlib.sha256(text).hexdigest()[:12], Path(path).name
    )
    copy.parent.mkdir(parents=True, exist_ok=True)
    write_text(copy, text.decode())
    return str(copy.resolve())


def _quoted(setting: str) -> str:
    """Snakemake reads a value as YAML, but `text` is a file's name, whatever it looks like."""
    key, _, value = setting.partition("=")
    return (
        f"text={json.dumps(value, ensure_ascii=False)}"
        if key == "text" and os.path.exists(value)
        else setting
    )


def _with_lists_joined(options: list[str]) -> list[str]:
    """Snakemake lets a repeated --config or --configfile replace the earlier one. Join them."""
    end = options.index("--") if "--" in options else len(options)
    lists: dict[str, list[str]] = {"--configfile": [], "--config": []}
    rest: list[str] = []
    taking = rest
    for option in options[:end]:
        flag, equals, value = option.partition("=")
        if flag in _LIST_FLAGS:
            lists[_LIST_FLAGS[flag]] += [value] * bool(equals)
            taking = rest if equals else lists[_LIST_FLAGS[flag]]
        else:
            taking = rest if option.startswith("-") else taking
            taking.append(option)
    for flag, prepared in (("--configfile", _decoded), ("--config", _quoted)):
        rest += [flag, *map(prepared, lists[flag])] if lists[flag] else []
    return rest + options[end:]


def _profile_option() -> list[str]:
    """Snakemake takes the default profile's path for a pattern, and misses one with brackets."""
    profile = Path(edgemix.snakefile()).parent / "profiles/default/config.yaml"
    if glob.escape(str(profile)) == str(profile) or Path("profiles/default").exists():
        return []
    copy = Path(".snakemake/edgemix-profile", profile.name)
    copy.parent.mkdir(parents=True, exist_ok=True)
    write_text(copy, profile.read_text(encoding="utf-8"))
    return [f"--workflow-profile={copy.parent}"]


def run(options: list[str]) -> NoReturn:
    """Run Snakemake. It finds the default profile beside the Snakefile."""
    command = [sys.executable, "-m", "snakemake", f"--snakefile={edgemix.snakefile()}"]
    try:
        command += _profile_option()
        command += _with_lists_joined([option for option in options if option != "--brief"])
    except (EdgemixError, OSError) as error:
        sys.exit(f"edgemix: error: {error}")
    if "--brief" in options and not any(map(_SHOWS_ALL.fullmatch, options)):
        sys.exit(summary.run(command))
    os.execv(sys.executable, command)


def _redraw(folder: str) -> Iterator[Path]:
    """Make a run's figures, tables and index.html again, where they are."""
    from edgemix.analysis.folder import corpus_folders, redraw  # `run` needs no pandas.
    from edgemix.analysis.index import write_index

    yield from redraw(folder)
    *_, place = corpus_folders(folder).values()
    is_one_corpus = place.samefile(Path(folder).expanduser())
    run_folder = (place.resolve() if is_one_corpus else place).parent
    if not is_one_corpus or (run_folder / "index.html").exists():
        yield write_index(run_folder)


def _export(arguments: Namespace) -> Iterator[Path]:
    from edgemix.analysis.export import export_figures
    from edgemix.analysis.folder import Results

    return export_figures(
        Results(*arguments.folders),
        Path(arguments.output or "figures").expanduser(),
        corpora=arguments.corpus or (),
        names=arguments.name or (),
        formats=arguments.format or ("pdf", "png"),
        together=arguments.together,
        width=arguments.width,
        grey=arguments.grey,
    )


def figures(arguments: Namespace) -> None:
    """`edgemix figures`. With any option it writes copies, so that a run's own files stay."""
    given = (arguments.output, arguments.corpus, arguments.name, arguments.format, arguments.width)
    copies = arguments.together or arguments.grey or any(value is not None for value in given)
    folder, *others = arguments.folders
    for path in _export(arguments) if copies or others else _redraw(folder):
        print(os.path.relpath(path))
