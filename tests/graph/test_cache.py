"""Compiled kernels are kept, but never outlive a change to any source that went into them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kdst_stream
from kdst_stream.graph.compiler import cache
from kdst_stream.graph.compiler.jit import kernel
from kdst_stream.graph.compiler.process import process

CALLEE = "from kdst_stream.graph.compiler.jit import step\n@step\ndef callee():\n    return {}\n"
CALLER = """
from kdst_stream.graph.callee import callee
from kdst_stream.graph.compiler.jit import kernel
@kernel
def caller():
    return callee()
"""
RUN = """
from kdst_stream.graph.caller import caller
from kdst_stream.graph.compiler.process import announcing, process
process.begin_compiling()
with announcing(print):
    print(caller())
"""
TASK = """
import os, pathlib
from kdst_stream.graph.compiler.jit import kernel
@kernel
def other():
    return 7
def task():
    assert other() == 7
    pathlib.Path("helped").write_text(str(os.getpid()))
"""
RUN_WITH_HELP = """
from kdst_stream.graph.caller import caller
from kdst_stream.graph.compiler.process import announcing, in_second_process, process
from kdst_stream.graph.task import other, task
process.begin_compiling()
with in_second_process(task):
    caller()
with announcing(print):
    print(other())
"""


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "kdst_stream"
    for layer in "graph", "model":
        source = Path(kdst_stream.__file__).with_name(layer)
        shutil.copytree(source, package / layer, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    (package / "graph/caller.py").write_text(CALLER)
    (package / "graph/callee.py").write_text(CALLEE.format(1))
    return package


def run(package, folder, script=RUN):
    places = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(folder))
    places["PYTHONPATH"] = str(package.parent)
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(command, cwd=package.parent, env=os.environ | places, text=True)


def test_a_kernel_is_compiled_again_exactly_when_its_callee_changes(package, tmp_path):
    notice = "compiling the solver, which is needed only once\n"
    assert run(package, tmp_path / "cache") == notice + "1\n"
    assert run(package, tmp_path / "cache") == "1\n"
    (package / "graph/callee.py").write_text(CALLEE.format(2))
    assert run(package, tmp_path / "cache") == notice + "2\n"


def test_with_nowhere_to_keep_them_kernels_run_and_say_why_they_are_slow(package):
    (blocked := package / "__pycache__").touch()  # a file stops even root from making the folder
    notice, result = run(package, blocked).splitlines()
    assert "set NUMBA_CACHE_DIR" in notice
    assert result == "1"


def test_a_second_process_shares_the_first_compile_and_is_not_started_again(package, tmp_path):
    (package / "graph/task.py").write_text(TASK)
    assert run(package, tmp_path / "cache", RUN_WITH_HELP) == "7\n"
    (tmp_path / "helped").unlink()
    assert run(package, tmp_path / "cache", RUN_WITH_HELP) == "7\n"
    assert not (tmp_path / "helped").exists()


def test_if_the_second_process_fails_the_first_compiles_all(package, tmp_path):
    (package / "graph/task.py").write_text(TASK.replace("assert other() == 7", "os._exit(1)"))
    notice, result = run(package, tmp_path / "cache", RUN_WITH_HELP).splitlines()
    assert notice.startswith("compiling")
    assert result == "7"


def double(number):
    return 2 * number


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    process.begin_compiling()
    return tmp_path


def is_compiled_anew(number):
    """A new dispatcher knows only what is on disk, as in a new process."""
    doubling = kernel(double)
    assert doubling(number) == 2 * number
    return not doubling.dispatcher.stats.cache_hits


DAMAGE = {
    "emptied": lambda whole: b"",
    "truncated": lambda whole: whole[: len(whole) // 2],
    "zeroed": lambda whole: bytes(len(whole)),
    "garbled": lambda whole: whole[:200] + bytes([whole[200] ^ 1]) + whole[201:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_replaced(kept, suffix, damage):
    assert is_compiled_anew(3)
    [file] = kept.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert is_compiled_anew(3)
    assert not is_compiled_anew(3)


def test_the_code_for_other_types_is_never_run(kept):
    assert is_compiled_anew(3)
    assert is_compiled_anew(0.25)
    for_integers, for_floats = sorted(kept.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert is_compiled_anew(0.25)


def test_a_kernel_runs_though_its_file_can_be_neither_read_nor_replaced(kept):
    assert is_compiled_anew(3)
    [index] = kept.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert is_compiled_anew(3)
