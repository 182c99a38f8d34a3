"""The package works away from the checkout, from a wheel and from a git URL."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TOP = Path(__file__).parents[1]
PACKAGED = "kdst_stream", "adapters", "cypher"

# The editable install's import hook would answer for anything that the copy lacks.
RUN = """
import sys
sys.meta_path[:] = [f for f in sys.meta_path if "kdst_stream" not in getattr(f, "__module__", "")]
from importlib.metadata import entry_points
next(iter(entry_points(name="kdst-stream"))).load()()
"""


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip(*arguments):
    call(sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps")


def data_files(folder):
    return {
        path.relative_to(folder)
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture
def source(tmp_path):
    source = tmp_path / "source"
    for folder in PACKAGED:
        shutil.copytree(TOP / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(TOP / file, source)
    return source


def as_wheel(source):
    pip("wheel", source, "--wheel-dir", source.parent)
    return next(source.parent.glob("*.whl"))


def as_git_url(source):
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for arguments in ["init"], ["add", "."], [*author, "commit", "--message", "All"]:
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("form", [as_wheel, as_git_url])
def test_an_installed_copy_is_whole_and_solves_and_watches(form, source, tmp_path):
    site = tmp_path / "site"
    pip("install", form(source), "--target", site)
    for folder in PACKAGED:
        installed = site / "kdst_stream" / folder.removeprefix("kdst_stream")
        assert data_files(source / folder) <= data_files(installed)

    (tmp_path / "network.csv").write_text("id,source,target,cost\na,r,t,1\nb,r,t,2\nc,r,t,4\n")
    options = "network.csv", "--root", "r", "--time-limit", 0, "--json"
    # A copy has no compiled kernels, and compiling them is not what is tested here.
    away = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(site), "NUMBA_DISABLE_JIT": "1"},
    }
    assert json.loads(call(sys.executable, "-c", RUN, "solve", *options, **away))["cost"] == 3
    edit = '{"op": "remove_link", "id": "a"}'
    lines = call(sys.executable, "-c", RUN, "watch", *options, input=edit, **away).splitlines()
    assert json.loads(lines[-1])["cost"] == 6
