"""How a message names an option: as a keyword in Python, and as a flag on the command line.

Code below the two fronts never spells one. It calls `option` with the name of the Python keyword,
and the front that is running says how that is written.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Spelling: TypeAlias = Callable[[str, Any], str]
"""Writes an option by its name, with a value, or alone if that is None."""


def as_keyword(name: str, value: Any) -> str:
    return f"{name}=" if value is None else f"{name}={value!r}"


_spellings: list[Spelling] = [as_keyword]  # for the whole process, since a watcher has threads


def option(name: str, value: Any = None) -> str:
    """
    >>> option("risk_groups"), option("pay", "once"), option("columns", {"cost": "km"})
    ('risk_groups=', "pay='once'", "columns={'cost': 'km'}")
    """
    return _spellings[-1](name, value)


@contextmanager
def spelt_by(spelling: Spelling) -> Iterator[None]:
    _spellings.append(spelling)
    try:
        yield
    finally:
        _spellings.pop()
