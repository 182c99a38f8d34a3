"""Kernels: functions that run as machine code, or as they stand where that is quicker.

Python calls a `@kernel`, and only kernels call a `@step` or a `@routine`. The inner two get no
wrapper for Python and no cache of their own, which is much of what a first run would wait for.

To load Numba and a kernel's machine code takes a third of a second, and to compile it many seconds.
On a few dozen links the interpreter has finished by then. So it comes first, for as long as
process.py allows. Kernels keep all their state in arrays, so the change may come between any two
calls, and alters no result.

Time limits are for searching, so their clock stands still for all of this.
"""

import threading
import time
from collections.abc import Callable
from functools import cached_property, partial, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from kdst_stream.graph.compiler.process import UncompiledError, process
from kdst_stream.model.budget import search_clock

Function = TypeVar("Function", bound=Callable[..., object])
Class = TypeVar("Class", bound=type)

wide = cast(Callable[[Any], int], np.int64)
"""Widen an integer. Numba compiles a kernel anew for each integer type and literal it is given."""


def kernel(function: Function) -> Function:
    """Compile at need, cache on disk, and run without the GIL.

    Kernels never allocate, so Numba's reference counting is off. With it on, each call that
    passes a tuple of arrays pays two atomic operations an array, which outweighs a short search.
    """
    return cast(Function, update_wrapper(Kernel(function), function))


def step(function: Function) -> Function:
    """A short kernel that only other kernels call. It is inlined in them, and cached with them."""
    return cast(Function, update_wrapper(_Step(function), function))


def routine(function: Function) -> Function:
    """A longer one, which is called and not inlined, so that it compiles sooner."""
    return cast(Function, update_wrapper(_Routine(function), function))


def by_reference(cls: Class) -> Class:
    """Have kernels take a named tuple as one pointer, as reference.py explains."""
    cls.is_by_reference = True  # type: ignore[attr-defined]
    return cls


class _Compilable(partial[Any]):
    """The interpreter calls the function itself, and Numba sees its dispatcher."""

    kind: str

    @cached_property
    def dispatcher(self) -> Any:
        with search_clock.stopped():
            from kdst_stream.graph.compiler.dispatch import dispatcher_of

            return dispatcher_of(self.func, self.kind)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


class _Step(_Compilable):
    kind = "step"


class _Routine(_Compilable):
    kind = "routine"


class _Thread(threading.local):
    is_interpreting = False


_thread = _Thread()


class Kernel(_Compilable):
    kind = "kernel"
    _is_uncompiled = False

    def __call__(self, /, *arguments: Any) -> Any:
        if _thread.is_interpreting:
            return self.func(*arguments)
        while not process.compiles:
            if process.may_interpret(self._is_uncompiled):
                return self.interpret(*arguments)
            if self._is_uncompiled:
                process.begin_compiling()
                break
            try:
                return self.dispatcher(*arguments)
            except UncompiledError:
                self._is_uncompiled = True
        return self.dispatcher(*arguments)

    def interpret(self, *arguments: Any) -> Any:
        """Like machine code, it lets hashes overflow, and returns Python's own numbers."""
        began, _thread.is_interpreting = time.thread_time(), True
        try:
            with search_clock.stopped(), np.errstate(all="ignore"):
                return _plain(self.func(*arguments))
        finally:
            _thread.is_interpreting = False
            process.interpreted += time.thread_time() - began


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
