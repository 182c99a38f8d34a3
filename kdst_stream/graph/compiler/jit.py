"""How kernels are compiled.

Python calls a `@kernel`, and only compiled code calls a `@step` or a `@routine`. The inner two get
no wrapper for Python and no cache of their own, which is much of what a first run would wait for.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from kdst_stream.graph.compiler import cache
from kdst_stream.graph.compiler.linking import KERNEL, ROUTINE, STEP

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
    dispatcher = numba.njit(pipeline_class=KERNEL, **_OPTIONS)(function)
    cache.keep(dispatcher, function)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """A short kernel that only other kernels call. It is inlined in them, and cached with them."""
    return cast(Function, numba.njit(pipeline_class=STEP, forceinline=True, **_INNER)(function))


def routine(function: Function) -> Function:
    """A longer one, which is called and not inlined, so that it compiles sooner."""
    return cast(Function, numba.njit(pipeline_class=ROUTINE, **_INNER)(function))
