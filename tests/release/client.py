"""kdst-stream as a program sees it: a command, with exit codes and JSON."""

import io
import json
import shlex
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

SCRIPT = entry_points(group="console_scripts")["kdst-stream"]


def run(line):
    """The exit code, stdout and stderr of a command line, run in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            SCRIPT.load()(shlex.split(line))
        except SystemExit as end:
            return end.code, out.getvalue(), err.getvalue()
    raise AssertionError("the command gave no exit code")


def answer(line):
    """What a program can rely on: the exit code, and with --json each line of stdout."""
    code, out, err = run(line)
    sys.stderr.write(err)  # for pytest to show, if the answer is wrong
    lines = out.splitlines() if "--json" in line else []
    return {"exit": code, "stdout": list(map(json.loads, lines))}


def printed(line):
    code, out, err = run(line)
    assert code == 0, err
    return out


def facts(line):
    return json.loads(printed(f"{line} --json"))


def until(condition, seconds=120):
    """The limit is generous, since it only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return result


class Watcher:
    """`kdst-stream watch --json` as a process, with its metrics."""

    def __init__(self, process, output, port):
        self.process, self._output, self._port = process, output, port

    def updates(self):
        assert self.process.poll() is None, self._output.with_suffix(".log").read_text()
        return [json.loads(line) for line in self._output.read_text().split("\n")[:-1]]

    def after(self, edits):
        """The first update that has seen so many edits."""
        return until(lambda: [update for update in self.updates() if update["edits"] >= edits])[0]

    def get(self, route):
        """The status and the body."""
        try:
            with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{self._port}{route}") as r:
                return r.status, r.read().decode()
        except HTTPError as error:
            return error.code, error.read().decode()

    def metrics(self):
        """Each of our series, with its type and then the names of its labels."""
        return {
            sample.name: [family.type, *sorted(sample.labels)]
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name.startswith("kdst_") and not sample.name.endswith("_created")
        }


@contextmanager
def watching(flags, folder):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    command = [Path(sys.executable).with_name("kdst-stream"), "watch", *shlex.split(flags)]
    command += ["--json", "--metrics-port", str(port), "--metrics-host", "127.0.0.1"]
    output = Path(folder, f"{port}.jsonl")
    with output.open("w") as out, output.with_suffix(".log").open("w") as err:
        process = subprocess.Popen(command, stdout=out, stderr=err)
    try:
        yield Watcher(process, output, port)
    finally:
        process.kill()
        process.wait()
