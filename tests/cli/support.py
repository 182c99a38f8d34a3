"""Run the command line in this process, as a shell would."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest

from kdst_stream.cli.app import main

EXAMPLES = Path(__file__).parents[2] / "examples"
CAMPUS = [EXAMPLES / "campus.csv", "--root", "core", "--time-limit", "0"]

AWKWARD_NAMES = [
    'O\'Hare "east"',
    "`tick` $(date) {0}",
    "</script><script>document.title='run'</script>",
    "<img src=x onerror=\"document.title='run'\"><!--",
    "=1+1",
    "'=quoted",
    "@SUM(A1); -2, +3",
    "[bold red]loud[/] :smile:",
    "\x1b[31mred\x1b[0m",
    "_x001B_ &amp; back\\slash",
    "two\nlines\tand\ra return",
    "Москва 東京 القاهرة 🛰",
]


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return Result(end.value.code, out.getvalue(), err.getvalue())


def write_awkward_network(path):
    """Each awkward name is a link's id and a terminal, which has one path of the two it wants."""
    links = [{"id": name, "source": "r", "target": name, "cost": 1} for name in AWKWARD_NAMES]
    path.write_text(json.dumps({"graph": {"root": "r"}, "directed": True, "links": links}))
    return path
