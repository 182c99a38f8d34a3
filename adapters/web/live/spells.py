"""Which links and nodes are not up, and since when."""

from typing import Literal, NamedTuple

from kdst_stream.model.types import Condition

MOST_GONE = 1000  # links, and as many nodes; those that went earlier are forgotten


class Spell(NamedTuple):
    state: Literal["gone", "down", "drained"]  # what is gone has left the engine's network
    since: float | None  # in seconds since 1970, or None if before the start


class Spells(dict[str, Spell]):
    """Of links, or of nodes. The oldest is first."""

    def enter(self, id: str, state: Condition | Literal["gone"], time: float | None) -> None:
        """To a reader, what was down and is now gone has been out all the while."""
        old = self.get(id)
        if state == "up":
            self.pop(id, None)
        elif old and (old.state == "drained") == (state == "drained"):
            self[id] = Spell(state, old.since)
        else:
            self.pop(id, None)
            self[id] = Spell(state, time)

    def having(self, *states: str) -> dict[str, float | None]:
        return {id: since for id, (state, since) in self.items() if state in states}

    def forget_oldest(self) -> set[str]:
        """What is only down stays, since an edit that brings it back does not say what it is."""
        forgotten = set(list(self.having("gone"))[:-MOST_GONE])
        for id in forgotten:
            del self[id]
        return forgotten


class Standing(NamedTuple):
    links: Spells
    nodes: Spells
