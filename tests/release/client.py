"""kdst-stream as a program sees it: a command, with exit codes and JSON, and a package."""

import functools
import inspect
import io
import json
import shlex
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib.metadata import entry_points
from operator import attrgetter
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import typer
from prometheus_client.parser import text_string_to_metric_families

import kdst_stream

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
    code, out, _ = run(line)
    lines = out.splitlines() if "--json" in line else []
    return {"exit": code, "stdout": list(map(json.loads, lines))}


def printed(line):
    code, out, err = run(line)
    assert code == 0, err
    return out


@functools.cache
def commands(command=None, words=()):
    """Each command's arguments in order, and its flags with what they take."""
    command = command or typer.main.get_command(sys.modules[SCRIPT.load().__module__].app)
    flags = {
        name: {
            "switch": option.is_flag,
            "repeats": option.multiple,
            "required": option.required,
            "variable": option.envvar,
        }
        for option in command.params
        if option.param_type_name == "option"
        for name in (*option.opts, *option.secondary_opts)
    }
    arguments = [p.required for p in command.params if p.param_type_name == "argument"]
    found = {" ".join(["kdst-stream", *words]): {"arguments_required": arguments, "flags": flags}}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, (*words, name))
    return found


def facts(line):
    return json.loads(printed(f"{line} --json"))


def parameters(name):
    return inspect.signature(attrgetter(name)(kdst_stream)).parameters


def until(condition, seconds=300):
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

    def state(self):
        self.updates()
        with suppress(OSError):
            return json.loads(self.get("/healthz")[1])["state"]

    def metrics(self):
        """Each of our series, as name{labels}, with its type and value."""
        return {
            sample.name + json.dumps(sample.labels): {"type": family.type, "value": sample.value}
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name.startswith("kdst_")
        }

    def metric_types(self):
        return {series: it["type"] for series, it in self.metrics().items()}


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
