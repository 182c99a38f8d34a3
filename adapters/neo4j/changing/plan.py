"""How the selected graph differs from a file, in all that the file speaks of. The rest is kept."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from kdst_stream.adapters.neo4j.changing.wanted import Properties, Wanted
from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.model.words import condition, is_blank, truth

Row: TypeAlias = dict[str, Any]  # an element, what it must still be, and properties to set


class Difference:
    """Of the nodes, or of the links."""

    def __init__(self, size: int, state: str) -> None:
        self.missing = dict.fromkeys(range(size))  # positions in the file
        self.altered: list[Row] = []
        self.gone: list[Row] = []
        self.kept: Counter[str] = Counter()  # the properties that the file does not speak of
        self.dropped: set[str] = set()  # those of what is gone
        self.revived = 0  # down or drained in the graph, and up in the file
        self._state = state

    def match(self, position: int, row: Row, old: Properties, said: Properties) -> None:
        del self.missing[position]
        self.kept.update(old.keys() - said.keys())
        changes = {name: new for name, new in said.items() if not _alike(old.get(name), new)}
        if self._state in changes:
            was, now = _condition(old.get(self._state)), _condition(said[self._state])
            self.revived += was != now == "up"
            if was == now:
                del changes[self._state]
        if changes:
            self.altered.append(row | {"properties": changes})

    def delete(self, row: Row, old: Properties) -> None:
        self.gone.append(row)
        self.dropped.update(old)

    def to_dict(self) -> dict[str, Any]:
        return {
            "created": len(self.missing),
            "changed": len(self.altered),
            "deleted": len(self.gone),
            "brought_up": self.revived,
            "kept": sorted(self.kept),
        }


class Plan:
    def __init__(self, client: Client, wanted: Wanted, guessed: bool) -> None:
        """`guessed` if the file's terminals are only those that forward nothing."""
        self._client, self._wanted, names = client, wanted, client.mapping.properties
        self.nodes = Difference(len(wanted.network.nodes), names.node_up or names.up)
        self.links = Difference(len(wanted.ids), names.up)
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

    def to_dict(self) -> dict[str, Any]:
        return {"nodes": self.nodes.to_dict(), "links": self.links.to_dict()}

    def _compare_links(self, id_of: dict[str, str]) -> None:
        wanted, links, mapping = self._wanted, self.links, self._client.mapping
        position = {id: link for link, id in enumerate(wanted.ids)}
        filters = mapping.model_dump(include={"where", "link_where"})
        for element, id, *ends, old in self._client.stream("import/present_links", **filters):
            source, target = (id_of.get(end, "") for end in ends)
            both_ways = truth(old.get(mapping.properties.undirected, mapping.undirected))
            self._forwarding.update(ends[: 0 if source == target else 2 if both_ways else 1])
            row = {"element": element, "id": [id, source, target]}
            link = position.get(id) if id else self._unnamed(f"{source}->{target}", position)
            if link is not None and link in links.missing and ends == self._ends(link):
                links.match(link, row, old, wanted.link(link))
                continue
            links.delete(row, old)
            if link is not None:
                self.carried[link] = old
        self.carried = dict(self._carry())

    def _carry(self) -> Iterator[tuple[int, Properties]]:
        """Only a link that must be made again has use for them."""
        for link, old in self.carried.items():
            if link in self.links.missing:
                self.links.kept.update(old.keys() - self._wanted.link(link).keys())
                yield link, old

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


def _condition(value: object) -> str | None:
    return "up" if is_blank(value) else condition(value)
