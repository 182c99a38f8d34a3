"""What each optional part of the solver gains, on the work that it serves.

A part is switched off by patching the one place that calls on it, so the product has no switch.
The search runs on a clock of processor time, so a busy machine changes the figures little.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from benchmarks.cases import Bench, Case
from benchmarks.page import duration, proven_gap, table
from benchmarks.speed import cold_and_warm
from kdst_stream.engine.live import LiveDesign


class Ablation(NamedTuple):
    part: str
    case: Case
    seconds: float  # of processor time, which two threads spend
    patches: dict[str, object]  # by name below `kdst_stream.solver`: what stands in for it


def _nothing(*_: object) -> None:
    """In place of a step, or of the test for whether to take it."""


_NO_SKETCH = {"search.is_worth_sketching": _nothing, "local.improver.is_worth_sketching": _nothing}
_TIMED = {"once": True, "ducts": True, "stretch": 1.5}
ABLATIONS = [
    Ablation("reduce/sketch.py", Case("grid-350-5000", once=True), 0, _NO_SKETCH),
    Ablation("reduce/sketch.py", Case("grid-350-5000", once=True), 6, _NO_SKETCH),
    Ablation("steiner/", Case("lattice-200-1000", k=1), 8, {"instance.Instance.is_steiner": False}),
    Ablation(
        "bound/timetable.py",
        Case("cities-41", k=1, once=True, hops=3),
        10,
        {"search.timetable": _nothing},
    ),
    Ablation(
        "bound/halves.py",
        Case("fibre-80-40", **_TIMED),
        10,
        {"bound.relaxation.Relaxation.tighten": _nothing},
    ),
    Ablation(
        "branch/forks.py", Case("fibre-80-40", **_TIMED), 10, {"workers.branch_on_lp": _nothing}
    ),
]

# Python imports a `sitecustomize` as it starts, so this reaches the second compiling process too.
_NUMBAS_OWN_LINKING = """from numba.core.compiler import Compiler
from kdst_stream.graph.compiler import linking
linking.KERNEL = linking.ROUTINE = linking.STEP = Compiler"""


def ablations(bench: Bench) -> str:
    def rows() -> Iterator[list[str]]:
        for part, case, seconds, patches in ABLATIONS:
            outcomes = (searched(bench, case, seconds, each) for each in ({}, patches))
            yield [f"`{part}`", case.label, *outcomes]
        yield ["`compiler/linking.py`", "The plain first run", *_compiling(bench)]

    return table(["Part", "Work", "With it", "Without"], rows())


def searched(bench: Bench, case: Case, seconds: float, patches: dict[str, object]) -> str:
    engine = LiveDesign(bench.pose(case).problem, clock=time.process_time)
    with ExitStack() as stack:
        for name, stand_in in patches.items():
            stack.enter_context(mock.patch(f"kdst_stream.solver.{name}", stand_in))
        run = engine.start(bench.seconds(seconds))
    if not seconds:
        return f"a first design of cost {run.cost:,.0f}, in {duration(run.seconds)}"
    gap = proven_gap(run.cost, run.lower_bound)
    return f"cost {run.cost:,.0f}, gap {gap}, in {duration(run.seconds)}"


def _compiling(bench: Bench) -> list[str]:
    ours, _ = cold_and_warm(bench)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sitecustomize.py").write_text(_NUMBAS_OWN_LINKING)
        numbas, _ = cold_and_warm(bench, PYTHONPATH=folder)
    return [duration(run.processor_seconds) for run in (ours, numbas)]
