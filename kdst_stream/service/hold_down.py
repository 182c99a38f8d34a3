"""Links that have just come back, which improvement may not buy until they have stayed up."""

from collections import OrderedDict
from collections.abc import Iterable

from kdst_stream.model.edits import AddLink, Edit, RemoveLink, RemoveNode

_REMEMBERED = 100_000  # failures; most deleted links never return


class HoldDown:
    """A new link is not held. One is if it failed before, or if a node at its end did."""

    def __init__(self, seconds: float, down: Iterable[str] = ()) -> None:
        self._seconds = seconds
        self._failed_links = OrderedDict.fromkeys(down)
        self._failed_nodes: OrderedDict[str, None] = OrderedDict()
        self._until: OrderedDict[str, float] = OrderedDict()  # by link, soonest first

    def notice(self, edits: Iterable[Edit], now: float) -> None:
        for edit in edits if self._seconds else ():
            if isinstance(edit, RemoveLink):
                _remember(self._failed_links, edit.id)
            elif isinstance(edit, RemoveNode):
                _remember(self._failed_nodes, edit.id)
            elif isinstance(edit, AddLink) and self._has_failed(edit):
                self._until[edit.id] = now + self._seconds
                self._until.move_to_end(edit.id)

    def release(self, now: float) -> bool:
        """Let go of the links whose time has come. Returns whether there were any."""
        before = len(self._until)
        while self._until and next(iter(self._until.values())) <= now:
            self._until.popitem(last=False)
        return len(self._until) < before

    @property
    def held(self) -> frozenset[str]:
        return frozenset(self._until)

    def _has_failed(self, link: AddLink) -> bool:
        ends_failed = link.source in self._failed_nodes or link.target in self._failed_nodes
        return ends_failed or link.id in self._failed_links


def _remember(failures: OrderedDict[str, None], id: str) -> None:
    failures[id] = None
    if len(failures) > _REMEMBERED:
        failures.popitem(last=False)
