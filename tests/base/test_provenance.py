"""The code hash changes with what code does, and with nothing else."""

import pytest

from edgemix.base import provenance

FORMULA = '"""A module."""\n\n\ndef half(x):\n    """Half."""\n    return x / 2  # exact\n'


@pytest.fixture
def hashed(tmp_path, monkeypatch):
    """The hash of a script with one line, as a new process finds it."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(provenance, "PACKAGE", tmp_path / "edgemix")
    (tmp_path / "edgemix/part").mkdir(parents=True)
    (tmp_path / "edgemix/part/__init__.py").write_text("from .formula import half")

    def hashed(line, formula):
        (tmp_path / "script.py").write_text(line)
        (tmp_path / "edgemix/part/formula.py").write_text(formula)
        provenance._summary.cache_clear()
        return provenance.code_hash(tmp_path / "script.py")

    return hashed


@pytest.mark.parametrize(
    "line",
    [
        "from edgemix.part.formula import half",
        "from edgemix.part import formula",
        "from edgemix.part import half",
        "import edgemix.part.formula",
        "def late():\n    from edgemix.part import (half as h)",
    ],
)
def test_an_edit_to_code_is_noticed_however_it_is_imported(hashed, line):
    assert hashed(line, FORMULA) != hashed(line, FORMULA.replace("/ 2", "/ 3"))


def test_a_module_that_is_not_imported_does_not_count(hashed):
    assert hashed("import os", FORMULA) == hashed("import os", "")


@pytest.mark.parametrize(
    ("old", "new"),
    [("exact", "rounded"), ("Half.", "One half."), ('"""Half."""', ""), ("x / 2", "(x/2)")],
)
def test_comments_docstrings_and_layout_do_not_count(hashed, old, new):
    line = "from edgemix.part import half"
    assert hashed(line, FORMULA) == hashed(line, FORMULA.replace(old, new))


def test_damaged_digests_are_made_again(hashed, tmp_path):
    before = hashed("from edgemix.part import half", FORMULA)
    kept = list(tmp_path.glob("cache/edgemix/*/*"))
    for path in kept:
        path.write_text(path.read_text()[:20])
    assert len(kept) == 3
    assert hashed("from edgemix.part import half", FORMULA) == before


@pytest.mark.parametrize(
    ("helper", "name"), [("ideas/h.py", "h"), ("ideas/h.py", "ideas.h"), ("h.py", "h")]
)
def test_a_users_helper_counts_wherever_python_finds_it(tmp_path, monkeypatch, helper, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ideas").mkdir()
    (tmp_path / "ideas/mine.py").write_text(f"from {name} import WEIGHT")
    hashes = set()
    for weight in (3, 30):
        (tmp_path / helper).write_text(f"WEIGHT = {weight}")
        provenance._summary.cache_clear()
        hashes.add(provenance.code_hash(tmp_path / "ideas/mine.py"))
    assert len(hashes) == 2
