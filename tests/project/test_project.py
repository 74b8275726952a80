"""The repository's own rules."""

import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import nullcontext
from importlib.util import find_spec

import numba
import numpy as np
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from edgemix.analysis.exhibits import EXHIBITS
from edgemix.base.provenance import HOME
from edgemix.mixture.replay.kernels import gather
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
    assert python.startswith("python" + project["requires-python"])
    assert pip["pip"][0] == "--editable ."
    assert pins(pip["pip"][1:]) == {name: pinned[name] for name in wanted}
    assert [name for name in wanted if pinned[name] not in wanted[name].specifier] == []


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


@pytest.mark.parametrize(
    ("refused", "options", "tries", "installed", "notice"),
    [
        ("nothing", [], 1, True, "Installing"),
        ("*--constraint*", [], 2, True, "did not install here"),
        ("*--constraint*", ["PINNED=1"], 1, False, "Installing"),
        ("*", [], 2, False, "See Requirements"),
    ],
)
def test_pins_that_do_not_install_give_way(tmp_path, refused, options, tries, installed, notice):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(HOME / name, tmp_path)
    pip = f'echo "$*" >>calls; case "$*" in {refused}) exit 1;; esac'
    program(tmp_path / ".venv/bin/python", pip)
    command = ["make", ".venv/.installed", "PYTHON=true", *options]
    env = {"PATH": os.environ["PATH"]}
    result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    calls = (tmp_path / "calls").read_text().splitlines()
    assert ["--constraint" in call for call in calls] == [True, False][:tries]
    assert (result.returncode == 0) == (tmp_path / ".venv/.installed").exists() == installed
    assert notice in result.stdout + result.stderr


@pytest.mark.slow
def test_costs_takes_the_whole_machine_but_one_core_of_a_cluster(tmp_path):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    (tmp_path / "mine.txt").write_text("a b")
    (tmp_path / "mine.yaml").write_text("text: mine.txt\ncuts: [{vocabulary: 5, depth: 2}]")
    (tmp_path / "results/mine/work/seed1999/v5/tokens").mkdir(parents=True)
    program(tmp_path / "bin/sbatch", f'echo "$*" >"{tmp_path}/asked"; exit 1')
    for name in ("sacct", "sacctmgr", "scancel", "scontrol", "sinfo", "squeue", "srun"):
        program(tmp_path / "bin" / name, "")
    env = os.environ | {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    command = [sys.executable, "-m", "snakemake", "results/mine/costs.csv", "--cores=7"]
    command += ["-s", HOME / "Snakefile", "--configfile=mine.yaml", "--allowed-rules=costs"]

    def run(*options):
        ran = subprocess.run([*command, *options], cwd=tmp_path, env=env, capture_output=True)
        return (ran.stdout + ran.stderr).decode()

    assert "threads: 7" in run("--dry-run")
    quick = ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]
    shutil.copytree(HOME / "profiles/slurm", tmp_path / "slurm")
    output = run("--profile", "slurm", "--slurm-no-account", *quick)
    assert (tmp_path / "asked").exists(), output
    assert "--cpus-per-task=1 " in (tmp_path / "asked").read_text()


def test_an_experiment_has_one_name_everywhere():
    for name in complete({})["run"]:
        assert (HOME / f"workflow/rules/{name}.smk").exists()
        assert find_spec(f"edgemix.experiments.{name}")
        assert name in {exhibit.experiment for exhibit in EXHIBITS.values()}


@pytest.mark.kernels
def test_bounds_checks_are_on_just_when_they_are_asked_for():
    room, source = np.zeros(3, int), np.arange(3)
    with pytest.raises(IndexError) if numba.config.BOUNDSCHECK else nullcontext():
        gather(source, source, room[:1])  # It overruns the view, but stays inside `room`.
    assert room.tolist() == ([0, 0, 0] if numba.config.BOUNDSCHECK else [0, 1, 2])
