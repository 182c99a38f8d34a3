"""Links that have just come back, which improvement may not buy until they have stayed up."""

from collections import OrderedDict
from collections.abc import Callable, Iterable

from kdst_stream.model.edits import (
    AddLink,
    Edit,
    RemoveLink,
    RemoveNode,
    SetLinkState,
    SetNodeState,
)

_REMEMBERED = 100_000  # removals; most deleted links never return


class HoldDown:
    """A new link is not held. One is if it was gone, down or drained, or a node at its end was."""

    def __init__(
        self,
        seconds: float,
        links: Iterable[str] = (),
        nodes: Iterable[str] = (),
        links_at: Callable[[str], Iterable[str]] = lambda node: (),
    ) -> None:
        """`links` and `nodes` are down or drained at the start."""
        self._seconds, self._links_at = seconds, links_at
        self._idle_links, self._idle_nodes = set(links), set(nodes)  # there, but not up
        self._removed_links: OrderedDict[str, None] = OrderedDict()
        self._removed_nodes: OrderedDict[str, None] = OrderedDict()
        self._until: OrderedDict[str, float] = OrderedDict()  # by link, soonest first

    def notice(self, edits: Iterable[Edit], now: float) -> None:
        """Call it once the edits are made."""
        for edit in edits if self._seconds else ():
            for link in self._brought_back(edit):
                self._until[link] = now + self._seconds
                self._until.move_to_end(link)

    def release(self, now: float) -> bool:
        """Let go of the links whose time has come. Returns whether there were any."""
        before = len(self._until)
        while self._until and next(iter(self._until.values())) <= now:
            self._until.popitem(last=False)
        return len(self._until) < before

    @property
    def held(self) -> frozenset[str]:
        return frozenset(self._until)

    def _brought_back(self, edit: Edit) -> Iterable[str]:
        match edit:
            case RemoveLink():
                self._idle_links.discard(edit.id)
                _remember(self._removed_links, edit.id)
            case RemoveNode():
                self._idle_nodes.discard(edit.id)
                _remember(self._removed_nodes, edit.id)
            case AddLink() if self._has_failed(edit):
                return [edit.id]
            case SetLinkState() if _returns(edit, self._idle_links):
                return [edit.id]
            case SetNodeState() if _returns(edit, self._idle_nodes):
                return self._links_at(edit.id)
        return ()

    def _has_failed(self, link: AddLink) -> bool:
        if link.id in self._idle_links:  # Neo4j shows a link that is down as one that is gone
            self._idle_links.remove(link.id)
            return True
        ends_failed = link.source in self._removed_nodes or link.target in self._removed_nodes
        return ends_failed or link.id in self._removed_links


def _returns(edit: SetLinkState | SetNodeState, idle: set[str]) -> bool:
    """Note the new state. To set up what is up already is no return."""
    was_idle = edit.id in idle
    (idle.discard if edit.state == "up" else idle.add)(edit.id)
    return was_idle and edit.state == "up"


def _remember(removals: OrderedDict[str, None], id: str) -> None:
    removals[id] = None
    if len(removals) > _REMEMBERED:
        removals.popitem(last=False)
