"""Copies of a run's figures for a paper or a thesis, in a folder of their own."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from edgemix.analysis.common.style import require_width, save
from edgemix.analysis.exhibits import EXHIBITS, FIGURE
from edgemix.analysis.folder import Results
from edgemix.base.errors import EdgemixError, require_choice

FORMATS = ("pdf", "png", "svg")


def export_figures(
    results: Results,
    output: Path,
    *,
    corpora: Sequence[str],
    names: Sequence[str],
    formats: Sequence[str],
    together: bool,
    **look: Any,
) -> Iterator[Path]:
    """Write `<output>/<corpus>/<name>.<format>`, or `<output>/<name>.<format>` if `together`.

    An empty `corpora` or `names` means all, and `look` goes to `Results.figure`.
    Yields each file once it is written.
    """
    require_width(look.get("width"))
    for suffix in formats:
        require_choice("format", suffix, FORMATS)
    having: dict[str, list[str]] = {}
    for corpus in dict.fromkeys(corpora or results.corpora):
        for name in results.names(corpus):
            if FIGURE[0] in EXHIBITS[name].suffixes:
                having.setdefault(name, []).append(corpus)
    if not having:
        raise EdgemixError("these results have tables but no figures")
    for name in names:
        require_choice("figure", name, having)
    for name in dict.fromkeys(names or having):
        places = {output / corpus: [corpus] for corpus in having[name]}
        for place, shown in ({output: having[name]} if together else places).items():
            figure = results.figure(shown, name, **look)
            place.mkdir(parents=True, exist_ok=True)
            save(figure, paths := [place / f"{name}.{suffix}" for suffix in formats])
            yield from paths
