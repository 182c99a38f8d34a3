"""The edits that wait while routers have yet to confirm a change.

Only those wait that would move a path which works: a drain, or what makes a link one to avoid.
Any other is made at once, with the trees frozen, so that it can only revive what is dead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kdst_stream.ingest.monitoring import part_of
from kdst_stream.model.design import Design
from kdst_stream.model.edits import Edit, SetLinkState, SetNodeState
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


class Deferred:
    def __init__(self, terms: Terms) -> None:
        self._keys = {rule.key for rule in terms.rules}
        self._edits: dict[tuple[str, str], dict[str, Edit]] = {}  # by part, and by what they set

    def __bool__(self) -> bool:
        return bool(self._edits)

    def sifted(self, edits: Sequence[Edit]) -> Iterator[Edit]:
        """Those that cannot wait. What is new carries nothing, so nothing about it need."""
        new = set()
        for edit in edits:
            part = part_of(edit), getattr(edit, "id", "")
            what = "" if edit.op.endswith("_state") else getattr(edit, "name", None)
            if edit.op.startswith(("add", "remove")):
                new.add(part)
                self._edits.pop(part, None)
            if part not in new and (what == "" or what in self._keys):
                self._edits.setdefault(part, {})[what or ""] = edit
            else:
                yield edit

    def take(self) -> list[Edit]:
        waiting, self._edits = self._edits, {}
        return [edit for edits in waiting.values() for edit in edits.values()]

    def undrained(self, problem: Problem, installed: Design) -> Problem:
        """For a start in mid-change: the drains of what the routers use come later."""
        network, in_use = problem.network, set(installed.drained_in_use)
        links = network.drained_links & {link.id for link in installed.links} - in_use
        nodes = (
            network.drained_nodes & {x for link in installed.links for x in link.key[1:]} - in_use
        )
        drains: list[Edit] = [SetLinkState(id=id, state="drained") for id in links]
        drains += (SetNodeState(id=id, state="drained") for id in nodes)
        list(self.sifted(drains))
        left = network.drained_links - links, network.drained_nodes - nodes
        return replace(
            problem, network=replace(network, drained_links=left[0], drained_nodes=left[1])
        )
