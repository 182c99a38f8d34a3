"""The links of a design, and what may fail."""

from typing import Any, Literal, NamedTuple


class Link(NamedTuple):
    """A link that a design buys, in the direction in which it is used."""

    id: str
    source: str
    target: str
    cost: float
    round: int

    @property
    def key(self) -> tuple[str, str, str]:
        """Its identity in a design, which may buy both directions of an undirected link."""
        return self.id, self.source, self.target

    @property
    def existing(self) -> bool:
        """Whether it is built already, and so costs nothing."""
        return isinstance(self, ExistingLink)

    def to_dict(self) -> dict[str, Any]:
        entry = self._asdict() | {"cost": plain(self.cost)}
        return entry | {"existing": True} if self.existing else entry


class ExistingLink(Link):
    """A class and not a sixth field, since programs unpack the five."""

    __slots__ = ()


class Failure(NamedTuple):
    kind: Literal["link", "group", "node"]
    id: str


def plain(number: float | None) -> float | None:
    """A whole number as an int, so that a cost of 12 is written 12 and not 12.0."""
    return int(number) if number is not None and number % 1 == 0 and number < 2**53 else number
