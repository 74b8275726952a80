"""Every public name is documented, its examples run, and docs/api.md is current."""

import doctest
import inspect
import runpy
import shutil
from types import SimpleNamespace

import pytest
import sounds
from support import EXAMPLES, HOME

import edgemix

api = SimpleNamespace(**runpy.run_path(str(HOME / "docs/make_api.py")))
PUBLIC = {f"{module}.{name}": value for module, name, value in api.public_names()}


def sections(name):
    return api.sections(inspect.getdoc(PUBLIC[name]) or "")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_matches_the_signature(name):
    value, found = PUBLIC[name], sections(name)
    assert found[""]
    listed = api.entries(found.get("Parameters", ""))
    heads = {
        word.strip(" *"): head for head, _ in listed for word in head.split(" : ")[0].split(",")
    }
    given = api.parameters(value)
    assert [p.name for p in given if p.name not in heads] == []
    if not any(p.kind is p.VAR_KEYWORD for p in given):
        assert set(heads) == {p.name for p in given}
    optional = (p.name for p in given if p.default is not p.empty)
    assert [n for n in optional if "default" not in heads[n] and "optional" not in heads[n]] == []
    if inspect.isfunction(value):
        returns = inspect.signature(value).return_annotation not in (None, "None")
        assert bool(found.keys() & {"Returns", "Yields"}) or not returns
        assert "Examples" in found or value.__qualname__ != value.__name__


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    shutil.copytree(EXAMPLES, folder / "examples")
    shutil.copytree(HOME / "results/published", folder / "results/published")
    sounds.record(folder / "recordings")
    (folder / "words.dict").write_text(sounds.DICTIONARY)
    return folder


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * name.startswith("edgemix.speech"))
        for name in PUBLIC
        if "Examples" in sections(name)
    ],
)
def test_the_example_runs(name, files, tmp_path, monkeypatch):
    for path in files.iterdir():
        (tmp_path / path.name).symlink_to(path)
    monkeypatch.chdir(tmp_path)
    text, report = sections(name)["Examples"], []
    example = doctest.DocTestParser().get_doctest(text, {"edgemix": edgemix}, name, None, 0)
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    failed, attempted = runner.run(example, out=report.append)
    assert attempted > 0
    assert failed == 0, "".join(report)


def test_the_reference_is_current():
    assert api.PAGE.read_text() == api.page(), "run `make api`"
