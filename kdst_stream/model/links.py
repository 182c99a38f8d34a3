"""The links of a design, and what may fail."""

from typing import Any, Literal, NamedTuple

from kdst_stream.model.encoding import json_keys, to_dict


@json_keys(only_if={"existing": "existing"})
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
        return to_dict(self)


class Failure(NamedTuple):
    """One thing that may fail. A group takes all its links and nodes with it."""

    kind: Literal["link", "group", "node"]
    id: str
