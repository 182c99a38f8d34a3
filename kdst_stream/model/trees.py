"""The two fixed trees of a design, where they fall short, and the moves that change them."""

from typing import Any, NamedTuple

from kdst_stream.model.links import Failure, Link, plain
from kdst_stream.model.types import Colour


class TreePair(NamedTuple):
    """For each colour, the link by which each node that it serves is fed."""

    red: tuple[Link, ...]
    blue: tuple[Link, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: [link.to_dict() for link in tree] for name, tree in self._asdict().items()}


class Conflict(NamedTuple):
    """A terminal whose two fixed paths share what they need not, or are not both in time."""

    terminal: str
    shared: tuple[Failure, ...]
    delay: float | None  # of the slower path, if that is over the limit

    def to_dict(self) -> dict[str, Any]:
        shared = [failure._asdict() for failure in self.shared]
        return {"terminal": self.terminal, "shared": shared, "delay": plain(self.delay)}


class Move(NamedTuple):
    """A node's new upstream in one tree. With no link, it leaves that tree."""

    node: str
    colour: Colour
    link: str | None
    source: str | None

    def to_dict(self) -> dict[str, Any]:
        return {"node": self.node, "colour": self.colour, "link": self.link, "from": self.source}
