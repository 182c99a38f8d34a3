"""Options that several commands share, declared once as the fields of a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter as its fields, and hand the command the dataclass.

    A group may hold groups. Fields of one name are one option, as the first group declares it.
    """
    flat: dict[str, inspect.Parameter] = {}
    for option in _options(command):
        flat.setdefault(option.name, option.replace(kind=option.KEYWORD_ONLY))

    @functools.wraps(command)
    def run(**given: Any) -> None:
        _call(command, given)

    run.__dict__["__signature__"] = inspect.Signature(list(flat.values()))
    run.__annotations__ = {name: option.annotation for name, option in flat.items()}
    return run


def _options(owner: Callable[..., object]) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(owner).parameters.values():
        yield from _options(parameter.annotation) if _is_group(parameter) else [parameter]


def _call(owner: Callable[..., object], given: Mapping[str, object]) -> object:
    arguments = {
        name: _call(parameter.annotation, given) if _is_group(parameter) else given[name]
        for name, parameter in inspect.signature(owner).parameters.items()
    }
    return owner(**arguments)


def _is_group(parameter: inspect.Parameter) -> bool:
    return dataclasses.is_dataclass(parameter.annotation)
