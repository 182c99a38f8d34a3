"""What happens around a compilation, which only a first run needs."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import event

from kdst_stream.graph.compiler import cache
from kdst_stream.model.collector import collector_paused

_BRISKLY = "import gc, os; gc.disable(); task(); os._exit(0)"


@contextmanager
def announcing(tell: Callable[[str], None]) -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled meanwhile."""

    def announce() -> None:
        tell(
            "compiling the solver, which is needed only once"
            if cache.folder()
            else "compiling the solver, as every run must while it has no folder to keep the "
            "result in; set NUMBA_CACHE_DIR to one that can be written to"
        )

    with event.install_listener("numba:compile", _OnFirst(announce)), collector_paused():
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
        if is_python and cache.folder():
            code = f"from {task.__module__} import {task.__name__} as task; {_BRISKLY}"
            command, nowhere = [sys.executable, "-P", "-c", code], subprocess.DEVNULL
            with suppress(OSError):
                helpers.append(
                    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                )

    try:
        with event.install_listener("numba:compile", _OnFirst(start)):
            yield
        for helper in helpers:
            helper.wait()
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


class _OnFirst(event.Listener):  # type: ignore[misc]
    """Acts when the first of our kernels starts to compile."""

    def __init__(self, act: Callable[[], None]) -> None:
        self._act, self._acted = act, False

    def on_start(self, compiling: Any) -> None:
        if not self._acted and compiling.data["dispatcher"].__module__.startswith("kdst_stream."):
            self._acted = True
            self._act()

    def on_end(self, _: Any) -> None:
        pass
