"""How far this process has come, from interpreting its kernels to compiling them.

It interprets until it has spent a part of what the next step would cost: to load machine code, or
where there is none, to compile it. Only a first run compiles. It then says so, and makes all that
its work may need at once, since two processes can share that between them.
"""

import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from kdst_stream.graph.compiler import places
from kdst_stream.model.budget import Progress, search_clock
from kdst_stream.model.collector import collector_paused


class _Allowance(NamedTuple):
    """For the interpreter. No call is cut short, so the size bounds how far it overshoots."""

    arcs: int
    seconds: float


_BEFORE_LOADING, _BEFORE_COMPILING = _Allowance(40, 0.15), _Allowance(400, 8.0)
_BRISKLY = """import gc, os
from kdst_stream.graph.compiler.process import process
gc.disable(); process.begin_compiling(); task(); os._exit(0)"""


class UncompiledError(Exception):
    """A kernel has no machine code for these types, and the process has not begun to compile."""


class _Process:
    def __init__(self) -> None:
        self.interpreted = 0.0  # seconds
        self.compiles = False
        self._largest = 0.0
        self.has_announced = False
        self._warm_ups: dict[Callable[[], None], bool] = {}  # and whether each has run
        self._listeners: list[Callable[[], None]] = []  # each is called once at most
        self._lock = threading.RLock()

    def notice(self, arcs: float) -> None:
        """Kernels are about to work on so many arcs, or on something that is as much work."""
        self._largest = max(self._largest, arcs)

    def may_interpret(self, is_uncompiled: bool) -> bool:
        most = _BEFORE_COMPILING if is_uncompiled else _BEFORE_LOADING
        return self._largest <= most.arcs and self.interpreted < most.seconds

    def expect(self, warm_up: Callable[[], None]) -> None:
        """`warm_up` calls the kernels of some work to come. It runs if the process compiles."""
        self._warm_ups.setdefault(warm_up, False)
        if self.compiles and not self._warm_ups[warm_up]:
            self.begin_compiling()

    def begin_compiling(self) -> None:
        """Interpret no more, and have the machine code for all that is expected."""
        with search_clock.stopped(), self._lock, collector_paused():
            self.compiles = True
            for warm_up in list(self._warm_ups):
                if not self._warm_ups[warm_up]:
                    self._warm_ups[warm_up] = True
                    warm_up()

    def before_compiling(self) -> None:
        """Numba is about to compile one of our kernels."""
        if not self.compiles:
            raise UncompiledError
        while self._listeners:
            self._listeners.pop()()

    @contextmanager
    def on_first_compile(self, act: Callable[[], None]) -> Iterator[None]:
        self._listeners.append(act)
        try:
            yield
        finally:
            with suppress(ValueError):
                self._listeners.remove(act)


process = _Process()


@contextmanager
def announcing(tell: Progress) -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled meanwhile."""

    def announce() -> None:
        if process.has_announced:
            return
        process.has_announced = True
        tell(
            "compiling the solver, which is needed only once"
            if places.folder()
            else "compiling the solver, as every run must while it has no folder to keep the "
            "result in; set NUMBA_CACHE_DIR to one that can be written to"
        )

    with process.on_first_compile(announce):
        yield


@contextmanager
def in_second_process(task: Callable[[], None]) -> Iterator[None]:
    """If a kernel has to be compiled meanwhile, have another process run `task`, and wait for it.

    Numba compiles on one thread of a process. The other's kernels reach this one through the cache,
    so if it fails, nothing is lost but time. `task` is a function at the top of its module.
    """
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        is_python = Path(sys.executable or "").name.lower().startswith("python")  # not embedded
        if is_python and places.folder():
            code = f"from {task.__module__} import {task.__name__} as task\n{_BRISKLY}"
            command, nowhere = [sys.executable, "-P", "-c", code], subprocess.DEVNULL
            with suppress(OSError):
                helpers.append(
                    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                )

    try:
        with process.on_first_compile(start):
            yield
        for helper in helpers:
            helper.wait()
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
