"""Whether a link or a node is up, down or drained, by the columns that say so.

A table may have several, as `admin_status` beside `failed`, and the worst counts. Each cell is
judged by its own column's name alone, so a watcher that reads one link again gets what a reading of
the whole network would.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from kdst_stream.ingest.meanings import words_in
from kdst_stream.model.options import option
from kdst_stream.model.types import Condition
from kdst_stream.model.words import condition, is_blank, truth

State: TypeAlias = Condition | Literal["unknown"]

_BEST_FIRST: tuple[State, ...] = "up", "drained", "unknown", "down"
_STATUS = {"status", "lifecycle", "statut", "zustand", "health"}
_STATE = {"state", "estado", "état", "etat", "stato"}
# Words that may stand beside "state". With only those of a place, it may be a province.
_OF_A_PLACE = {"a", "b", "z", "local", "remote", "end", "node", "site", "device", "name", "code"}
_OF_A_PART = _OF_A_PLACE | {
    "is", "link", "oper", "operational", "operating", "admin", "administrative", "current", "port",
    "interface", "if", "circuit", "service", "cable", "fibre", "fiber", "line", "te", "value",
    "has", "flag", "op", "ops", "provisioning", "asset", "network", "segment", "span", "route",
    "edge", "trunk", "connection", "physical", "deployment", "construction", "build",
}  # fmt: skip
# The names that ask a question, and the state that a yes gives.
_YES_MEANS: dict[str, Condition] = {
    **dict.fromkeys(["up", "active", "enabled", "operational", "inservice", "online"], "up"),
    **dict.fromkeys(["working", "available", "healthy", "usable", "ok", "live", "alive"], "up"),
    **dict.fromkeys(["down", "failed", "faulty", "fault", "broken", "disabled", "offline"], "down"),
    **dict.fromkeys(["inactive", "unavailable", "outofservice", "notinservice", "outage"], "down"),
    **dict.fromkeys(["decommissioned", "retired", "ceased", "deleted", "shutdown", "cut"], "down"),
    **dict.fromkeys(["maintenance", "undermaintenance", "inmaintenance"], "down"),
    **dict.fromkeys(["maintenancemode", "maint", "inrepair", "underrepair", "failure"], "down"),
    **dict.fromkeys(["abandoned", "disused", "decom", "decomm", "removed", "dead", "oos"], "down"),
    **dict.fromkeys(["outoforder", "damaged", "disconnected", "excluded", "donotuse"], "down"),
    **dict.fromkeys(["drained", "draining"], "drained"),
}
# `available` may count free fibres, and `outage` minutes. A count says nothing of the state.
_MAY_COUNT = {"available", "working", "usable", "maintenance", "outage", "cut", "fault", "failure"}
_TROUBLES = {"maintenance", "maintenancemode", "maint", "outage", "fault", "failure"}
_SWITCH = {  # an outage that is active is no link that is
    **dict.fromkeys(["on", "active", "enabled", "open", "ongoing", "in progress"], True),
    **dict.fromkeys(["off", "inactive", "disabled", "none", "closed", "cleared"], False),
}
_COUNT = re.compile(r"\d[\d.,]*")


class StateColumn(NamedTuple):
    """
    >>> status, failed = StateColumn.named("Status"), StateColumn.named("is_failed")
    >>> status.read("Decommissioned"), status.read("planned"), failed.read(True), failed.read("")
    ('down', 'unknown', 'down', 'up')
    """

    name: str
    yes: Condition = "up"  # what a yes in it means
    is_sure: bool = True  # if not, it may hold something else, and only words for states count

    @classmethod
    def named(cls, name: str) -> "StateColumn":
        """One that is known to hold states."""
        return cls(name, _YES_MEANS.get(_adjective(name), "up"))

    def read(self, cell: object) -> State:
        """A list has a cell for each part of a link."""
        if isinstance(cell, list | tuple):
            return worst(map(self.read, cell))
        if is_blank(cell):
            return "up"
        word, question = str(cell).strip().lower(), _adjective(self.name)
        said = _SWITCH.get(word, truth(cell)) if question in _TROUBLES else truth(cell)
        if self.yes != "up" and said is not None:
            return self.yes if said else "up"
        if question in _MAY_COUNT and said is None and _COUNT.fullmatch(word):
            return "up"
        if not self.is_sure and len(word) < 3 and word != "up":
            return "up"  # a count, or a code such as NO for a province
        return condition(cell) or ("unknown" if self.is_sure else "up")

    def written(self, state: Condition) -> bool | str:
        """The cell that says this: yes or no where the name is a question, and else the word."""
        if _adjective(self.name) not in _YES_MEANS:
            return state
        if state == self.yes:
            return True
        no: Condition = "down" if self.yes == "up" else "up"
        return False if state == no else state


@lru_cache(4096)
def state_column(name: str, of_links: bool) -> StateColumn | None:
    """None unless the name speaks of states. A node's `state` is as likely to be Texas."""
    words = set(words_in(name))
    if _adjective(name) in _YES_MEANS:
        return StateColumn.named(name)
    if "condition" in words and words - {"condition"} <= _OF_A_PART:  # it may be fair or poor
        return StateColumn(name, is_sure=False)
    if words.isdisjoint(_STATUS | _STATE):
        return None
    is_of_the_part = words <= _STATUS | _STATE | _OF_A_PART  # `billing_status` is not
    is_a_links_state = of_links and words - {"name"} <= _STATE  # a link lies in no one province
    may_be_a_province = words <= _STATE | _OF_A_PLACE and not is_a_links_state
    return StateColumn(name, is_sure=is_of_the_part and not may_be_a_province)


def worst(states: Iterable[State]) -> State:
    return max(states, key=_BEST_FIRST.index, default="up")


def neither(name: str, unknown: Sequence[str], down: Sequence[str] = ()) -> str:
    """Of the words in a column that are no known state. `down` are its words for that."""
    using = option("ignore", name) + (f" {avoiding(name, down)}" if down else "")
    return (
        f"the {name} {unknown[0][:40]!r} says neither up nor down; keep off it with "
        f"{avoiding(name, unknown)}, use it with {using}, "
        f"or read no states with {option('columns', {'up': ''})}"
    )


def avoiding(name: str, values: Sequence[str]) -> str:
    """The option that keeps a design off the first few of these values of a column."""
    return option("avoid", [f"{name}={value}" for value in values[:5]])


@lru_cache(4096)
def _adjective(name: str) -> str:
    """The question that a column answers: `admin_down` and `isDown` ask `down`."""
    words = words_in(name)
    if (whole := "".join(word for word in words if word != "is")) in _YES_MEANS:
        return whole
    return "".join(word for word in words if word not in _OF_A_PART | _STATUS | _STATE)
