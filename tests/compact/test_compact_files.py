"""A compact model's file: what it holds, how it is opened, and what damage does to it."""

import copy
import json
import pickle

import numpy as np
import pytest
from support import DATA, markov_text

import edgemix
from edgemix import EdgemixError, kenlm
from edgemix.base import storage
from edgemix.cli import main
from edgemix.cli.arguments import parser
from edgemix.language import compact_model

TRAIN, TEST = (markov_text(n, words=90, seed=n).splitlines() for n in (600, 30))


@pytest.fixture(scope="module")
def source():
    other = edgemix.train(["w2 and more words", "w3 w2"], tokenized=True)
    return edgemix.blend(
        [edgemix.train(TRAIN, tokenized=True, classes=[5, 20]), other], weights=[9, 1]
    )


@pytest.fixture(scope="module")
def model(source):
    return source.compact(0.03)


@pytest.fixture
def path(model, tmp_path):
    model.save(tmp_path / "model.compact")
    return tmp_path / "model.compact"


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(storage, "MOST_READ", 0)


def bits_start(path):
    return path.read_bytes().index(storage.load(path).arrays["bits"].tobytes())


def with_flipped(path, position):
    data = bytearray(path.read_bytes())
    data[position] ^= 1
    (damaged := path.with_name(f"flipped-{position}")).write_bytes(data)
    return damaged


def rewritten(path, change):
    """With checksums that hold, as if another program had written it."""
    kind, about, arrays = storage.load(path)
    change(about, arrays)
    about["head_checksum"] = compact_model._head_checksum(storage.Stored(kind, about, arrays))
    storage.save(storage.Stored(kind, about, arrays), path)
    return path


def test_saving_pickling_and_copying_change_nothing(model, path, tmp_path):
    loaded = edgemix.load(path)
    assert isinstance(loaded, edgemix.CompactModel)
    assert b"edgemix.compact" not in pickle.dumps(loaded)
    for again in (loaded, pickle.loads(pickle.dumps(loaded)), copy.copy(loaded)):
        assert again.perplexity(TEST) == model.perplexity(TEST)
        assert again.info() == model.info()
        again.save(tmp_path / "again")
        assert (tmp_path / "again").read_bytes() == path.read_bytes()


def test_it_holds_no_text_and_a_lazy_one_is_used_where_it_is_mapped(path):
    assert set(storage.load(path).arrays) == {"bits", "codebooks", "spellings"}
    bits = edgemix.load(path, lazy=True)._engine._arrays[0]
    while not isinstance(bits, np.memmap):
        bits = bits.base
    assert bits.filename == str(path)


