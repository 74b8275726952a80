"""The code and the tests that docs/method.md names for each source are there."""

import inspect
import pkgutil
import re

from support import HOME

TABLES = (HOME / "docs/method.md").read_text().partition("## The sources in the code")[2]
CELLS = re.findall(r"^\|[^|]*\|([^|]*)\|([^|]*`test_[^|]*)\|$", TABLES, re.MULTILINE)


def functions_under(folder):
    text = "".join(path.read_text() for path in (HOME / folder).rglob("*.py"))
    return set(re.findall(r"^def (\w+)", text, re.MULTILINE))


def test_every_row_names_tests_that_exist():
    assert len(CELLS) == TABLES.count("\n|") - 2 * TABLES.count("| Code |") > 0
    named = {name for _, tests in CELLS for name in re.findall(r"`(\w+)`", tests)}
    assert named - functions_under("tests") == set()


def test_the_code_that_is_named_exists_and_is_described():
    for code, _ in CELLS:
        for name in re.findall(r"`(\w+\.[\w.]+)`", code):
            assert inspect.getdoc(pkgutil.resolve_name(f"edgemix.{name}")), name
        for name, package in re.findall(r"`(\w+)` in `([\w.]+)`", code):
            assert name in functions_under(f"src/edgemix/{package.replace('.', '/')}")
