"""The layout: imports point one way, folders stay small, and rules look alike."""

import re
from graphlib import TopologicalSorter

import pytest

from edgemix.base import provenance
from edgemix.base.provenance import HOME, PACKAGE

# Each part may import those of earlier layers, and no others.
LAYERS = {
    "": "moved; base; corpus analysis; backoff pipeline; engine; mixture; compact; "
    "language transducer decision; speech; experiments; exploring kenlm; cli",
    "corpus": "io; *; datasets; speech",
    "mixture": "formulas; replay; online; classes",
    "speech": "threads; features; hmm; estimation; search; *",
    "analysis": "exhibits; common; text chunks trees recognition units; claims; *",
}
ONLY = {"analysis": {"base"}, "pipeline": {"base", "analysis", "corpus"}}
ENTRY_POINTS = {"exploring", "kenlm", "cli"}


def parts(path):
    return path.relative_to(PACKAGE).with_suffix("").parts


IMPORTS = {
    parts(path): {parts(other) for other in provenance._imported_files(path, library=True)}
    for path in PACKAGE.rglob("*.py")
    if not parts(path)[0].startswith("__")
}


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    rows = LAYERS[package].split(";")
    layer = {name: number for number, row in enumerate(rows) for name in row.split()}
    level, wrong = int(bool(package)), []
    for module, imported in IMPORTS.items():
        for other in imported:
            if package and not module[0] == other[0] == package:
                continue
            names = module[level], other[level]
            if "__init__" in names and (package or module[0] == "cli"):
                continue
            own, used = (name if name in layer else "*" for name in names)
            if own != used and layer[used] >= layer[own]:
                wrong.append((module, other))
    assert wrong == []


def test_analysis_knows_no_model_and_no_model_knows_it():
    for module, imported in IMPORTS.items():
        used = {other[0] for other in imported} - {module[0]}
        if module[0] in ONLY:
            assert used <= ONLY[module[0]], module
        elif module[0] not in ENTRY_POINTS:
            assert not used & ONLY.keys(), module


def test_there_is_no_circle_of_imports():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) >= len(IMPORTS)


def test_no_folder_has_more_than_20_modules():
    folders = (path.parent for path in PACKAGE.rglob("__init__.py"))
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 20] == []


@pytest.mark.parametrize("path", sorted(HOME.glob("workflow/rules/*.smk")), ids=lambda p: p.name)
def test_each_rule_has_a_docstring_a_log_a_benchmark_and_its_scripts_hash(path):
    rules = re.split(r"^ *rule \w+:\n", path.read_text(), flags=re.MULTILINE)[1:]
    assert bool(rules) == (path.stem != "common")
    for rule in rules:
        script = re.search(r'script:\s+"../scripts/(.+)"', rule)[1]
        assert rule.lstrip().startswith('"""')
        assert "log:" in rule
        assert "benchmark:" in rule or "output:" not in rule
        assert re.search(rf'code=code_of\(\s*"{script}"', rule)
        assert (HOME / "workflow/scripts" / script).parent.name == path.stem
        assert "results/{" not in rule
