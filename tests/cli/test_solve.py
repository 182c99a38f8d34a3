import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from kdst_stream import read_network, solve
from kdst_stream.adapters.export import saved
from tests.cli.support import AWKWARD_NAMES, CAMPUS, EXAMPLES, run, write_awkward_network

PROGRAM = Path(sys.executable).with_name("kdst-stream")


def test_json_is_the_design_with_its_timings(monkeypatch):
    monkeypatch.setattr(saved, "_CHUNK", 3)
    printed = run("solve", *CAMPUS, "--json").json
    assert printed.pop("seconds").keys() == {"read", "solve"}
    assert (printed.pop("format"), printed.pop("terms")["roots"]) == (4, ["core"])
    assert printed.pop("fingerprint")
    assert printed.pop("given") == ["roots"]
    assert printed.pop("terminals").keys() == {"gate", "lab", "library"}
    assert printed == solve(read_network(CAMPUS[0]), "core", time_limit=0).to_dict()
    assert printed["degraded"] == [{"terminal": "gate", "wanted": 2, "paths": 1}]


def test_a_terminal_that_is_cut_off_by_the_default_direction_gets_advice_that_works(tmp_path):
    (path := tmp_path / "net.csv").write_text("from,to,cost\nr,m,1\nt,m,2\n")
    asked = path, "--root", "r", "--terminals", "t", "-k", "1"
    result = run("solve", *asked)
    assert "give --undirected" in result.out
    assert "`kdst-stream explain TERMINAL`" in result.err
    assert "t has 0 of 1" in run("explain", "t", *asked).out
    assert run("solve", *asked, "--undirected", "--json").json["cost"] == 3
    assert "--undirected" not in run("solve", *asked, "--directed").out


def test_a_degraded_terminal_warns_and_under_strict_exits_with_3():
    result = run("solve", *CAMPUS)
    assert (result.code, "gate" in result.out, "1 terminal degraded" in result.err) == (
        0,
        True,
        True,
    )
    assert run("solve", *CAMPUS, "--strict").code == 3
    assert run("solve", *CAMPUS, "--strict", "-k", "1").code == 0


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--root", "moon"], "root 'moon'"),
        (["--terminals", "lab,moon"], "terminal 'moon'"),
        (["--terminals", "z*"], "'z*'"),
        (["--terminals", "@missing.txt"], "missing.txt"),
        (["--nodes", "missing.csv"], "missing.csv"),
        (["--column", "price=cost"], "role 'price'"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--encoding", "klingon"], "klingon"),
        (["-k", "65"], "64"),
    ],
)
def test_bad_input_exits_with_2_and_its_name(arguments, named):
    result = run("solve", *CAMPUS, *arguments)
    assert (result.code, result.out) == (2, "")
    assert named in result.err


@pytest.mark.parametrize("cost", ["-1", "NaN", "inf"])
def test_a_bad_cost_exits_with_2_and_its_line(tmp_path, cost):
    (path := tmp_path / "net.csv").write_text(f"source,target,cost\nr,a,1\na,t,{cost}\n")
    result = run("solve", path, "--root", "r")
    assert (result.code, "net.csv, line 3" in result.err) == (2, True)


def test_terminals_are_ids_globs_or_a_file_of_them(tmp_path):
    (network := tmp_path / "net.csv").write_text('from,to,cost\nr,a1,1\nr,a2,2\nr,b,4\nr,"c, d",8')
    (listing := tmp_path / "terminals.txt").write_text("c, d\n\nb,a1\n", "utf-16")
    for spec, cost in ("a*, b,b,r", 7), ("c, d", 8), (f"@{listing}", 13):
        arguments = "--root", "r", "--time-limit", "0", "--terminals", spec, "--json"
        assert run("solve", network, *arguments).json["cost"] == cost


def test_no_terminal_is_refused_with_advice():
    result = run("solve", *CAMPUS, "--undirected", "--json")
    assert (result.code, "--terminals" in result.err) == (2, True)


def test_the_rounds_of_the_papers_method_are_shown():
    assert "LP value" in run("solve", *CAMPUS, "--method", "rounding").out


@pytest.mark.parametrize("command", [["solve"], ["risks", "--top", "0"]])
def test_names_cannot_control_the_terminal(tmp_path, monkeypatch, command):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "300")
    shown = run(*command, write_awkward_network(tmp_path / "net.json"), "--time-limit", "0").out
    assert "\x1b[31m" not in shown
    assert r"\x1b[31mred" in shown
    assert all(name in shown for name in AWKWARD_NAMES[:8])


def test_help_and_import_load_no_solver():
    script = (
        "import atexit, sys; from kdst_stream.cli.app import main;"
        "atexit.register(lambda: print({'numba', 'ortools', 'neo4j'} & sys.modules.keys()));"
        "main(['--help'])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "set()")
    assert run("--version").out.startswith("kdst-stream ")


def test_a_small_solve_loads_no_other_command_and_no_large_library():
    script = (
        "import atexit, sys; from kdst_stream.cli.app import main;"
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    command = [sys.executable, "-c", script, "solve", *CAMPUS, "--time-limit", "0"]
    loaded = set(subprocess.check_output(command, text=True).splitlines()[-1].split())
    assert {x for x in loaded if ".cli.commands." in x} == {"kdst_stream.cli.commands.solve"}
    assert loaded.isdisjoint({"ortools", "neo4j", "ssl", "kdst_stream.api.public"})


def test_a_network_may_come_down_a_pipe_and_the_reader_may_leave():
    command = [PROGRAM, "solve", "/dev/stdin", *CAMPUS[1:], "--json", "-k", "1"]
    network = (EXAMPLES / "campus.csv").read_bytes()
    assert json.loads(subprocess.check_output(command, input=network))["root"] == "core"
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(command, input=network, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert b"Error" not in done.stderr


def test_ctrl_c_exits_with_130_and_leaves_no_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "net.csv")
    command = [PROGRAM, "export", pipe, "--output", tmp_path / "design.csv"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process, pipe.open("w"):
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
    assert list(tmp_path.iterdir()) == [pipe]
