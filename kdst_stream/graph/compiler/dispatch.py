"""Numba's side of a kernel. Nothing loads this, or Numba, until machine code is wanted."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from kdst_stream.graph.compiler.cache import keep
from kdst_stream.graph.compiler.linking import KERNEL, ROUTINE, STEP
from kdst_stream.graph.compiler.process import process
from kdst_stream.graph.compiler.reference import register_references
from kdst_stream.model.budget import search_clock

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER = _OPTIONS | {"no_cpython_wrapper": True}
_KINDS = {
    "kernel": _OPTIONS | {"pipeline_class": KERNEL},
    "routine": _INNER | {"pipeline_class": ROUTINE},
    "step": _INNER | {"pipeline_class": STEP, "forceinline": True},
}


def dispatcher_of(function: Callable[..., object], kind: str) -> Any:
    dispatcher = numba.njit(**_KINDS[kind])(function)
    if kind == "kernel" and dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        keep(dispatcher, function)
        dispatcher.compile = search_clock.stopped()(dispatcher.compile)
    return dispatcher


class _BeforeCompiling(event.Listener):  # type: ignore[misc]
    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].__module__.startswith("kdst_stream."):
            process.before_compiling()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _BeforeCompiling())
register_references()
