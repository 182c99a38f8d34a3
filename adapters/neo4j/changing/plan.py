"""How the selected graph differs from a file, in all that the file speaks of. The rest is kept.

Nodes and links are matched by id, and what matches is altered in place, so that it keeps the
properties and relationships that others have given it. A relationship cannot be moved: a link with
other ends is deleted and made again, and its properties are carried over. The plan is complete
before anything is written, so an import that would do harm can be refused whole.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from kdst_stream.adapters.neo4j.changing.wanted import Columns, Properties, Wanted
from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.reading.cells import MERGED
from kdst_stream.ingest.states import StateColumn, state_column
from kdst_stream.model.columns import folded, groups_of
from kdst_stream.model.windows import Window
from kdst_stream.model.words import condition, counted, is_blank, some, truth

Row: TypeAlias = dict[str, Any]  # an element, what it must still be, and properties to set


class PartChanges:
    """Of the nodes, or of the links."""

    def __init__(
        self, size: int, columns: Columns, roles: Collection[str], state: str, groups: set[str]
    ) -> None:
        """`state` is the property with that role, and `groups` are those that windows look in."""
        self.missing = dict.fromkeys(range(size))  # positions in the file
        self.altered: list[Row] = []
        self.gone: list[Row] = []
        self.lost: set[str] = set()  # ids that will mean nothing, or something else
        self.kept: Counter[str] = Counter()  # the properties that the file does not speak of
        self.dropped: set[str] = set()  # those of what is gone
        self.revived = 0  # down or drained in the graph, and up in the file
        self.groups_before: dict[str, set[str]] = {name: set() for name in groups}
        self.groups_after = {
            name: {group for cell in columns.get(name, ()) for group in _groups(cell)}
            for name in groups
        }
        self._state, self._roles = state, roles
        self._has_states = state in columns
        self._spoken_of = {folded(name) for name in columns if name not in roles}
        self._is_respelt = cache(lambda name: folded(name) in self._spoken_of)

    def match(self, position: int, row: Row, old: Properties, said: Properties) -> None:
        del self.missing[position]
        _add_groups(self.groups_before, old)
        changes = {name: new for name, new in said.items() if not _alike(old.get(name), new)}
        if unsaid := old.keys() - said.keys():
            changes |= dict.fromkeys(unsaid - self.keep(old, said).keys())
        if not changes:
            return
        if self._has_states and _condition(said[self._state]) == "up":
            self.revived += any(_is_out(name, old.get(name), self._state) for name in changes)
        if self._state in changes:
            was, now = _condition(old.get(self._state)), _condition(changes[self._state])
            if was == now and now is not None:
                del changes[self._state]
        if changes:
            self.altered.append(row | {"properties": changes})

    def keep(self, old: Properties, said: Properties) -> Properties:
        """The properties that stay as they are."""
        kept = {n: x for n, x in old.items() if n not in said and not self._is_outdated(n, x)}
        self.kept.update(kept.keys())
        _add_groups(self.groups_after, kept)
        return kept

    def delete(self, row: Row, old: Properties) -> None:
        self.gone.append(row)
        self.dropped.update(old)
        _add_groups(self.groups_before, old)

    def _is_outdated(self, name: str, value: object) -> bool:
        """Whether the file says this under another name.

        The worst of all states counts, so an old `status` must not outlive a new `up`.
        """
        if name in self._roles:
            return False
        is_old_state = self._has_states and _is_out(name, value, self._state)
        return is_old_state or name == MERGED or self._is_respelt(name)

    def to_dict(self) -> dict[str, Any]:
        return {
            "created": len(self.missing),
            "changed": len(self.altered),
            "deleted": len(self.gone),
            "brought_up": self.revived,
            "kept": sorted(self.kept),
        }


class ImportPlan:
    def __init__(
        self, client: Client, wanted: Wanted, guessed: bool, windows: Sequence[Window]
    ) -> None:
        """`guessed` if the file's terminals are only those that forward nothing."""
        self._client, self._wanted, names = client, wanted, client.mapping.properties
        self.windows, roles = windows, client.mapping.roles
        groups = {name for window in windows if window.groups for name in window.risk_groups}
        nodes, state = len(wanted.network.nodes), names.node_up or names.up
        self.nodes = PartChanges(nodes, wanted.of_nodes, roles(False), state, groups)
        self.links = PartChanges(len(wanted.ids), wanted.of_links, roles(True), names.up, groups)
        self.elements: dict[int, str] = {}  # of the file's nodes
        self.carried: dict[int, Properties] = {}  # for links that are made again, at other ends
        self._forwarding: set[str] = set()
        present = list(client.stream("import/present_nodes", where=client.mapping.where))
        for element, id, _ in present:
            if (node := wanted.network.node_index.get(id)) is not None:
                self.elements.setdefault(node, element)
        if present:
            self._compare_links({element: id for element, id, _ in present})
        unsaid = {names.terminal} if guessed and self._were_chosen(present) else set()
        self.terminals = int(np.count_nonzero(wanted.network.wants))  # once it is carried out
        for element, id, old in present:
            node, row = wanted.network.node_index.get(id, -1), {"element": element, "id": id}
            if self.elements.get(node) == element:
                said = {name: new for name, new in wanted.node(node).items() if name not in unsaid}
                self.nodes.match(node, row, old, said)
                marked = truth((old | said).get(names.terminal))
                self.terminals += bool(marked) - bool(wanted.network.wants[node])
            else:
                self.nodes.delete(row, old)
                if node < 0:
                    self.nodes.lost.add(id)
        self.attached = self._attached()  # by type, the other relationships of the nodes that go

    def lost_groups(self, properties: Sequence[str]) -> set[str]:
        """Those that have members now and will have none, in lower case."""
        parts = [(part, name) for part in (self.links, self.nodes) for name in properties]
        before = {group for part, name in parts for group in part.groups_before.get(name, ())}
        return before.difference(*(part.groups_after.get(name, ()) for part, name in parts))

    def to_dict(self) -> dict[str, Any]:
        others = {"deleted": self.attached.total(), "types": dict(self.attached.most_common())}
        changes = {"nodes": self.nodes.to_dict(), "links": self.links.to_dict()}
        return changes | ({"relationships": others} if self.attached else {})

    def _attached(self) -> Counter[str]:
        links = {row["element"] for row in self.links.gone}
        nodes = [row["element"] for row in self.nodes.gone]
        types: dict[str, str] = {}
        for start in range(0, len(nodes), BATCH):
            found = self._client.stream("import/attached", elements=nodes[start : start + BATCH])
            types.update((element, type) for element, type in found if element not in links)
        return Counter(types.values())

    def _compare_links(self, id_of: dict[str, str]) -> None:
        wanted, links, mapping = self._wanted, self.links, self._client.mapping
        position = {id: link for link, id in enumerate(wanted.ids)}
        present = self._client.stream("import/present_links", **mapping.filters)
        for element, id, *ends, old in present:
            source, target = (id_of.get(end, "") for end in ends)
            both_ways = truth(old.get(mapping.properties.undirected, mapping.undirected))
            self._forwarding.update(ends[: 0 if source == target else 2 if both_ways else 1])
            row = {"element": element, "id": [id, source, target]}
            link = position.get(id) if id else self._unnamed(f"{source}->{target}", position)
            if link is not None and link in links.missing and ends == self._ends(link):
                links.match(link, row, old, wanted.link(link))
                continue
            links.delete(row, old)
            if link is None or (link in links.missing and {*ends} != {*self._ends(link)}):
                links.lost.add(id or f"{source}->{target}")
            if link is not None:
                self.carried[link] = old
        self.carried = dict(self._carry())
        links.lost -= {
            id for id in links.lost & position.keys() if position[id] not in links.missing
        }

    def _carry(self) -> Iterator[tuple[int, Properties]]:
        """Only a link that must be made again has use for them."""
        for link, old in self.carried.items():
            if link in self.links.missing:
                yield link, self.links.keep(old, self._wanted.link(link))

    def _unnamed(self, ends: str, position: dict[str, int]) -> int | None:
        """A link with no id is the first of those that a file names after the same ends."""
        links = (position.get(ends if n == 1 else f"{ends}#{n}") for n in count(1))
        return next(link for link in links if link is None or link in self.links.missing)

    def _ends(self, link: int) -> list[str | None]:
        wanted = self._wanted
        return [self.elements.get(wanted.sources[link]), self.elements.get(wanted.targets[link])]

    def _were_chosen(self, present: list[Any]) -> bool:
        """Whether the terminals that stay are other than an import would have guessed."""
        names = self._client.mapping.properties
        staying = set(self.elements.values())
        nodes = {e: old for e, _, old in present if e in staying and not truth(old.get(names.root))}
        marked = {element for element, old in nodes.items() if truth(old.get(names.terminal))}
        return bool(marked) and marked != nodes.keys() - self._forwarding


