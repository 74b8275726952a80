"""What happens to an open model when its file is overwritten, replaced or removed."""

import os
import pickle
import shutil

import pytest
from support import markov_text

import edgemix
from edgemix import EdgemixError, kenlm
from edgemix.base import storage

pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
TEXT = markov_text(300).splitlines()
KINDS = {
    "mixture": lambda: edgemix.train(TEXT, tokenized=True),
    "back-off": lambda: edgemix.train(TEXT, tokenized=True, model="katz"),
    "blend": lambda: edgemix.blend([KINDS["mixture"](), KINDS["back-off"]()], weights=[1, 1]),
    "compact": lambda: KINDS["mixture"]().compact(),
}


@pytest.fixture(params=KINDS)
def live(request, tmp_path):
    KINDS[request.param]().save(tmp_path / "live")
    edgemix.train(["another model"], tokenized=True, depth=1).save(tmp_path / "new")
    os.utime(tmp_path / "live", (1, 1))
    return tmp_path / "live"


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(storage, "MOST_READ", 0)


def test_a_model_outlives_a_copy_over_its_file(live):
    model = edgemix.load(live)
    before = model.perplexity(TEXT)
    shutil.copyfile(live.with_name("new"), live)
    assert model.perplexity(TEXT) == before


@pytest.mark.usefixtures("as_if_large")
def test_a_mapped_model_outlives_the_replacing_of_its_file(live):
    model = edgemix.load(live)
    before = model.perplexity(TEXT)
    model.save(live)
    live.with_name("new").replace(live)
    assert model.perplexity(TEXT) == before


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("keeps_size", [False, True])
def test_a_mapped_model_refuses_once_its_file_has_changed(live, keeps_size, tmp_path):
    model, layer = edgemix.load(live), kenlm.Model(live)
    both = edgemix.blend([live, tmp_path / "new"], weights=[1, 1])
    model.log_probability("w2")
    live.write_bytes(bytes(live.stat().st_size if keeps_size else 9))
    uses = [
        lambda: layer.score("w2 w3"),
        lambda: layer.BaseScore(kenlm.State(), "<s>", kenlm.State()),
        lambda: model.log_probability("w2"),
        lambda: model.sentence_log_probability("w2 w3"),
        lambda: model.perplexity(TEXT),
        lambda: list(model.score(TEXT)),
        lambda: model.surprisal(TEXT),
        lambda: model.predict("w2"),
        lambda: model.sample(),
        lambda: model.compact(),
        lambda: model.save(tmp_path / "out"),
        lambda: model.export_arpa(tmp_path / "out"),
        lambda: pickle.dumps(model),
        lambda: both.perplexity(TEXT),
        lambda: both.save(tmp_path / "out"),
    ]
    if isinstance(model, edgemix.OnlineModel):
        uses += [
            lambda: model.explain("w2"),
            lambda: model.learn_word("w2"),
            lambda: model.learn(TEXT),
        ]
    for use in uses:
        with pytest.raises(EdgemixError, match="has changed since it was opened"):
            use()
    assert not (tmp_path / "out").exists()


def test_kenlms_lazy_loading_skips_the_check(tmp_path):
    KINDS["compact"]().save(path := tmp_path / "model")
    path.write_bytes(
        path.read_bytes().replace(storage.checksum(storage.load(path)).encode(), b"0" * 32)
    )
    config = kenlm.Config()
    with pytest.raises(OSError, match="damaged"):
        kenlm.Model(path, config)
    config.load_method = kenlm.LoadMethod.LAZY
    assert kenlm.Model(path, config).score("w2") < 0
