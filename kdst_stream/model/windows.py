"""Planned work: a window drains some links and nodes for a while, in every design."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple, Self

from kdst_stream.model.encoding import iso, json_keys, to_dict
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.options import option

LEAD = 600.0
_LONGEST_LEAD = 366 * 86_400
_LONGEST_NAME = 200
_YEARS = range(1970, 9000)


@json_keys(omitted=["risk_groups", "losses"], renamed={"start": "from", "end": "until"})
@dataclass(frozen=True)
class Window:
    """Its parts are drained from `lead` seconds before `start` until `end`. Times are in UTC."""

    name: str
    start: datetime
    end: datetime
    lead: float = LEAD
    links: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    risk_groups: tuple[str, ...] = ()  # the links' properties in which those are looked up
    state: Literal["planned", "draining", "open", "ended"] = "planned"  # when it was read
    losses: Sequence["PathLoss"] = field(default=(), repr=False, compare=False)  # when added

    @classmethod
    def of(cls, name: object, start: object, end: object, lead: object, **parts: Any) -> Self:
        """A window from what a user gave. `parts` are links, nodes, groups and risk_groups."""
        if not isinstance(name, str) or not 0 < len(name.strip()) <= len(name) <= _LONGEST_NAME:
            raise InputError(f"a window's name must be text of 1 to {_LONGEST_NAME} characters")
        first, last = moment(start, "start"), moment(end, "end")
        if last <= first:
            raise InputError(
                f"a window must end after it starts: {option('end', iso(last))} is not after "
                f"{option('start', iso(first))}"
            )
        if not isinstance(lead, int | float) or not 0 <= lead <= _LONGEST_LEAD:
            raise InputError(
                f"{option('lead')} must be from 0 to {_LONGEST_LEAD:,} seconds, not {lead!r}"
            )
        named: dict[str, Any] = {kind: _ids(ids) for kind, ids in parts.items()}
        window = cls(name, first, last, float(lead), **named)
        if not (window.links or window.nodes or window.groups):
            raise InputError(
                "a window needs something to drain: give "
                f"{option('links')}, {option('nodes')} or {option('groups')}"
            )
        return window

    @property
    def drains_from(self) -> datetime:
        return self.start - timedelta(seconds=self.lead)

    def drains_at(self, time: datetime) -> bool:
        return self.drains_from <= time < self.end

    def overlaps(self, other: "Window") -> bool:
        """The lead counts, since designs need it to move from one window's parts to another's."""
        return self.drains_from < other.end and other.drains_from < self.end

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class PathLoss(NamedTuple):
    """What a new window would take from a terminal, at the worst moment."""

    design: str
    terminal: str
    before: int  # the paths that the network would give it then, without the window
    paths: int  # and with it
    time: datetime
    windows: tuple[str, ...]  # the others that have a part in this
    exposed: bool = (
        False  # whether one failure could then take both its paths, and could not before
    )
    late: bool = False

    @property
    def needs_force(self) -> bool:
        return not self.paths or self.exposed or self.late

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class CutOff(KdstError):
    """A window was not stored, since it would leave a terminal cut off, exposed or late."""

    def __init__(self, message: str, window: Window) -> None:
        super().__init__(message)
        self.window = window  # with its `losses`


def moment(value: object, keyword: str) -> datetime:
    """A time in UTC, from ISO 8601 or a datetime. One without a zone could be any of many.

    >>> iso(moment("2027-03-01 02:00+01:00", "start"))
    '2027-03-01T01:00:00Z'
    """
    flag = option(keyword)
    example = "as in 2027-03-01T02:00+01:00 or 2027-03-01T01:00Z"
    try:
        time = value if isinstance(value, datetime) else _parsed(str(value))
    except ValueError:
        raise InputError(f"{flag} takes a time, {example}, not {str(value)[:60]!r}") from None
    if time.utcoffset() is None:
        raise InputError(f"{flag} {value} has no time zone; add one, {example}")
    if time.year not in _YEARS:
        raise InputError(f"{flag} {value} is not in the years {_YEARS[0]} to {_YEARS[-1]}")
    return time.astimezone(UTC)


def _parsed(text: str) -> datetime:
    """Carriers' notices write UTC or GMT for Z."""
    text = text.strip().upper()
    if text.endswith(("UTC", "GMT")):
        text = text[:-3].rstrip() + "Z"
    return datetime.fromisoformat(text)


def _ids(ids: object) -> tuple[str, ...]:
    several = isinstance(ids, Iterable) and not isinstance(ids, str)
    listed: Any = ids if several else [] if ids is None else [ids]
    return tuple(dict.fromkeys(map(str, listed)))
