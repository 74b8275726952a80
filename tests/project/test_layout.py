"""The layout: imports point one way, folders stay small, and rules look alike."""

import re
from graphlib import CycleError, TopologicalSorter

import pytest

from edgemix.analysis.exhibits import evidence
from edgemix.analysis.verdicts import CLAIMS
from edgemix.base import provenance
from edgemix.base.provenance import HOME, PACKAGE

# Each part may import those of earlier layers, and no others.
LAYERS = {
    "": "moved; base; corpus analysis; backoff pipeline; engine; mixture; compact; "
    "language transducer decision; speech; experiments; exploring studies kenlm; cli",
    "corpus": "io; *; datasets; speech",
    "mixture": "formulas; replay; online; classes",
    "speech": "threads; features; hmm; estimation; search; *",
    "analysis": "exhibits; common; text chunks trees recognition units; methods; claims; *",
}
ONLY = {"analysis": {"base"}, "pipeline": {"base", "analysis", "corpus"}}
ENTRY_POINTS = {"exploring", "studies", "kenlm", "cli"}


def parts(path):
    return path.relative_to(PACKAGE).with_suffix("").parts


IMPORTS = {
    parts(path): {parts(other) for other in provenance._imported_files(path, library=True)}
    for path in PACKAGE.rglob("*.py")
    if not parts(path)[0].startswith("__")
}


def upward_imports(imports, package):
    rows = LAYERS[package].split(";")
    layer = {name: number for number, row in enumerate(rows) for name in row.split()}
    level, wrong = int(bool(package)), []
    for module, imported in imports.items():
        for other in imported:
            if package and not module[0] == other[0] == package:
                continue
            if other[level] == "__init__" and module[0] == "cli":  # for the version
                continue
            if module[level] == "__init__":  # It gathers its package's public names.
                continue
            own, used = (name if name in layer else "*" for name in (module[level], other[level]))
            if own != used and layer[used] >= layer[own]:
                wrong.append((module, other))
    return wrong


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    assert upward_imports(IMPORTS, package) == []
    reversed_imports = {own: {m for m in IMPORTS if own in IMPORTS[m]} for own in IMPORTS}
    assert upward_imports(reversed_imports, package) != []


def test_analysis_knows_no_model_and_no_model_knows_it():
    for module, imported in IMPORTS.items():
        used = {other[0] for other in imported} - {module[0]}
        if module[0] in ONLY:
            assert used <= ONLY[module[0]], module
        elif module[0] not in ENTRY_POINTS:
            assert not used & ONLY.keys(), module


def test_there_is_no_circle_of_imports():
    TopologicalSorter(IMPORTS).prepare()
    with pytest.raises(CycleError):  # So the graph does hold chains of imports.
        TopologicalSorter(IMPORTS | {("base", "errors"): {("cli", "main")}}).prepare()


def test_no_folder_has_more_than_20_modules():
    folders = (path.parent for path in PACKAGE.rglob("__init__.py"))
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 20] == []


def test_each_claim_rests_on_a_table_that_the_verdicts_get():
    assert {claim.needs for claim in CLAIMS} <= set(evidence())


def faults_of(rule):
    """Records find the results folder from a job's log, and reruns need its script's hash."""
    script = re.search(r'^ +script:\s+"../scripts/(.+)"', rule, re.MULTILINE)[1]
    is_measured = script == "measure.py"
    wanted = {
        "docstring": r'\A +"""\w',
        "log": r'^ +log:\s+f"{(RUN_)?LOGS}/[^/]+"',
        "benchmark": r'^ +benchmark:\s+f"{(TIMINGS|RUN_LOGS)}/' if " output:" in rule else "",
        "hash": r"\*\*measuring\(" if is_measured else rf'code=code_of\(\s*"{script}"',
    }
    return [name for name, form in wanted.items() if not re.search(form, rule, re.MULTILINE)]


def rules_in(path):
    return re.split(r"^ *rule \w+:\n", path.read_text(), flags=re.MULTILINE)[1:]


@pytest.mark.parametrize("path", sorted(HOME.glob("workflow/rules/*.smk")), ids=lambda p: p.name)
def test_each_rule_has_a_docstring_a_log_a_benchmark_and_its_scripts_hash(path):
    assert bool(rules_in(path)) == (path.stem not in ("common", "jobs"))
    assert [faults for faults in map(faults_of, rules_in(path)) if faults] == []
    assert not re.search(r"""["']results/""", path.read_text())  # It would ignore `output`.


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"""', "#", "docstring"),
        ("{LOGS}", "{LOGS}/deeper", "log"),
        ("benchmark:", "# benchmark:", "benchmark"),
        ('code_of("corpora/download', 'code_of("corpora/extract', "hash"),
    ],
)
def test_a_faulty_rule_is_found(old, new, fault):
    download = rules_in(HOME / "workflow/rules/corpora.smk")[0]
    assert faults_of(download.replace(old, new)) == [fault]
