"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"cache": True, "nogil": True, "_nrt": False, "error_model": "numpy"}

wide: Callable[[Any], int] = numba.int64
"""Widen an integer. Numba compiles a kernel anew for each integer type and literal it is given."""


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the GIL.

    Kernels never allocate, so Numba's reference counting is off. With it on, each call that
    passes a tuple of arrays pays two atomic operations an array, which outweighs a short search.
    """
    return cast(Function, numba.njit(**_OPTIONS)(function))


def step(function: Function) -> Function:
    """A kernel that only other kernels call. It is compiled into them, and cached with them."""
    options = _OPTIONS | {"cache": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **options)(function))
