"""Where the words go that are no part of an answer. Each front brings its own voice."""

import inspect
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import NamedTuple

from kdst_stream.graph.compiler.process import announcing
from kdst_stream.model.budget import Progress

log = logging.getLogger("kdst_stream")
_NOT_THE_CALLER = "kdst_stream.", "contextlib", "functools"


class Voice(NamedTuple):
    tell: Progress  # what was read, and what is being done
    assume: Progress  # what had to be assumed, such as costs for a file that has none
    warn: Progress
    working: Callable[[str], AbstractContextManager[Progress]]  # shows that something takes time

    @contextmanager
    def computing(self, what: str) -> Iterator[Progress]:
        """Work that runs kernels, and says so if it must compile them."""
        with self.working(what) as progress, announcing(progress):
            yield progress


def _warn_the_caller(text: str) -> None:
    """The warning points at the user's own line, however deep in the package it arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_CALLER):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


PYTHON = Voice(log.info, _warn_the_caller, _warn_the_caller, lambda _: nullcontext(log.info))
LOG = PYTHON._replace(assume=log.info, warn=log.warning)  # of a service
