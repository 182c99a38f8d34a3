"""An option is declared once, as a field with its help, and each front makes its own form of it.

Python makes a keyword, and the command line a flag. So code below the two fronts never spells an
option in a message. It calls `option` with the field's name, and the front that is running says how
that is written.
"""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import MISSING, fields
from functools import cache, reduce
from operator import or_
from types import NoneType, UnionType
from typing import Any, NamedTuple, TypeAlias, Union, get_args, get_origin, get_type_hints


class About(NamedTuple):
    """What makes a field an option: `seed: Annotated[int, About("Repeats a run.")] = 0`."""

    help: str  # true of both fronts, so it names no flag
    value: str = ""  # what the help calls its value, such as NAME
    accepts: Any = None  # the keyword's type, where that is wider than the field's


class Option(NamedTuple):
    name: str
    kind: Any  # the field's type, less None
    default: Any
    about: About

    @property
    def accepts(self) -> Any:
        """The type of its keyword."""
        kind = self.about.accepts or self.kind
        return kind | None if self.default is None else kind


@cache
def options_of(settings: type, **about: About) -> Sequence[Option]:
    """The fields of a dataclass that have an `About`, in their annotation or else here."""
    hints, found = get_type_hints(settings, include_extras=True), []
    for field in fields(settings):
        kind, its_about = hints[field.name], about.get(field.name)
        if hasattr(kind, "__metadata__"):
            kind, its_about = get_args(kind)
        if its_about is None:
            continue
        if get_origin(kind) in (Union, UnionType):
            kind = reduce(or_, (each for each in get_args(kind) if each is not NoneType))
        default = None if field.default is MISSING else field.default
        found.append(Option(field.name, kind, default, its_about))
    return found


Spelling: TypeAlias = Callable[[str, Any], str]
"""Writes an option by its name, with a value, or alone if that is None."""


def as_keyword(name: str, value: Any) -> str:
    return f"{name}=" if value is None else f"{name}={value!r}"


# A command speaks in flags on all its threads. A program's threads may be in different calls.
_of_the_process: list[Spelling] = []
_of_the_call: ContextVar[Spelling] = ContextVar("spelling", default=as_keyword)
_in_a_file: ContextVar[Collection[str]] = ContextVar("keys", default=())


def option(name: str, value: Any = None) -> str:
    """
    >>> option("risk_groups"), option("pay", "once"), option("columns", {"cost": "km"})
    ('risk_groups=', "pay='once'", "columns={'cost': 'km'}")
    """
    if name in _in_a_file.get():
        return name if value is None else f"{name} = {json.dumps(value, ensure_ascii=False)}"
    spelling = _of_the_process[-1] if _of_the_process else _of_the_call.get()
    return spelling(name, value)


def bare(name: str) -> str:
    """An option as the subject of a sentence, where a keyword needs no = after it."""
    return option(name).removesuffix("=")


@contextmanager
def spelt_by(spelling: Spelling) -> Iterator[None]:
    """For a front that has the process to itself."""
    _of_the_process.append(spelling)
    try:
        yield
    finally:
        _of_the_process.pop()


@contextmanager
def keywords_spelt_by(spelling: Spelling) -> Iterator[None]:
    """For one call from Python, which knows where each keyword would have to go."""
    token = _of_the_call.set(spelling)
    try:
        yield
    finally:
        _of_the_call.reset(token)


@contextmanager
def as_keys(names: Collection[str]) -> Iterator[None]:
    """For options that a file of TOML gives, whichever front is reading it."""
    token = _in_a_file.set(names)
    try:
        yield
    finally:
        _in_a_file.reset(token)
