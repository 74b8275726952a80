"""`edgemix run` and `edgemix figures`: the workflow, in the current folder."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import yaml

from edgemix.base.decoding import read_text
from edgemix.base.provenance import HOME
from edgemix.cli.config_options import for_snakemake
from edgemix.pipeline import launch


def run(options: list[str]) -> NoReturn:
    """Run Snakemake, with the default profile's settings where the user has given none."""
    from snakemake import cli  # It is slow to import.
    from snakemake.exceptions import CliException, WorkflowError

    profile, ours = HOME / "profiles/default", [f"--snakefile={HOME / 'Snakefile'}"]
    if not Path("profiles/default").exists() or profile.samefile("profiles/default"):
        ours.append("--workflow-profile=none")  # Snakemake would rank it above a user's profile.
    try:
        given = for_snakemake([option for option in options if option != "--brief"])
        parser, arguments = cli.parse_args(ours + given)
        for option, value in yaml.safe_load(read_text(profile / "config.yaml")).items():
            if getattr(arguments, key := option.replace("-", "_")) == parser.get_default(key):
                setattr(arguments, key, cli.parse_cores(value) if key == "cores" else value)
        if "--brief" in options and not (arguments.dryrun or arguments.verbose):
            arguments.logger = [*arguments.logger, "edgemix"]
            launch.TARGETS[:] = arguments.targets
        sys.exit(not cli.args_to_api(arguments, parser))
    except (CliException, WorkflowError, ValueError, OSError) as error:
        sys.exit(f"edgemix: error: {error}")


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
        title=not arguments.no_title,
    )


def figures(arguments: Namespace) -> None:
    """`edgemix figures`. With any option it writes copies, so that a run's own files stay."""
    given = (arguments.output, arguments.corpus, arguments.name, arguments.format, arguments.width)
    flags = (arguments.together, arguments.grey, arguments.no_title)
    copies = any(flags) or any(value is not None for value in given)
    folder, *others = arguments.folders
    for path in _export(arguments) if copies or others else _redraw(folder):
        print(os.path.relpath(path))
