"""An engine's trees in the routers' words, and the steps that take the routers to new ones."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from kdst_stream.engine.steps import RouteTable, Steps
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.graph.network.flags import DOWN, PROTECTED
from kdst_stream.graph.network.topology import Topology
from kdst_stream.ingest.meanings import port_end
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.edits import Edit
from kdst_stream.model.links import Link
from kdst_stream.model.trees import COLOURS, Move, Route, TreePair, port_text
from kdst_stream.model.types import FOLLOWS_K, Ints


class Routers:
    def __init__(self, topology: Topology, trees: Ints) -> None:
        """They are given these trees, by the steps in `opening`.

        Trees are given by colour and node, as the arc of each one's upstream link.
        """
        self._topology, self._facts = topology, _Facts(topology)
        self.rewired: list[str] = []  # links with a port that they have yet to hear of
        self._note(trees)
        with collector_paused():
            self._first = [
                list(self._moves(colour, where(arcs != NONE)))
                for colour, arcs in enumerate(self._links)
            ]
        self.opening: list[list[Move]] = list(filter(None, [self._first[0] + self._first[1]]))

    @cached_property
    def table(self) -> RouteTable:
        trees = [{move.node: move for move in moves} for moves in self._first]
        return RouteTable(trees, self._topology.terms.labels)

    def routes(self) -> list[Route]:
        with collector_paused():
            return self.table.routes(self._facts)

    def notice(self, edits: Sequence[Edit]) -> None:
        if ports := self._topology.terms.ports:
            self.rewired += (x.id for x in edits if x.op == "set_link_property" and x.name in ports)

    def steps_to(self, trees: Ints, short: Iterable[str]) -> Steps:
        """The terminals that are `short` have no two safe paths."""
        rewired, self.rewired = self.rewired, []
        changes, facts = list(self._changes(trees, rewired)), self._facts
        unprotected = {terminal for terminal in short if facts.wanted(terminal) > 1}
        return self.table.change(changes, facts, unprotected, self._topology.terms.labels)

    def pair(self, links: Sequence[Link]) -> TreePair:
        """The trees as entries of `links`, which are all that the design has, in order."""
        arcs = self._topology.arcs
        is_shown = (self._topology.graph.round > 0) & arcs.is_link & (arcs.original == NONE)
        place = np.cumsum(is_shown) - 1
        red, blue = (place[tree[tree != NONE]].tolist() for tree in self._links)
        return TreePair(tuple(map(links.__getitem__, red)), tuple(map(links.__getitem__, blue)))

    def _note(self, trees: Ints) -> None:
        self._links, self._delivers = trees, self._topology.wants != 0
        self._names, self._additions = self._topology.names.copy(), self._topology.arcs.additions

    def _changes(self, trees: Ints, rewired: Collection[str]) -> Iterator[list[Move]]:
        """For each colour. A node's number, like an arc's, may since have passed to another.

        A node whose route changes in another way is moved to the upstream that it has.
        """
        topology, names, table = self._topology, self._names, self.table
        is_newer, before, delivered = (
            topology.arcs.born > self._additions,
            self._links,
            self._delivers,
        )
        self._note(trees)
        before = resized(before, trees.shape[1], NONE)
        turned = resized(delivered, trees.shape[1], False) != self._delivers
        arcs = [
            arc for link in rewired if link in topology.link_arc for arc in topology.arcs_of(link)
        ]
        for colour, (old, new) in enumerate(zip(before, trees, strict=True)):
            differs, told = (old != new) | is_newer[new], table.trees[colour]
            left = (names[node] for node in where(differs & (old != NONE)).tolist())
            moves = {name: Move(name, COLOURS[colour], None, None) for name in left}
            moves |= {m.node: m for m in self._moves(colour, where(differs & (new != NONE)))}
            moves = {node: move for node, move in moves.items() if move != told.get(node)}
            is_restated = (turned | np.isin(new, arcs) if arcs else turned) & (new != NONE)
            yield list(
                (moves | {m.node: m for m in self._moves(colour, where(is_restated))}).values()
            )

    def _moves(self, colour: int, nodes: Ints) -> Iterator[Move]:
        topology, arcs = self._topology, self._links[colour, nodes]
        name, sources = topology.names.__getitem__, topology.layout.node(topology.graph.tail[arcs])
        columns = zip(
            map(name, nodes.tolist()),
            repeat(COLOURS[colour]),
            map(topology.arcs.ids.__getitem__, arcs.tolist()),
            map(name, sources.tolist()),
            strict=False,
        )
        return map(partial(tuple.__new__, Move), columns)


class _Facts:
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._ports = {port_end(name): name for name in reversed(topology.terms.ports)}

    @property
    def roots(self) -> Collection[str]:
        return self._topology.roots

    def is_up(self, link: str, source: str, target: str) -> bool:
        topology = self._topology
        if (arc := topology.arc_for(link, source, target)) == NONE:
            return False
        ends = (topology.node_flags[topology.node_number[end]] for end in (source, target))
        return not any(flags & DOWN for flags in (topology.arcs.flags[arc], *ends))

    def is_protected(self, link: str) -> bool:
        return bool(self._topology.arcs.flags[self._topology.link_arc[link]] & PROTECTED)

    def risks(self, link: str, source: str) -> Iterable[Hashable]:
        topology, groups = self._topology, self._topology.groups_and_delays
        found: list[Hashable] = []
        if not self.is_protected(link):
            found += ("link", link), *groups.of_link(topology.link_arc[link])
        if source not in topology.roots or len(topology.root_ids) > 1:
            found += groups.of_node(topology.node_number[source])
            found += [("node", source)] * topology.layout.one_path_a_node
        return found

    def port(self, link: str, node: str) -> str | None:
        topology = self._topology
        if not self._ports or link not in topology.link_arc:
            return None
        is_source = topology.name(topology.graph.tail.item(topology.link_arc[link])) == node
        column = self._ports.get("source" if is_source else "target")
        return port_text(topology.link_properties.cell(link, column)) if column else None

    def wanted(self, node: str) -> int:
        number = self._topology.node_number.get(node)
        want = 0 if number is None else self._topology.wants.item(number)
        return self._topology.terms.k if want == FOLLOWS_K else want
