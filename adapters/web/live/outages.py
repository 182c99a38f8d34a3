"""When each outage began, and what the links were that edits brought.

Only the engine says what is down, drained or gone. But it has no clock, and it forgets a link that
is deleted, so the map notes both from the edits as they pass. These notes are only ever looked up,
for a part that the engine has as out. One that is missing loses a time or a line, never a state.
"""

import copy
import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple, Self

from kdst_stream.model.columns import Groups
from kdst_stream.model.edits import Edit
from kdst_stream.model.network import Network
from kdst_stream.model.types import Condition

BEFORE_START = -math.inf  # any other time is in seconds since 1970
MOST_NOTES = 20_000  # that a table is sure to keep


class OutageInterval(NamedTuple):
    state: Condition
    since: float


class Arrival(NamedTuple):
    source: str
    target: str
    time: float


class OutageLog:
    """Each table is by id, with the newest last."""

    def __init__(self, network: Network, down: Collection[str]) -> None:
        """`down` has links that the network lacks, and may map each to its two ends."""
        left_out = network.down
        self.links = _at_start([*down, *(left_out.links if left_out else ())], "down")
        self.links |= _at_start(network.drained_links, "drained")
        self.nodes = _at_start(left_out.nodes if left_out else (), "down")
        self.nodes |= _at_start(network.drained_nodes, "drained")
        ends = down.items() if isinstance(down, Mapping) else ()
        self.arrivals = {link: Arrival(one, other, BEFORE_START) for link, (one, other) in ends}
        self.groups: dict[str, Groups] = {}  # of links, where an edit gave them
        self.deleted_nodes: dict[str, float] = {}  # even once back, as their links may not be
        self._most = MOST_NOTES + len(self.links) + len(self.nodes)

    def note(self, edits: Iterable[Edit], time: float) -> None:
        for edit in edits:
            if edit.op == "remove_link":
                self._enter(self.links, edit.id, "down", time)
            elif edit.op == "set_link_state":
                self._enter(self.links, edit.id, edit.state, time)
            elif edit.op == "set_node_state":
                self._enter(self.nodes, edit.id, edit.state, time)
            elif edit.op == "remove_node":
                self._enter(self.nodes, edit.id, "down", time)
                self._put(self.deleted_nodes, edit.id, self.nodes.pop(edit.id).since)
            elif edit.op == "add_link":
                self.links.pop(edit.id, None)
                self._put(self.arrivals, edit.id, Arrival(edit.source, edit.target, time))
                self._put(self.groups, edit.id, edit.risk_groups or ())
            elif edit.op == "set_risk_groups":
                self._put(self.groups, edit.id, edit.risk_groups)

    def copy(self) -> Self:
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(table) for name, table in vars(self).items()})
        return twin

    def failure_of(self, link: str, ends: Iterable[str]) -> float:
        """When it failed itself, or else when it first lost an end."""
        own = self.links.get(link)
        if own and own.state == "down":
            return own.since
        came = self.arrivals[link].time if link in self.arrivals else BEFORE_START
        losses = [self.deleted_nodes[end] for end in ends if end in self.deleted_nodes]
        losses += [at for state, at in filter(None, map(self.nodes.get, ends)) if state == "down"]
        return min((time for time in losses if time >= came), default=came)

    def _enter(
        self, table: dict[str, OutageInterval], id: str, state: Condition, time: float
    ) -> None:
        """A monitor may say the same thing again, and what is down may then be deleted."""
        if state == "up":
            table.pop(id, None)
        elif id not in table or table[id].state != state:
            self._put(table, id, OutageInterval(state, time))

    def _put(self, table: dict[str, Any], id: str, note: object) -> None:
        """Memory stays flat under endless edits."""
        table.pop(id, None)
        table[id] = note
        if len(table) > 2 * self._most:
            for old in list(table)[: self._most]:
                del table[old]


def began(table: Mapping[str, OutageInterval], id: str) -> float:
    return table[id].since if id in table else BEFORE_START


def _at_start(ids: Iterable[str], state: Condition) -> dict[str, OutageInterval]:
    return dict.fromkeys(ids, OutageInterval(state, BEFORE_START))
