"""The links of a design, and what may fail."""

from typing import Any, Literal, NamedTuple


class Link(NamedTuple):
    """A link that a design buys, in the direction in which it is used."""

    id: str
    source: str
    target: str
    cost: float
    round: int
    existing: bool = False  # built already, and so it costs nothing

    @property
    def key(self) -> tuple[str, str, str]:
        """Its identity in a design, which may buy both directions of an undirected link."""
        return self.id, self.source, self.target

    def to_dict(self) -> dict[str, Any]:
        """Only a link that is built already says so."""
        entry = self._asdict() | {"cost": plain(self.cost)}
        if not self.existing:
            del entry["existing"]
        return entry


class Failure(NamedTuple):
    kind: Literal["link", "group", "node"]
    id: str


def plain(number: float | None) -> float | None:
    """A whole number as an int, so that a cost of 12 is written 12 and not 12.0."""
    return int(number) if number is not None and number % 1 == 0 and number < 2**53 else number
