"""What a referee gets: tables in pdfLaTeX, the page in a browser, and figures under any theme."""

import html
import json
import random
import re
import shutil
import subprocess

import matplotlib.style
import numpy as np
import pytest
from made_up import PUBLISHED, sweep
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from support import HOME

import edgemix
from edgemix.analysis.common.tables import Table
from edgemix.analysis.exhibits import EXHIBITS, FIGURE, TABLE
from edgemix.analysis.folder import render
from edgemix.analysis.index import write_index
from edgemix.analysis.text import sweep as sweep_exhibit

RESULTS = edgemix.results(PUBLISHED)
FIGURES = [
    (corpus, name)
    for corpus in RESULTS.corpora
    for name in RESULTS.names(corpus)
    if FIGURE[0] in EXHIBITS[name].suffixes
]
MEASURING = """<iframe src="index.html" style="width: %dpx; height: 800px; border: 0"></iframe>
<script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  all("details").forEach(folded => folded.open = true);
  document.body.textContent = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    cut: all("table, figure").filter(box => box.scrollWidth > box.clientWidth + 1).length,
    scales: all("img").map(image => image.clientWidth / image.naturalWidth),
  });
};
</script>"""


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The published results, with their tables and their page made now."""
    folder = shutil.copytree(PUBLISHED, tmp_path_factory.mktemp("print") / "run")
    for path in folder.glob("*/*.tex"):
        render(path.with_suffix(".csv"), TABLE)
    write_index(folder)
    return folder


def complaints(folder, tables, points):
    body = "".join(rf"\input{{{path.relative_to(folder)}}}\clearpage" for path in tables)
    opening = rf"\documentclass[{points}pt,a4paper]{{report}}\begin{{document}}"
    (folder / "all.tex").write_text(rf"{opening}{body}\end{{document}}")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "all.tex"]
    for _ in range(2):  # The second pass knows the labels.
        log = subprocess.run(command, cwd=folder, capture_output=True).stdout.decode("latin-1")
    return re.findall(r"^(?:Overfull|LaTeX Warning|!).*", log, re.MULTILINE)


@pytest.mark.slow
@needs("pdflatex")
@pytest.mark.parametrize("points", [10, 11, 12])
def test_each_published_table_fits_an_a4_report_and_has_a_label(run, points):
    tables = sorted(run.glob("*/*.tex"))
    assert len(tables) > 30
    assert all(rf"\label{{tab:{p.parent.name}-{p.stem}}}" in p.read_text() for p in tables)
    assert complaints(run, tables, points) == []


def made_up_table(draw):
    words = ["a", "mixture", "WWW", "my_very_long_name_" * 4, "50 %", "naïve", "字", "x&y", "{"]
    kinds = [
        lambda: f"{draw.uniform(-999, 999):+.2f} [{-draw.random():.3f}, +{draw.random():.3f}]",
        lambda: f"{draw.randrange(10**9):,}",
        lambda: " ".join(draw.choices(words, k=draw.randint(0, 6))),
    ]
    columns = draw.choices(kinds, k=draw.randint(1, 14))
    rows = [[cell() for cell in columns] for _ in range(draw.choice([1, 8, 70]))]
    return Table("A caption. " * draw.randint(1, 40), [kinds[2]() for _ in columns], rows)


@pytest.mark.slow
@needs("pdflatex")
def test_a_table_of_any_shape_fits(tmp_path):
    paths = [tmp_path / f"{seed}.tex" for seed in range(20)]
    for path in paths:
        path.write_text(made_up_table(random.Random(path.stem)).latex(path.stem))
    assert complaints(tmp_path, paths, 12) == []


def test_a_table_that_is_split_keeps_every_cell():
    rows = [[f"row{row}", *(f"{row}.{column:04}" for column in range(30))] for row in range(60)]
    latex = Table("Wide.", ["name", *"x" * 30], rows).latex()
    assert sorted(re.findall(r"ft (\d+\.\d{4})", latex)) == sorted(c for r in rows for c in r[1:])
    assert all(line.count("row") == 1 for line in latex.splitlines() if re.search(r"ft \d", line))


@pytest.mark.slow
@needs("chromium")
@pytest.mark.parametrize("width", [1280, 400])
def test_the_page_can_be_read_at_a_desk_and_on_a_phone(run, tmp_path, width):
    shutil.copy(run / "index.html", tmp_path)  # as it is sent: alone
    (tmp_path / "measuring.html").write_text(MEASURING % width)
    command = ["chromium", "--headless", "--no-sandbox", "--allow-file-access-from-files"]
    command += ["--disable-background-networking", f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--dump-dom", (tmp_path / "measuring.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    found = json.loads(html.unescape(re.search(r"<body>(.*)</body>", shown)[1]))
    assert found["overflow"] == 0
    assert width < 1280 or found["cut"] == 0  # On a phone, wide ones scroll by themselves.
    assert len(found["scales"]) == len(FIGURES)
    assert min(found["scales"]) * 170 * 7 / 72 >= 10  # the pixels of type of 7 points


def pixels(figure):
    (canvas := FigureCanvasAgg(figure)).draw()
    return np.asarray(canvas.buffer_rgba())


def test_no_theme_changes_a_figure():
    plain = pixels(RESULTS.figure("ptb", "figure4"))
    own = {"font.family": "serif", "font.sans-serif": ["STIXGeneral"], "figure.dpi": 50}
    with matplotlib.style.context(["seaborn-v0_8-talk", "dark_background", own]):
        assert np.array_equal(pixels(RESULTS.figure("ptb", "figure4")), plain)


def texts(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def test_the_title_and_the_note_can_be_left_out():
    def words(figure):
        return {" ".join(text.get_text().split()) for text in texts(figure)}

    whole, bare = (words(sweep_exhibit.draw(sweep(), title=title)) for title in (True, False))
    assert sorted(text.split()[0] for text in whole - bare) == ["Markers", "Test"]
    both = RESULTS.figure(["ptb", "reviews"], "comparison", title=False)
    assert [part.get_suptitle() for part in both.subfigs] == ["ptb", "reviews"]


@pytest.mark.slow
@pytest.mark.parametrize(("corpus", "name"), FIGURES)
def test_no_curve_strikes_out_a_label_and_no_label_is_a_config_key(corpus, name):
    pixels(figure := RESULTS.figure(corpus, name))
    for axes in figure.axes:
        labels = [*axes.texts, *(axes.get_legend().texts if axes.get_legend() else ())]
        for label in (label for label in labels if label.get_text()):
            box = Text.get_window_extent(label).padded(-1)
            for line in (line for line in axes.lines if line.get_linestyle() != "None"):
                path = line.get_transform().transform_path(line.get_path())
                assert not path.intersects_bbox(box, filled=False), label
    schema = (HOME / "workflow/schemas/config.schema.yaml").read_text()
    keys = set(re.findall(r"\b([a-z]+_\w+):", schema))
    assert not keys & {word for t in texts(figure) for word in re.findall(r"\w+", t.get_text())}
