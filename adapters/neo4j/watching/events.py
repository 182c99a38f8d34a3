"""Edits as people would tell them.

An engine is not shown what is down, so to it a failure is a removal, and a node that fails is the
removal of its links. A history and a map should say what happened.
"""

from collections.abc import Sequence

from kdst_stream.adapters.neo4j.reading.selection import Change, Selection
from kdst_stream.model.edits import Edit, SetLinkState, SetNodeState


class Events:
    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._down = {id for id in selection.nodes if not selection.is_up(id)}

    def of(self, change: Change, edits: Sequence[Edit]) -> list[Edit]:
        """Call it for every change, with the edits that one design makes of it."""
        selection, before = self._selection, self._down
        now = {id for id in change.nodes if id in selection.nodes and not selection.is_up(id)}
        self._down = before - change.nodes.keys() | now
        fallen, risen = now - before, (before - self._down) & selection.nodes.keys()
        events: list[Edit] = [SetNodeState(id=id, state="down") for id in sorted(fallen)]
        events += (SetNodeState(id=id, state="up") for id in sorted(risen))
        for edit in edits:
            if edit.op == "remove_link" and edit.id in selection.down:
                if fallen.isdisjoint(selection.down[edit.id]):
                    events.append(SetLinkState(id=edit.id, state="down"))
            elif not (edit.op == "remove_node" and edit.id in fallen):
                events.append(edit)
        return events if edits else []
