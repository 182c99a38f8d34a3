"""Runs each kernel twice from one state, as machine code and in the interpreter.

NumPy's numbers are not Numba's: a sum of narrow integers stays narrow, and one of two truths is a
truth. Either would be a silent fault in a first run. `pytest -p tests.graph.twins` checks any test
in this way, for as long as SECONDS allows.
"""

import threading
from collections import Counter
from contextlib import contextmanager
from time import thread_time
from unittest import mock

import numpy as np
import pytest

from kdst_stream.graph.compiler import jit
from kdst_stream.graph.compiler.process import process
from kdst_stream.model.budget import search_clock

SECONDS = 0.3  # of interpreting, for each kernel in one test
_QUICK = 2e-4  # seconds of machine code, which the interpreter takes a thousand times over
_SCRATCH = 100_000  # entries of an array that are compared


def _arrays(value):
    if isinstance(value, tuple):
        return [array for part in value for array in _arrays(part)]
    return [value[:_SCRATCH]] if isinstance(value, np.ndarray) else []


@contextmanager
def twinned(seconds=SECONDS):
    """Yields the set of the kernels that have been checked. Any difference fails it at the end."""
    spent, faults, lock, call = Counter(), [], threading.Lock(), jit.Kernel.__call__

    def both(kernel, *arguments):
        if jit._thread.is_interpreting or spent[kernel] >= seconds:
            return call(kernel, *arguments)
        with search_clock.stopped(), lock:
            arrays = _arrays(arguments)
            before = [array.copy() for array in arrays]
            kernel.dispatcher.compile(tuple(map(kernel.dispatcher.typeof_pyval, arguments)))
            began = thread_time()
            result = kernel.dispatcher(*arguments)
            if thread_time() - began > _QUICK:
                spent[kernel] += seconds / 10
                return result
            after, began = [array.copy() for array in arrays], thread_time()
            for array, was in zip(arrays, before, strict=True):
                if array.tobytes() != was.tobytes():
                    array[...] = was
            own = kernel.interpret(*arguments)
            spent[kernel] += thread_time() - began + 0.005
            checked.add(kernel)
            pairs = zip(arrays, after, strict=True)
            unlike = [(x[x != y], y[x != y]) for x, y in pairs if not np.array_equal(x, y, True)]
            if unlike or repr(own) != repr(result):
                faults.append((kernel.__name__, own, result, unlike))
            return result

    checked = set()
    process.begin_compiling()
    with mock.patch.object(jit.Kernel, "__call__", both):
        yield checked
    assert not faults, faults[:3]


@pytest.fixture(autouse=True)
def _in_every_test():
    with twinned():
        yield
