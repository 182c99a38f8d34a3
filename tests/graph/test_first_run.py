"""A small network waits for no compiler, and gets the answer that machine code would give."""

import gc
import json
import os
import subprocess
import sys
import time
from itertools import islice

import pytest

import kdst_stream
from benchmarks import networks
from kdst_stream.api.compiling import compile_all
from kdst_stream.graph.compiler.jit import Kernel
from kdst_stream.model.budget import Budget, search_clock
from tests.graph.twins import twinned

# It prints how far the process came. To compile is an error, since that would take a minute.
COMMAND = """
import atexit, sys
from kdst_stream.cli.app import main
from kdst_stream.graph.compiler.process import process

process.begin_compiling = lambda: sys.exit("began to compile")
atexit.register(lambda: print("numba" in sys.modules, file=sys.stderr))
main()
"""


def run(cache, *arguments):
    command = [sys.executable, "-c", COMMAND, *map(str, arguments)]
    places = {"NUMBA_CACHE_DIR": str(cache)} if cache else {}
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | places)


def test_the_smallest_network_does_not_even_load_numba():
    done = run(None, "solve", "examples/campus.csv", "--root", "core", "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert done.stderr.endswith("False\n")


def test_with_nothing_compiled_a_small_network_gets_the_same_answers(tmp_path):
    pytest.importorskip("shapely")
    village, folder = tmp_path / "village.geojson", "examples/village"
    kdst_stream.make_network(
        f"{folder}/streets.geojson", sites=f"{folder}/sites.csv", output=village
    )
    for question in "solve", "phases", "availability":
        arguments = question, village, "--root", "exchange", "--time-limit", 0, "--json"
        cold, warm = (run(cache, *arguments) for cache in (tmp_path, None))
        assert cold.returncode == 0, cold.stderr
        cold, warm = (json.loads(x.stdout) | {"seconds": 0} for x in (cold, warm))
        assert cold == warm


def test_a_larger_network_is_not_left_to_the_interpreter(tmp_path):
    rows = (f"n{i},n{(i + 1) % 500},1" for i in range(500))
    (ring := tmp_path / "ring.csv").write_text("\n".join(["source,target,cost", *rows]))
    done = run(tmp_path, "solve", ring, "--root", "n0", "--terminals", "n9", "--undirected")
    assert "began to compile" in done.stderr


def test_no_time_limit_pays_for_machine_code():
    budget = Budget(60)
    with search_clock.stopped():
        left = budget.left
        with search_clock.stopped():
            time.sleep(0.01)
        assert budget.left == pytest.approx(left, abs=1e-6)
    time.sleep(0.01)
    assert budget.left <= left - 0.009


def every_kind_of_work():
    ducts = {"root": "r", "terminals": ["t*"], "risk_groups": "ducts"}
    delay = {"delay": "delay", "max_delay": 2500}
    fibre, plain = networks.fibre(12, 6), ducts | {"risk_groups": ""}
    cases = [
        (networks.access(4, 20), {"k": 3}),
        (networks.mesh(10, 4), {"method": "paper"}),
        (networks.streets(60, 8), {"k": 1, "risk_groups": ""}),
        *((fibre, x) for x in (plain, ducts, ducts | delay, ducts | delay | {"trees": True})),
    ]
    for network, terms in cases:
        engine = kdst_stream.Engine(network, time_limit=0.1, **terms)
        questions = engine.questions()
        questions.risks()
        questions.phases()
        questions.trees()
        engine.apply({"op": "remove_link", "id": engine.design().links[0].id})
        engine.improve(0.1)
    for terms in plain, ducts:
        design = kdst_stream.solve(fibre, budget=3000, time_limit=0.1, **terms)
        kdst_stream.ask(design, fibre).availability(length="delay", length_unit="km")
    engine = kdst_stream.Engine(mesh := networks.mesh(40, 10), k=3, time_limit=0)
    engine.apply(list(islice(networks.edits(mesh), 30)))


def test_the_interpreter_does_just_what_machine_code_does():
    with twinned() as checked:
        every_kind_of_work()
    assert len(checked) > 40


def compiled():
    kernels = [x for x in gc.get_objects() if type(x) is Kernel and "kdst_stream" in x.__module__]
    return {f"{x.__module__}.{x.__name__}": len(x.dispatcher.overloads) for x in kernels}


def report_on_compile_all():
    compile_all()
    before = compiled()
    every_kind_of_work()
    kdst_stream.solve(networks.streets(900, 60), k=1, risk_groups="", time_limit=0.2)
    print([name for name, count in compiled().items() if count != before.get(name) or not count])


def test_compile_leaves_nothing_for_any_work_to_compile():
    script = f"from {__name__} import report_on_compile_all as report; report()"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
