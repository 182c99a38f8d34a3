"""The walk-through of docs/code.md, made on a copy of the source."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).parents[1]
PAGE = (TOP / "docs/code.md").read_text("utf-8")

NETWORK = "id,from,to,cost,doomed\na,r,t,1,yes\nb,r,t,2,no\nc,r,t,4,no\nd,r,t,8,no\n"
USE = """
import contextlib, kdst_stream
from kdst_stream.cli.app import main

with contextlib.suppress(SystemExit):
    main("export net.csv --root r --condemned doomed -o design.json".split())
network = kdst_stream.read_network("net.csv")
engine = kdst_stream.Engine(network, root="r", condemned="doomed")
costs = [engine.design().cost]
for link, value in ("b", "yes"), ("c", True), ("a", "no"):
    engine.apply([{"op": "set_link_property", "id": link, "name": "doomed", "value": value}])
    costs.append(engine.design().cost)
print("costs", *costs)
"""


def changed_copy(folder):
    """Returns the files that the page changes."""
    leave_out = shutil.ignore_patterns("__pycache__")
    shutil.copytree(TOP / "kdst_stream", folder / "kdst_stream", ignore=leave_out)
    for name in "adapters", "cypher":
        shutil.copytree(TOP / name, folder / "kdst_stream" / name, ignore=leave_out)
    changes = re.findall(r"^```diff\n--- (\S+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
    for name, hunks in changes:
        source = (folder / name).read_text("utf-8")
        for hunk in hunks.split("@@\n"):
            lines = hunk.splitlines(keepends=True)
            old, new = ("".join(x[1:] for x in lines if x[0] != sign) for sign in "+-")
            assert source.count(old) == 1, old
            source = source.replace(old, new)
        (folder / name).write_text(source, "utf-8")
    return [name for name, _ in changes]


def test_three_files_give_a_flag_a_keyword_a_saved_term_and_live_edits(tmp_path):
    assert len(changed_copy(tmp_path)) == 3
    assert "takes three files" in PAGE
    (tmp_path / "net.csv").write_text(NETWORK)
    run = subprocess.run(
        [sys.executable, "-c", USE],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},  # changed source would all compile anew
        capture_output=True,
        text=True,
    )
    assert run.stdout.endswith("costs 6.0 12.0 8.0 9.0\n"), run.stderr
    saved = (tmp_path / "design.json").read_text()
    assert '"condemned": "doomed"' in saved
    assert '"cost": 6' in saved


def test_every_path_that_the_page_names_is_there():
    folders = [
        TOP,
        *(path for name in ("kdst_stream", "adapters") for path in (TOP / name).rglob("")),
    ]
    named = re.findall(r"`([\w/]+(?:/|\.py|\.md))`", PAGE)
    assert len(named) > 40
    assert [name for name in named if not any((x / name).exists() for x in folders)] == []
