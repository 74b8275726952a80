"""What `align` writes: nothing of anyone's is lost, and nothing old passes for new."""

from argparse import Namespace
from pathlib import Path

import pytest
import sounds
from praatio import textgrid
from support import DATA

from edgemix import EdgemixError, EdgemixWarning, speech
from edgemix.cli import speech as commands
from edgemix.corpus.speech.recordings import Recording
from edgemix.speech.alignment import Alignment, Span, write_alignments

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


def aligned(name, word="yes", start=0.0):
    spans = [Span(start + 0.5, start + 1, word)]
    return Alignment(name, start, start + 2, spans, spans)


def recording(name, source=None):
    return Recording(name, "s", Path(), None, source=source)


def contents(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*") if path.is_file()}


@pytest.mark.parametrize(("form", "name"), [("textgrid", "a.TextGrid"), ("ctm", "words.ctm")])
def test_only_its_own_unedited_files_are_replaced_without_a_copy(tmp_path, form, name):
    (tmp_path / name).write_text("by hand")
    with pytest.warns(EdgemixWarning, match=f"kept as: {name}.bak$"):
        write_alignments([aligned("a")], tmp_path, form)
    write_alignments([aligned("a", "no")], tmp_path, form)
    edited = (tmp_path / name).read_text().replace("no", "nay")
    (tmp_path / name).write_text(edited)
    with pytest.warns(EdgemixWarning, match=f"kept as: {name}.bak2$"):
        write_alignments([aligned("a", "maybe")], tmp_path, form)
    found = contents(tmp_path)
    assert (found[f"{name}.bak"], found[f"{name}.bak2"]) == ("by hand", edited)
    assert "maybe" in found[name]


def test_a_link_is_not_written_through(tmp_path):
    (tmp_path / "gold").write_text("by hand")
    (tmp_path / "a.TextGrid").symlink_to("gold")
    with pytest.warns(EdgemixWarning, match="kept as"):
        write_alignments([aligned("a")], tmp_path, "textgrid")
    assert (tmp_path / "gold").read_text() == "by hand"


def test_the_old_result_of_an_utterance_that_now_fails_is_set_aside(tmp_path):
    for form in ("textgrid", "ctm"):
        write_alignments([aligned(name) for name in ("a", "b", "other")], tmp_path, form)
    (tmp_path / "c.TextGrid").write_text("by hand")
    with pytest.warns(EdgemixWarning) as caught:
        write_alignments([aligned("a")], tmp_path, "textgrid", list(map(recording, "abc")))
    endings = [str(warning.message).rpartition(" ")[2] for warning in caught]
    assert endings == ["b", "b.TextGrid.old", "c.TextGrid"]
    assert {path.stem for path in tmp_path.glob("*.TextGrid")} == {"a", "c", "other"}
    with pytest.warns(EdgemixWarning, match="set aside"):
        write_alignments([], tmp_path, "ctm", [recording("a")])
    assert not list(tmp_path.glob("*.ctm"))


def test_any_id_gets_a_file_of_its_own_inside_the_folder(tmp_path):
    ids = ["é" * 200, "é" * 200 + "2", "x" * 246, "../up", "a/b", "a%2Fb", "caf\udce9"]
    write_alignments([aligned(name, f"w{n}") for n, name in enumerate(ids)], tmp_path, "textgrid")
    grids = [textgrid.openTextgrid(str(path), False) for path in tmp_path.glob("*.TextGrid")]
    assert len({grid.getTier("words").entries[0].label for grid in grids}) == len(ids)
    write_alignments([aligned(ids[-1])], tmp_path, "ctm")
    assert (tmp_path / "words.ctm").read_bytes().startswith(b"caf\xe9 1 ")


def test_one_file_that_cannot_be_written_costs_no_other(tmp_path):
    (tmp_path / "a.TextGrid").mkdir()
    with pytest.warns(EdgemixWarning, match="could not be written: a.TextGrid"):
        write_alignments([aligned("a"), aligned("b")], tmp_path, "textgrid")
    assert list(contents(tmp_path)) == ["b.TextGrid"]
    with pytest.raises(EdgemixError, match="it is a file"):
        write_alignments([], tmp_path / "b.TextGrid", "textgrid")


def test_ctm_is_sorted_and_segments_are_also_given_by_recording(tmp_path):
    starts = {"u3": 9.0, "u1": 10.0, "u2": 0.0}
    sources = {"u3": ("talk", "A"), "u1": ("talk", "A"), "u2": ("talk", "B")}
    alignments = [aligned(name, name.upper(), start) for name, start in starts.items()]
    write_alignments(alignments, tmp_path, "ctm", [recording(*pair) for pair in sources.items()])
    found = contents(tmp_path)
    assert found["words.ctm"].splitlines() == [f"u{n} 1 0.5000 0.5000 U{n}" for n in (1, 2, 3)]
    assert found["words-by-recording.ctm"].splitlines() == [
        "talk A 9.5000 0.5000 U3",
        "talk A 10.5000 0.5000 U1",
        "talk B 0.5000 0.5000 U2",
    ]
    with pytest.warns(EdgemixWarning, match="words-by-recording.ctm.old"):
        write_alignments(alignments, tmp_path, "ctm")


@pytest.mark.parametrize("name", ["s/a.wav", "s/a.txt", "words.dict", "kaldi/text", "far.wav"])
def test_a_model_is_not_written_over_what_it_is_trained_on(tmp_path, name):
    for file in (name, "s/a.wav", "words.dict", "kaldi/wav.scp"):
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(f"a {tmp_path / 'far.wav'}")
    arguments = Namespace(
        data=[tmp_path / "s", tmp_path / "kaldi"],
        dictionary=str(tmp_path / "words.dict"),
        output=str(tmp_path / name),
        questions=None,
        encoding=None,
    )
    with pytest.raises(EdgemixError, match="is an input too"):
        commands.train(arguments)


@pytest.mark.kernels
def test_align_sets_old_results_aside_even_when_every_utterance_fails(tmp_path):
    sounds.record(tmp_path / "data", 1, 1)
    arguments = DATA / "v1/speech.model", tmp_path / "data", tmp_path / "out"
    assert list(speech.align(*arguments)) == ["u0_0"]
    (tmp_path / "data/s0/u0_0.txt").write_text("zebra")
    with pytest.warns(EdgemixWarning), pytest.raises(EdgemixError, match="not in the dictionary"):
        speech.align(*arguments)
    assert list(contents(tmp_path / "out")) == ["u0_0.TextGrid.old"]
