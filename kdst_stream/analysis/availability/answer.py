"""What `availability` returns."""

from typing import Any, NamedTuple

from kdst_stream.model.encoding import to_dict


class Downtime(NamedTuple):
    """`low` and `high` bound the share of the time in which a terminal is cut off."""

    terminal: str
    low: float
    high: float
    minutes_a_year: float  # by `high`


class Culprit(NamedTuple):
    """A link, a node or a group, and the downtime that would go if it never failed."""

    id: str
    unavailability: float  # its own
    minutes_a_year: float  # of all terminals together


class Availability(NamedTuple):
    """Each list has the worst first."""

    terminals: list[Downtime]
    terminal_count: int
    loose_count: int  # terminals whose `high` is more than 1% above their `low`
    links: list[Culprit]
    nodes: list[Culprit]
    groups: list[Culprit]
    assumptions: list[str]  # as sentences

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)
