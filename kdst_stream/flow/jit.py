"""How kernels are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from kdst_stream.flow import cache

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER = _OPTIONS | {"no_cpython_wrapper": True}

wide: Callable[[Any], int] = numba.int64
"""Widen an integer. Numba compiles a kernel anew for each integer type and literal it is given."""


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the GIL.

    Kernels never allocate, so Numba's reference counting is off. With it on, each call that
    passes a tuple of arrays pays two atomic operations an array, which outweighs a short search.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    cache.keep(dispatcher, function)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """A short kernel that only other kernels call. It is inlined in them, and cached with them."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def routine(function: Function) -> Function:
    """A longer one, which is called and not inlined, so that it compiles sooner."""
    return cast(Function, numba.njit(**_INNER)(function))


@contextmanager
def announcing(tell: Callable[[str], None]) -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled meanwhile."""
    with event.install_listener("numba:compile", _Announcer(tell)):
        yield


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell, self._told = tell, False

    def on_start(self, compiling: Any) -> None:
        if not self._told and compiling.data["dispatcher"].__module__.startswith("kdst_stream."):
            self._told = True
            self._tell(
                "compiling the solver, which is needed only once"
                if cache.folder()
                else "compiling the solver, as every run must while it has no folder to keep the "
                "result in; set NUMBA_CACHE_DIR to one that can be written to"
            )

    def on_end(self, _: Any) -> None:
        pass
