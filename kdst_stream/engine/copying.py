"""How another thread gets a copy of an engine, with no lock for a repair to wait on.

It is a sequence lock. The engine counts each time that it begins a change and each time that it
ends one, so the count is odd in between. A reader notes the count, copies, and looks again: if the
count is even and has not moved, no change overlapped the copy. If it has, the copy is thrown away.

The copy is of bare arrays and tables, so it is quick and seldom in vain. Putting names to them,
which takes many times as long, is then done on the copy at leisure.
"""

import copy
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

# What a design and its network are read from. The rest is either never changed, as the model's
# values are, or never read through a copy, as the solver's workspace is.
_CHANGING_PACKAGES = "kdst_stream.engine", "kdst_stream.graph"
_NEVER_READ = {"link_arc", "_directions", "table"}  # indexes, which would take as long as the rest


class Copyable:
    sequence = 0


Engine = TypeVar("Engine", bound=Copyable)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def changing(
    method: Callable[Concatenate[Engine, Arguments], Result],
) -> Callable[Concatenate[Engine, Arguments], Result]:
    """For each method that may change the engine, even for a moment. None may call another."""

    @wraps(method)
    def counted(engine: Engine, /, *given: Arguments.args, **named: Arguments.kwargs) -> Result:
        engine.sequence += 1
        try:
            return method(engine, *given, **named)
        finally:
            engine.sequence += 1

    return counted


def copy_at_rest(engine: Engine) -> Engine | None:
    """None if it was being changed."""
    before = engine.sequence
    if before % 2:
        return None
    copied: Engine = _copied(engine, {})
    return copied if engine.sequence == before else None


def _copied(part: Any, done: dict[int, Any]) -> Any:
    """A `deepcopy` that takes each table in one call, so none can change size under it."""
    if isinstance(part, np.ndarray | list | set):
        return part.copy()
    if isinstance(part, dict):
        table = part.copy()
        first = next(iter(table.values()), None)  # a table's values are of one kind
        if isinstance(first, dict | list) or _may_change(first):
            table.update({key: _copied(value, done) for key, value in table.items()})
        return table
    if not _may_change(part):
        return part
    if isinstance(part, tuple):
        return type(part)(*(_copied(field, done) for field in part))
    if id(part) not in done:
        twin = done[id(part)] = copy.copy(part)
        for name in vars(twin).keys() - _NEVER_READ:
            vars(twin)[name] = _copied(vars(twin)[name], done)
    return done[id(part)]


def _may_change(part: object) -> bool:
    return type(part).__module__.startswith(_CHANGING_PACKAGES)
