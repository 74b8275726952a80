"""A fault in the cache of compiled code costs a compilation, and nothing more."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.caching import IndexDataCacheFile
from support import EXAMPLES

from edgemix.base import kernel_cache, provenance

CALLER = """
from edgemix.base.jit import kernel
from edgemix.callee import step

@kernel
def answer(x):
    return step(x)
"""
CALLEE = """
from edgemix.base.jit import kernel

@kernel
def step(x):
    return x + {}
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Load a kernel as a new process would. Its callee, in another file, adds `step`."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(provenance, "PACKAGE", tmp_path)
    (tmp_path / "base").mkdir()
    (tmp_path / "base/jit.py").touch()
    (tmp_path / "caller.py").write_text(CALLER)

    def load(name):
        module = type(sys)(f"edgemix.{name}")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        path = tmp_path / f"{name}.py"
        exec(compile(path.read_text(), path, "exec"), vars(module))
        return module

    def fresh(step=1):
        (tmp_path / "callee.py").write_text(CALLEE.format(step))
        provenance._summary.cache_clear()
        kernel_cache._stamp.cache_clear()
        load("callee")
        return load("caller").answer

    return fresh


def run(kernel, x=1):
    """The result, and whether the code came from the cache."""
    return kernel(x), bool(kernel.stats.cache_hits)


def fill_the_disk(monkeypatch, method):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(IndexDataCacheFile, method, full)


@pytest.mark.parametrize("writable", [True, False])
def test_an_edit_to_a_callee_is_noticed_wherever_the_cache_is(fresh, tmp_path, writable):
    if not writable:
        (tmp_path / "cache").touch()  # Unlike a mode, a file in the way also stops root.
    assert [run(fresh(step)) for step in (1, 1, 5)] == [(2, False), (2, True), (6, False)]


def test_bounds_checks_get_their_own_code_in_a_read_only_home(fresh, tmp_path, monkeypatch):
    (tmp_path / "cache").touch()
    for checked in (0, 1):
        monkeypatch.setattr(numba.config, "BOUNDSCHECK", checked)
        assert run(fresh()) == (2, False)


def test_kernels_run_with_no_folder_to_write_in(fresh, tmp_path):
    (tmp_path / "cache").touch()
    (tmp_path / "__pycache__").touch()
    assert run(fresh()) == (2, False)


def test_a_user_with_no_home_gets_no_folder_named_tilde(fresh, tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    monkeypatch.chdir(tmp_path)
    assert run(fresh()) == (2, False)
    assert not Path("~").exists()


def flip(data):
    middle = len(data) // 4
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda data: b""),
        ("nbi", lambda data: data[:-40]),
        ("nbi", lambda data: bytes(len(data))),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: data[:-40]),
        ("nbc", flip),
    ],
)
def test_a_damaged_file_is_replaced(fresh, tmp_path, suffix, damage):
    run(fresh())
    for path in tmp_path.rglob(f"*.{suffix}"):
        path.write_bytes(damage(path.read_bytes()))
    assert [run(fresh()), run(fresh())] == [(2, False), (2, True)]


@pytest.mark.parametrize("method", ["_save_index", "_save_data"])
def test_a_full_disk_fails_no_run_and_misleads_no_later_one(fresh, tmp_path, monkeypatch, method):
    (tmp_path / "cache").touch()  # Old and new code then share their files' names.
    run(fresh(1))
    fill_the_disk(monkeypatch, method)
    assert [run(fresh(5)), run(fresh(5))] == [(6, False)] * 2


def test_an_index_that_points_at_another_signature_is_not_believed(fresh, tmp_path):
    kernel = fresh()
    assert (kernel(1), kernel(0.5)) == (2, 1.5)
    whole, fractional = sorted(tmp_path.rglob("*.caller.*.nbc"))
    fractional.write_bytes(whole.read_bytes())  # as when two processes take the same number
    assert run(fresh(), 0.5) == (1.5, False)


def test_a_new_docstring_and_moved_lines_compile_nothing(fresh, tmp_path):
    run(fresh())
    edited = CALLER.replace("(x):\n", '(x):\n    """The answer."""\n')
    (tmp_path / "caller.py").write_text(f"# A comment\n\n{edited}")
    assert run(fresh()) == (2, True)


def test_kernels_run_on_a_numba_that_lacks_the_private_classes():
    program = """
import numba.core.caching, numpy
del numba.core.caching.IndexDataCacheFile
from edgemix.base.counting import count_symbols
print(count_symbols(numpy.array([1, 1, 0], "i4"), 2))
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "[1 2]\n", result.stderr


def test_a_command_runs_though_numba_is_told_not_to_compile(tmp_path):
    command = [
        sys.executable,
        "-m",
        "edgemix",
        "train",
        EXAMPLES / "story.txt",
        "-o",
        tmp_path / "m",
    ]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    assert result.returncode == 0
    assert result.stderr.startswith("edgemix: warning: NUMBA_DISABLE_JIT is ignored")


def test_python_can_call_a_kernel_that_was_compiled_as_a_helper(fresh):
    answer, step = fresh(), sys.modules["edgemix.callee"].step
    assert (answer(1), step.signatures) == (2, [])
    assert (step(1), run(fresh())) == (2, (2, True))
    assert sys.modules["edgemix.callee"].step(5) == 6


@pytest.mark.slow
def test_a_terminal_is_told_once_that_kernels_are_compiled(tmp_path):
    command = [sys.executable, "-m", "edgemix", "train", EXAMPLES / "story.txt", "--model=katz"]
    environment, told = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, []
    for _ in range(2):
        screen, terminal = os.openpty()
        subprocess.run(
            [*command, "-o", tmp_path / "m"], env=environment, stderr=terminal, check=True
        )
        os.write(terminal, b".")
        told.append(os.read(screen, 1 << 16).count(b"edgemix: compiling"))
        os.close(screen), os.close(terminal)
    assert told == [1, 0]
