"""index.html: a run's verdicts, figures and tables in one file, which can be sent by itself."""

import base64
import os
import struct
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

from edgemix.analysis import overview
from edgemix.analysis.common.corpora import manifest_of
from edgemix.analysis.common.tables import HTML_CHARSET
from edgemix.analysis.exhibits import EXHIBITS, names_in
from edgemix.base.errors import warn
from edgemix.base.files import write_text

_GENERATOR = '<meta name="generator" content="edgemix">'
_FORMATS = ("csv", "pdf", "png", "md", "tex")
# The PNG files have 170 dots an inch. At the lesser scale, their smallest type is 10 pixels high.
_SCREEN_SCALE, _LEAST_SCALE = 0.75, 0.61
_NO_PAPERS = ("verdicts", "methods", "differences", "sweep_differences")
_OPEN_TABLES = 2  # An exhibit's further tables are folded, so that the page stays short.
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
  max-width: 76rem; margin: 0 auto; padding: 0 1rem 3rem; overflow-wrap: break-word }
h2 { margin-top: 3rem; border-bottom: 2px solid #0072b2 }
h3 { margin: 2.2rem 0 0 }
h3 small { font-weight: normal; color: #555; display: block }
p { margin: .5rem 0; max-width: 48rem }
a { color: #005f94 }
nav small, .files, .tables p { font-size: .875rem }
nav p { max-width: none }
figure { margin: 0; overflow-x: auto }
img { max-width: 100%; height: auto }
summary { cursor: pointer; color: #005f94 }
table { display: block; overflow-x: auto; border: 0; border-collapse: collapse;
  margin-bottom: 1.2rem; font-size: .875rem; font-variant-numeric: tabular-nums }
tr { border: 0 }
th, td { border-bottom: 1px solid #ddd; padding: .3rem .6rem; vertical-align: top }
th { border-bottom-color: #555; vertical-align: bottom }
td[align=left] { min-width: 7rem }
td[align=right] { white-space: nowrap }
"""


def _url(*parts: str) -> str:
    return "/".join(quote(os.fsencode(part)) for part in parts)


def _link(target: str, text: str) -> str:
    return f'<a href="{target}">{escape(text)}</a>'


def _file(place: Path, name: str) -> str:
    """It is no link, since the page may be sent without the folder."""
    return f"<code>{escape(f'{place.name}/{name}')}</code>"


def _title(name: str) -> str:
    return EXHIBITS[name].caption.partition(". ")[0]


def _image(path: Path, description: str) -> str:
    """A figure that shrinks with the window until its type would be too small, and then scrolls."""
    data = path.read_bytes()
    pixels = struct.unpack(">II", data[16:24].ljust(8, b"\0"))
    size = 'width="{:.0f}" height="{:.0f}"'.format(*(_SCREEN_SCALE * side for side in pixels))
    least = f'style="min-width: {_LEAST_SCALE * pixels[0]:.0f}px"'
    source = f'src="data:image/png;base64,{base64.b64encode(data).decode()}"'
    return f'<figure><img {size} {least} alt="{escape(description)}" {source}></figure>'


def _tables(path: Path) -> str:
    """The tables of a file that `Table.html` wrote, and so has escaped already."""
    tables = path.read_text(encoding="utf-8", errors="replace").split(HTML_CHARSET)[1:]
    shown, folded = "".join(tables[:_OPEN_TABLES]), tables[_OPEN_TABLES:]
    if folded:
        shown += (
            f"<details><summary>More tables ({len(folded)})</summary>{''.join(folded)}</details>"
        )
    return f'<div class="tables">{shown}</div>'


def _exhibit(place: Path, name: str, files: set[str]) -> Iterator[str]:
    exhibit = EXHIBITS[name]
    paper = f"<small>{escape(exhibit.paper)}</small>" * (name not in _NO_PAPERS)
    yield f'<h3 id="{_url(place.name, name)}">{escape(_title(name))}{paper}</h3>'
    yield f"<p>{escape(exhibit.caption.partition('. ')[2])}</p>"
    if f"{name}.png" in files:
        yield _image(place / f"{name}.png", f"{_title(name)}, on {place.name}")
    if f"{name}.html" in files:
        yield _tables(place / f"{name}.html")
    named = [_file(place, file) for suffix in _FORMATS if (file := f"{name}.{suffix}") in files]
    yield f'<p class="files">In the results folder: {" · ".join(named)}</p>'


def _shown(files: set[str]) -> list[str]:
    return [name for name in EXHIBITS if EXHIBITS[name].suffixes and f"{name}.csv" in files]


def _corpus(place: Path, files: set[str]) -> Iterator[str]:
    yield f'<h2 id="{_url(place.name)}">{escape(place.name)}</h2>'
    manifest = "manifest.json"
    if manifest in files or (place / manifest).is_file():
        yield f"<p>{_file(place, manifest)} records this run's config, versions and checksums.</p>"
    for name in (shown := _shown(files)):
        yield from _exhibit(place, name, files)
    if others := sorted(f for f in files - {manifest} if f.partition(".")[0] not in shown):
        yield "<h3>Other files</h3><ul>"
        for file in others:
            name, about = file.partition(".")[0], ""
            if name in EXHIBITS:
                is_current = f"{name}.csv" in files
                about = (
                    f" · {escape(EXHIBITS[name].caption)}" if is_current else " · an earlier run's"
                )
            yield f"<li>{_file(place, file)}{about}</li>"
        yield "</ul>"


def _contents(place: Path, files: set[str]) -> str:
    names, corpus = _shown(files), place.name
    links = (_link(f"#{_url(corpus, name)}", _title(name).split(":")[0]) for name in names)
    about = f"<b>{_link(f'#{_url(corpus)}', corpus)}</b>: {escape(overview.about(place, names))}"
    return f"<p>{about}<br><small>{' · '.join(links)}</small></p>"


def _everything_in(folder: Path) -> Iterator[Path]:
    """All but the tables that the last run's manifest omits, which may be of older methods."""
    for place in filter(names_in, sorted(folder.iterdir())):
        listed = manifest_of(place).get("tables_sha256")
        for pattern in ("[!.]*.*", "notebooks/*.ipynb", "split/*.txt"):
            for path in place.glob(pattern):
                if path.suffix != ".csv" or listed is None or path.name in listed:
                    yield path


def write_index(folder: Path, paths: Iterable[Path] | None = None) -> Path:
    """Write `<folder>/index.html` for `paths`, each `<folder>/<corpus>/<file>`, or for all there.

    An index.html that edgemix did not write is left as it is, with a warning.
    """
    page = folder / "index.html"
    if page.is_file() and page.stat().st_size and _GENERATOR.encode() not in page.read_bytes():
        warn(
            f"{page} was not made by edgemix, so it is left alone; move it to get the results' page"
        )
        return page
    files: dict[Path, set[str]] = {}
    for path in _everything_in(folder) if paths is None else paths:
        corpus, _, file = Path(os.path.relpath(path, folder)).as_posix().partition("/")
        if file:
            files.setdefault(folder / corpus, set()).add(file)
    shown = {place: [n for n in EXHIBITS if f"{n}.csv" in own] for place, own in files.items()}
    shown = {place: shown[place] for place in overview.in_order(shown)}
    lines = [
        '<!doctype html>\n<html lang="en">',
        HTML_CHARSET,
        _GENERATOR,
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>edgemix results: {escape(', '.join(place.name for place in shown))}</title>",
        f"<style>{_STYLE}</style>",
        "<h1>edgemix results</h1>",
        *(f"<p>{escape(paragraph)}</p>" for paragraph in overview.opening(shown)),
        "<nav><h2>Corpora</h2>",
        *(_contents(place, files[place]) for place in shown),
        "</nav>",
        *(line for place in shown for line in _corpus(place, files[place])),
        "</html>\n",
    ]
    write_text(page, "\n".join(lines).encode(errors="replace").decode())  # a name that is no UTF-8
    return page
