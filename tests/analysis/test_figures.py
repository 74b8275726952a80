"""What figures show of joined tables and of a user's own methods, at any width and in grey."""

from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from made_up import PUBLISHED, own, published, sweep, sweep_curves
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.legend import Legend
from matplotlib.text import Text

import edgemix
from edgemix import EdgemixError, EdgemixWarning
from edgemix.analysis.chunks import figure3
from edgemix.analysis.common.palette import series_style
from edgemix.analysis.common.style import save
from edgemix.analysis.exhibits import EXHIBITS, FIGURE
from edgemix.analysis.text import comparison, crossover, figure4, sweep_figure4
from edgemix.analysis.text import sweep as sweep_exhibit

RESULTS = edgemix.results(PUBLISHED)
ONE = own("figure4").query("estimator == 'good-turing'")
DRAWN = {
    name: corpus
    for corpus in RESULTS.corpora
    for name in RESULTS.names(corpus)
    if FIGURE[0] in EXHIBITS[name].suffixes
}


def curves(figure):
    return [line for axes in figure.axes for line in axes.lines if len(line.get_xdata()) > 2]


def labels(figure):
    return [text.get_text().strip() for legend in figure.findobj(Legend) for text in legend.texts]


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].astype(int)


@pytest.mark.parametrize(
    ("other", "legend"),
    [
        ({"prior": 0.001}, ["Good-Turing, prior 0.5", "Good-Turing, prior 0.001"]),
        ({"seed": 2}, ["Good-Turing, seed 1", "Good-Turing, seed 2"]),
        ({"corpus": "yours"}, ["Good-Turing"]),
        ({}, ["Good-Turing", "Good-Turing (2)"]),
    ],
)
def test_joined_tables_are_never_spliced_into_one_curve(other, legend):
    second = ONE.assign(difference=-ONE["difference"], **other)
    figure = figure4.draw(pd.concat([ONE, second]))
    drawn = [list(line.get_ydata()) for line in curves(figure)]
    assert drawn == [list(ONE["difference"]), list(second["difference"])]
    assert labels(figure) == legend


def test_a_setting_that_differs_only_between_panels_is_in_their_titles():
    figure = figure4.draw(pd.concat([ONE, ONE.assign(corpus="yours", prior=0.1)]))
    assert [" ".join(axes.get_title().split()) for axes in figure.axes] == [
        "mine: depth 2, 9,998 words, prior 0.5",
        "yours: depth 2, 9,998 words, prior 0.1",
    ]


def test_reordered_rows_give_the_same_curve():
    [line] = curves(figure4.draw(ONE.sample(frac=1, random_state=0)))
    assert list(line.get_ydata()) == list(ONE["difference"])


@pytest.mark.parametrize(
    ("table", "cause"),
    [(ONE[:0], "no rows"), (ONE.drop(columns="tokens"), "no column tokens"), ([ONE], "concat")],
)
def test_what_is_not_figure_4s_table_is_refused(table, cause):
    with pytest.raises(EdgemixError, match=cause):
        figure4.draw(table)


def test_figure_4_names_a_users_estimator_and_says_when_rare_words_are_unknown():
    figure = figure4.draw(own("figure4", estimator="_mine").assign(min_count=2))
    assert labels(figure) == ["_mine", "Good-Turing"]
    assert "seen only once" in figure.legends[0].get_title().get_text()


def test_any_number_of_series_differ_without_their_colours():
    def shape(style):
        marker = style.get("marker")
        return style["linestyle"], str(getattr(marker, "vertices", marker))

    assert len({shape(series_style(number)) for number in range(60)}) == 60


def test_the_comparison_shows_a_users_baselines():
    table = published("ptb", "comparison")
    added = [table[:2].assign(model=name, frozen=[900.0, 800.0]) for name in ("a", "_b")]
    figure = comparison.draw(pd.concat([table, *added]))
    assert labels(figure)[-2:] == ["a", "_b"]
    styles = [(line.get_marker(), line.get_linestyle()) for line in figure.axes[0].lines]
    assert len(set(styles)) == len(styles) == 7


def test_the_sweep_shows_each_seed_and_their_mean():
    level, lead = sweep_exhibit.draw(sweep()).axes
    names = [label.get_text() for label in level.get_yticklabels()]
    assert names[:3] == ["Katz back-off 3-gram", "Kneser-Ney 3-gram", "uni_gram, order 1"]
    seeds, mean = (list(line.get_xdata()) for line in level.lines[4:6])
    assert (seeds, mean) == ([641, 642, 643], [642])
    assert [list(line.get_xdata()) for line in lead.lines[:2]] == [[-6, -0.5, 2], [-1.5]]


