"""The two fixed trees of a design, where they fall short, and the moves that change them."""

from typing import Any, NamedTuple, get_args

from kdst_stream.model.encoding import json_keys, to_dict
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.options import option
from kdst_stream.model.types import Colour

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


def only_two_paths() -> str:
    """How a message starts that refuses more."""
    return f"{option('trees', True)} gives a terminal two paths, a red and a blue one"
