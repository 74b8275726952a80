"""The repository's own rules."""

import os
import re
import subprocess
import sys
import tomllib
from importlib.util import find_spec

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from edgemix.analysis.exhibits import EXHIBITS
from edgemix.base.provenance import HOME, PACKAGE
from edgemix.pipeline.config import complete


def pins(lines):
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


def test_environment_yml_has_the_packages_of_pyproject_at_the_pinned_versions():
    project = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    wanted = {canonicalize_name(r.name): r for group in groups for r in map(Requirement, group)}
    pinned = pins((HOME / "constraints.txt").read_text().splitlines())
    python, _, pip = yaml.safe_load((HOME / "environment.yml").read_text())["dependencies"]
    assert python == "python" + project["requires-python"]
    assert pip["pip"][0] == "--editable ."
    assert pins(pip["pip"][1:]) == {name: pinned[name] for name in wanted}
    assert [name for name in wanted if pinned[name] not in wanted[name].specifier] == []


# Each part may import those of earlier layers, and no others.
LAYERS = [
    {"moved"},
    {"base"},
    {"corpus", "analysis"},
    {"backoff", "pipeline"},
    {"mixture"},
    {"language", "transducer", "decision"},
    {"speech"},
    {"experiments"},
    {"exploring", "kenlm"},
    {"cli"},
]
ONLY = {"analysis": {"base"}, "pipeline": {"base", "analysis", "corpus"}}


def test_imports_point_one_way():
    layer = {part: number for number, parts in enumerate(LAYERS) for part in parts}
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not part.startswith("__"):
            named = re.findall(
                r"(?:from |import |import_module\(f?.)edgemix\.(\w+)", path.read_text()
            )
            earlier = {other for other in layer if layer[other] < layer[part]}
            allowed = ONLY.get(part, earlier - (set() if layer[part] > 7 else set(ONLY)))
            assert set(named) - {part} <= allowed, path


def test_an_experiment_has_one_name_everywhere():
    for name in complete({})["run"]:
        assert (HOME / f"workflow/rules/{name}.smk").exists()
        assert find_spec(f"edgemix.experiments.{name}")
        assert name in {exhibit.experiment for exhibit in EXHIBITS.values()}


def test_kernels_pass_with_bounds_checks_on_a_cold_cache(tmp_path):
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    probe = (
        "import numpy as np; from edgemix.mixture.replay.kernels import gather; "
        "a = np.arange(3); gather(a, a, a[:1])"
    )
    overrun = subprocess.run([sys.executable, "-c", probe], env=env, capture_output=True, text=True)
    assert "IndexError" in overrun.stderr, "bounds checks are not on"
    names = (
        "replay",
        "backoff",
        "text",
        "online",
        "arpa",
        "transducers",
        "hedge",
        "growing",
        "shards",
    )
    modules = [f"tests/test_{name}.py" for name in names]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        "-k",
        "not penn_treebank and not workflow",
        *modules,
    ]
    result = subprocess.run(command, cwd=HOME, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:]