@pytest.mark.usefixtures("as_if_large")
def test_a_cut_or_lengthened_file_is_refused(path):
    data = path.read_bytes()
    for damaged in (data[:12], data[:400], data[: len(data) // 2], data[:-1], data + b"\0"):
        path.write_bytes(damaged)
        with pytest.raises(EdgemixError, match="damaged or cut short"):
            edgemix.load(path)


@pytest.mark.parametrize("most_read", [0, 10**9])
def test_a_file_of_any_size_is_verified_as_it_is_opened(path, most_read, monkeypatch):
    monkeypatch.setattr(storage, "MOST_READ", most_read)
    with pytest.raises(EdgemixError, match="checksum"):
        edgemix.load(with_flipped(path, bits_start(path) + 500))


def test_damage_that_was_let_in_lazily_gets_no_new_checksum(path, source):
    loaded = edgemix.load(with_flipped(path, bits_start(path) + 500), lazy=True)
    for refusing in (
        loaded.info,
        lambda: loaded.save(path),
        lambda: loaded.compact(0.01),
        lambda: edgemix.blend([loaded, source], weights=[1, 1]),
    ):
        with pytest.raises(EdgemixError, match="checksum"):
            refusing()


def test_a_blend_that_was_made_of_a_damaged_file_is_refused(model, source, path):
    edgemix.blend([model, source], weights=[1, 1]).save(path)
    stored = storage.load(path)
    stored.arrays["0/bits"][500] ^= 1
    storage.save(stored, path)
    with pytest.raises(EdgemixError, match="checksum"):
        edgemix.load(path)


def test_damage_to_anything_else_is_refused_or_changes_nothing(model, path):
    start, size = bits_start(path), path.stat().st_size
    stop, refused = start + len(model._engine.packed.bits), 0
    for position in (positions := [*range(10, start, 23), *range(stop, size, 23)]):
        try:
            loaded = edgemix.load(with_flipped(path, position), lazy=True)
        except EdgemixError:
            refused += 1
        else:
            assert loaded.perplexity(TEST) == model.perplexity(TEST)
    assert refused > 0.95 * len(positions)


@pytest.mark.kernels
@pytest.mark.parametrize("share", [0.002, 0.05, 1.0])
@pytest.mark.parametrize("byte", [0, 255, None])
def test_no_damage_to_the_bits_breaks_a_query(path, share, byte, random):
    def damage(about, arrays):
        hit = np.flatnonzero(random.random(len(arrays["bits"])) < share)
        arrays["bits"][hit] = random.integers(256, size=len(hit)) if byte is None else byte

    loaded, layer = edgemix.load(rewritten(path, damage)), kenlm.Model(path)
    found = [log for sentence in loaded.score(TEST) for log in sentence.log_probabilities]
    for line in TEST:
        found += [layer.score(line), loaded.log_probability("w3", line)]
        found += [probability for _, probability in loaded.predict(line, top=None)]
    assert np.isfinite(found).all()
    assert len(loaded.sample(3, seed=0, max_words=10)) == 3


def _set(*place, to):
    def change(about, arrays):
        part = about["members"]
        for index in place[:-1]:
            part = part[index]
        part[place[-1]] = to

    return change


@pytest.mark.parametrize(
    "change",
    [
        _set(0, 0, to=0.999),  # a weight
        _set(1, 2, to=0),  # the number of classes
        _set(1, 2, to=2.5),
        _set(1, 5, 0, 0, to=3),  # how far back a path starts
        _set(1, 5, 0, 2, to=[1]),  # a level's sizes
        _set(1, 5, 0, 3, 0, to=-4),
        _set(1, 5, 0, 3, 0, to=10**6),
        _set(1, 5, 0, 6, to=60),  # its bits for a value
        lambda about, arrays: about.update(members=[]),
        lambda about, arrays: arrays.update(bits=arrays["bits"][:-1]),
        lambda about, arrays: arrays.update(codebooks=arrays["codebooks"][1:]),
        lambda about, arrays: arrays["codebooks"].fill(np.nan),
        lambda about, arrays: arrays.update(spellings=arrays["spellings"][:-9]),
    ],
)
def test_sizes_that_do_not_fit_together_are_refused(path, change):
    with pytest.raises(EdgemixError, match="damaged"):
        edgemix.load(rewritten(path, change))


def test_a_later_layout_asks_for_an_upgrade(path):
    rewritten(path, lambda about, arrays: about.update(version=2))
    with pytest.raises(EdgemixError, match=r"model\.compact has compact layout version 2.*upgrade"):
        edgemix.load(path)


def test_the_command_writes_a_file_and_prints_its_size(source, tmp_path, capsys):
    def run(arguments):
        return main._run(parser().parse_args(arguments))

    source.save(whole := str(tmp_path / "whole"))
    small = str(tmp_path / "small")
    assert run(["compact", whole, "-o", small, "--megabytes", "0.01", "--json"]) == 0
    size = (tmp_path / "small").stat().st_size
    assert json.loads(capsys.readouterr().out)["megabytes"] == size / 1e6 <= 0.01
    (tmp_path / "text").write_text("w2 w3")
    for arguments, message in (
        (["compact", whole, "-o", small, "--megabytes", "0.0001"], "ask for at least 0.00"),
        (["compact", whole, "-o", small, "--megabytes", "nan"], "must be a number"),
        (["compact", small, "-o", small], "is an input too"),
        (["update", small, str(tmp_path / "text")], "a compact model cannot learn more"),
        (["explain", small, "w2"], "a compact model cannot explain"),
        (["classes", small], "a compact model cannot list classes"),
        (["info", str(with_flipped(tmp_path / "small", size // 2))], "damaged"),
    ):
        assert run(arguments) != 0
        assert message in capsys.readouterr().err
    assert run(["info", small]) == 0
    assert "kind\tcompact" in capsys.readouterr().out


def test_the_first_layout_still_opens_and_predicts_as_it_did():
    """Never rewrite these files."""
    expected = json.loads((DATA / "v1/compact.json").read_text())
    pickled = pickle.loads((DATA / "v1/pickles/compact.model.pickle").read_bytes())
    for model in (edgemix.load(DATA / "v1/compact.model"), pickled):
        assert model.info()["members"] == expected["members"]
        found = [log for own in model.score(expected["text"]) for log in own.log_probabilities]
        assert found == pytest.approx(expected["log_probabilities"])
        assert dict(model.predict("w5 w9", top=None)) == pytest.approx(expected["after w5 w9"])
