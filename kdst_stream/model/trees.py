"""The two fixed trees of a design, where they fall short, and the moves that change them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

from kdst_stream.model.encoding import json_keys, plain, to_dict
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.options import option
from kdst_stream.model.types import Colour
from kdst_stream.model.words import is_blank

COLOURS: tuple[Colour, Colour] = get_args(Colour)
MOST_PATHS = len(COLOURS)


class TreePair(NamedTuple):
    """For each colour, the link by which each node that it serves is fed."""

    red: tuple[Link, ...]
    blue: tuple[Link, ...]

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class Conflict(NamedTuple):
    """A terminal whose two fixed paths share what they need not, or are not both in time."""

    terminal: str
    shared: tuple[Failure, ...]
    delay: float | None  # of the slower path, if that is over the limit

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


@json_keys(renamed={"source": "from"})
class Move(NamedTuple):
    """A node's new upstream in one tree. With no link, it leaves that tree."""

    node: str
    colour: Colour
    link: str | None
    source: str | None

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class Port(NamedTuple):
    """A router's end of a link."""

    link: str
    port: str | None  # None where the data names none


@json_keys(renamed={"upstream": "in"})
class Route(NamedTuple):
    """All that one router does with one colour. With nothing in or out, it has no such route."""

    colour: Colour
    node: str
    label: str | int | None
    upstream: Port | None  # None at a root
    out: Sequence[Port]
    deliver: bool

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class Routes(NamedTuple):
    """Of one revision of a design."""

    design: str
    revision: int
    routes: Sequence[Route]

    def to_list(self) -> list[dict[str, Any]]:
        """Each as JSON, with the design and the revision."""
        whose = {"design": self.design, "revision": self.revision}
        return [whose | to_dict(route) for route in self.routes]


class Interruption(NamedTuple):
    """A terminal of which a failure took a path, until the first step of the repair."""

    terminal: str
    legs: int  # that still work


def port_text(cell: object) -> str | None:
    """
    >>> port_text("et-1"), port_text(3.0), port_text("")
    ('et-1', '3', None)
    """
    return None if is_blank(cell) else str(plain(cell) if isinstance(cell, float) else cell)


def only_two_paths() -> str:
    """How a message starts that refuses more."""
    return f"{option('trees', True)} gives a terminal two paths, a red and a blue one"
