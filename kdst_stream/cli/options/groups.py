"""Flags that several commands share are declared once, as a group.

Typer knows only flat lists of parameters. `with_groups` shows it the flags of a command's groups,
and hands the command each group whole. A group is a dataclass of flags that only the command line
has, or else `Flags`, which are made from the API's own options.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import UnionType
from typing import Annotated, Any, ClassVar, get_args, get_origin

import typer

from kdst_stream.api.keywords import Names
from kdst_stream.cli.flags import as_flag
from kdst_stream.cli.printing.console import note
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import Option

_ESCAPES = {r"\n": "\n", r"\t": "\t"}  # which are hard to type


class Flags(dict[str, Any]):
    """A flag for each of some options. An instance has those that were given, as keywords."""

    _options: ClassVar[Sequence[Option]]
    __signature__: ClassVar[inspect.Signature]

    def __init_subclass__(cls, options: Iterable[Option], panel: str, lasting: bool = False):
        """Options that are `lasting` stay with a design, so there is a way to turn each off."""
        cls._options = list(options)
        cls.__signature__ = inspect.Signature([_flag(x, panel, lasting) for x in cls._options])

    def __init__(self, **typed: Any) -> None:
        given = (option for option in self._options if typed.get(option.name) is not None)
        super().__init__({option.name: _value(option, typed[option.name]) for option in given})


def _flag(option: Option, panel: str, lasting: bool) -> inspect.Parameter:
    """How an option is typed follows from its type."""
    name, kind, default, about = option
    flag, help, parser = as_flag(name, None), about.help, None
    metavar = about.value or "|".join(get_args(kind)) or None  # or else it has choices, or no value
    if about.value == "SPEC":
        kind, help = str, f"{help} Put commas between them, or give @FILE with one a line."
    elif get_origin(kind) in (tuple, Sequence, Mapping):
        kind, help = list[str], f"{help} May be repeated."
    elif isinstance(kind, UnionType):  # such as 0.9995 or 99.95%, which the API reads itself
        kind = str
    elif kind is bool and (lasting or name == "undirected"):
        flag += f"/{as_flag(name, False)}"
    elif kind is float and lasting:
        parser = _number_or_off
    declared = typer.Option(flag, help=help, metavar=metavar, parser=parser, rich_help_panel=panel)
    annotation = Annotated[kind if default is not None else kind | None, declared]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _number_or_off(text: object) -> float | str:
    return "" if text == "" else float(str(text))


def _value(option: Option, typed: Any) -> object:
    """From what was typed to what the keyword takes."""
    # Empty text leaves the terminals to the data, but a design cannot do without a root.
    if option.about.value == "SPEC" and (typed or option.name == "roots"):
        return Names(typed, note)
    if get_origin(option.kind) is Mapping and typed:
        for text in typed:
            if "=" not in text:
                flag = as_flag(option.name, None)
                raise InputError(f"{flag} takes {option.about.value}, not {text!r}")
        return dict(text.split("=", 1) for text in typed)
    return _ESCAPES.get(typed, typed) if option.name == "group_separator" else typed


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """A group may hold groups. Flags of one name are one, as the first group declares it."""
    flat: dict[str, inspect.Parameter] = {}
    for flag in _flags(command):
        flat.setdefault(flag.name, flag.replace(kind=flag.KEYWORD_ONLY))

    @functools.wraps(command)
    def run(**given: Any) -> None:
        _call(command, given)

    run.__dict__["__signature__"] = inspect.Signature(list(flat.values()))
    run.__annotations__ = {name: flag.annotation for name, flag in flat.items()}
    return run


def _flags(owner: Callable[..., object]) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(owner).parameters.values():
        yield from _flags(parameter.annotation) if _is_group(parameter) else [parameter]


def _call(owner: Callable[..., object], given: Mapping[str, object]) -> object:
    arguments = {
        name: _call(parameter.annotation, given) if _is_group(parameter) else given[name]
        for name, parameter in inspect.signature(owner).parameters.items()
    }
    return owner(**arguments)


def _is_group(parameter: inspect.Parameter) -> bool:
    kind = parameter.annotation
    return dataclasses.is_dataclass(kind) or kind in Flags.__subclasses__()
