"""Options that several commands share, declared once as the fields of a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter as its fields, and hand the command the dataclass.

    Fields of one name in two groups are one option, as the first group declares it.
    """
    groups: dict[str, type] = {}
    flat: dict[str, inspect.Parameter] = {}
    own = inspect.signature(command).parameters
    for parameter in own.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = group = parameter.annotation
            for field in inspect.signature(group).parameters.values():
                flat.setdefault(field.name, field)
        else:
            flat[parameter.name] = parameter

    @functools.wraps(command)
    def run(**given: Any) -> None:
        arguments = {name: given[name] for name in own if name not in groups}
        for name, group in groups.items():
            fields = inspect.signature(group).parameters
            arguments[name] = group(**{field: given[field] for field in fields})
        command(**arguments)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat.values()])
    run.__dict__["__signature__"] = signature
    run.__annotations__ = {p.name: p.annotation for p in flat.values()}
    return run