def test_the_sweeps_curves_are_averaged_although_their_grids_differ():
    figure = sweep_figure4.draw(sweep_curves(priors=(0.1, 0.5)))
    assert len(curves(figure)) == len(figure.axes[0].collections) == 4
    line = curves(figure)[-1]
    assert line.get_label() == "Good-Turing, prior 0.5"
    assert list(line.get_ydata()) == pytest.approx(list(0.5e-7 * line.get_xdata() + 0.02))
    x, y = figure.axes[0].collections[-1].get_paths()[0].vertices.T
    assert set(np.round(y - 0.5e-7 * x, 9)) == {0.01, 0.03}


def test_figure_3_has_intervals_and_for_a_users_corpus_no_papers_numbers():
    table = published("ewt", "figure3").assign(corpus="mine")
    table = table.assign(
        accuracy_low=table["accuracy"] - 0.02, accuracy_high=table["accuracy"] + 0.01
    )
    figure = figure3.draw(table)
    [bars] = figure.axes[0].containers[0].lines[2]
    accuracy = 100 * table["accuracy"][0]
    assert list(bars.get_segments()[0][:, 1]) == pytest.approx([accuracy - 2, accuracy + 1])
    assert not any("paper" in label for label in labels(figure))
    assert any("paper" in label for label in labels(figure3.draw(published("ewt", "figure3"))))


def test_a_perfect_chunker_is_still_on_the_figure():
    axes = figure3.draw(published("ewt", "figure3").assign(accuracy=1.0)).axes[0]
    assert axes.get_ylim()[1] >= 100


def test_figure_3_keeps_our_methods_apart_and_shades_the_range_over_orders():
    table = published("treebank-sample", "figure3")
    papers, ours = figure3.draw(table).axes
    assert [len(axes.containers) for axes in (papers, ours)] == [2, 2]
    assert not any("ours" in name for name in papers.get_legend_handles_labels()[1])
    assert [97.6, 97.6] in [list(line.get_ydata()) for line in papers.lines]
    band = next(own for own in papers.collections if own.get_alpha())
    lowest = 100 * table.query("method == 'tree'")["orders_low"].min()
    assert band.get_paths()[0].vertices[:, 1].min() == pytest.approx(lowest)


def test_the_papers_crossing_is_marked_only_on_its_stand_ins():
    table = published("enwiki", "crossover")
    assert "the paper's crossing" in labels(crossover.draw(table))
    assert "the paper's crossing" not in labels(crossover.draw(table.assign(corpus="mine")))


@pytest.mark.filterwarnings("ignore:this figure's labels may collide")
@pytest.mark.filterwarnings("error:constrained_layout")
@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.slow] * (n not in ("figure4", "figure5"))) for n in DRAWN],
)
def test_one_grey_column_keeps_its_type_and_cuts_nothing_off(name):
    figure = RESULTS.figure(DRAWN[name], name, width=3.2, grey=True)
    assert figure.get_figwidth() == 3.2
    assert np.ptp(pixels(figure), axis=2).max() <= 1
    assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7
    titles = [text for axes in figure.axes for text in (axes.title, axes.xaxis.label)]
    boxes = [a.get_window_extent() for a in [*figure.legends, *figure.texts, *titles]]
    assert all(0 <= box.x0 <= box.x1 <= figure.bbox.width for box in boxes if box.width)
    assert not any(a.overlaps(b) for a, b in combinations([b for b in boxes if b.width], 2))


def test_bars_differ_in_grey_by_their_hatching():
    axes = RESULTS.figure("an4", "figure5", grey=True).axes[0]
    assert len({bars[0].get_hatch() for bars in axes.containers}) == 3


def test_a_width_that_cannot_be_legible_is_refused_or_warned_of():
    for width in (0, 240, "3in", float("nan")):
        with pytest.raises(EdgemixError, match="width is in inches"):
            RESULTS.figure("ptb", "figure4", width=width)
    with pytest.warns(EdgemixWarning, match="may collide"):
        RESULTS.figure("an4", "phone_tree", width=2.5)


def test_several_corpora_share_one_figure_and_one_legend():
    figure = RESULTS.figure(["ptb", "reviews"], "comparison", width=6)
    assert [part.get_suptitle().split()[-1] for part in figure.subfigs] == ["ptb", "reviews"]
    for part, corpus in zip(figure.subfigs, ("ptb", "reviews"), strict=True):
        expected = published(corpus, "comparison")["frozen"][:4]
        assert list(part.axes[0].lines[0].get_ydata()) == list(expected)
    assert (len(figure.findobj(Legend)), figure.get_figwidth()) == (1, 6)


def test_files_are_the_same_each_time_and_the_users_settings_stay(tmp_path):
    before = dict(matplotlib.rcParams)
    for name in "ab":
        save(figure := figure4.draw(ONE), [tmp_path / f"{name}.svg"])
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    figure.savefig(tmp_path / "a.pdf")
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()
    assert dict(matplotlib.rcParams) == before