def _alike(old: object, new: object) -> bool:
    """An id stays an integer, and a value of --where a boolean, though a file has only text."""
    if old == new and isinstance(old, bool) == isinstance(new, bool):
        return True
    return isinstance(old, int) and str(old).lower() == new


def _groups(cell: object) -> Iterator[str]:
    return map(str.casefold, groups_of(cell))


def _add_groups(groups: dict[str, set[str]], properties: Properties) -> None:
    for name, found in groups.items():
        found.update(_groups(properties.get(name)))


def _is_out(name: str, value: object, state: str) -> bool:
    """Whether a property says that its link or node is down or drained."""
    column = StateColumn.named(name) if name == state else state_column(name, of_links=False)
    return column is not None and column.read(value) in ("down", "drained")


def _condition(value: object) -> str | None:
    return "up" if is_blank(value) else condition(value)


def harms(plan: ImportPlan, wanted: Wanted) -> Iterator[str]:
    """Each completes the sentence "this import would ..."."""
    if plan.links.gone and not wanted.ids:
        yield f"delete all {counted(len(plan.links.gone), 'link')}, since the file has none"
    elif plan.nodes.gone and not wanted.network.nodes:
        yield f"delete all {counted(len(plan.nodes.gone), 'node')}, since the file has none"
    if plan.attached:
        types = some([f"{count:,} {type}" for type, count in plan.attached.most_common()], 5)
        others = counted(plan.attached.total(), "other relationship")
        yield f"delete {others} ({types}) with the nodes that the file lacks"
    for window in plan.windows:
        if parts := list(_lost_parts(window, plan)):
            yield f"take {some(parts, 5)} from the window {window.name!r}"


def _lost_parts(window: Window, plan: ImportPlan) -> Iterator[str]:
    """A window knows its parts by name. It would drain nothing, or something else."""
    yield from (f"the link {link!r}" for link in window.links if link in plan.links.lost)
    yield from (f"the node {node!r}" for node in window.nodes if node in plan.nodes.lost)
    lost = plan.lost_groups(window.risk_groups)
    yield from (f"the group {group!r}" for group in window.groups if group.casefold() in lost)
