"""Whole designs in the routers' words: their routes, and the way from one design to another.

No repair connects the two, since an engine has been started anew or given other terms.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import replace

from kdst_stream.engine.changes import Changes
from kdst_stream.engine.steps import RouteTable, Tree
from kdst_stream.ingest.meanings import port_end
from kdst_stream.model.columns import named_column
from kdst_stream.model.design import Design, Installed, ShortfallChange, Update
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import COLOURS, Move, Route, TreePair, port_text


def routes_of(problem: Problem, design: Design) -> list[Route]:
    return RouteTable(_trees(design.trees), problem.terms.labels).routes(_Facts(problem))


def whole_design(
    design: Design, name: str, revision: int, cause: str, routes: Sequence[Route] = ()
) -> Update:
    """A design as a change from none, like the update with which a watcher starts."""
    moves = [move for tree in _trees(design.trees) for move in tree.values()]
    return Update(
        revision=revision,
        reason="start",
        edits=0,
        rounds_rerun=[],
        added=design.links,
        removed=[],
        changed=[],
        cost=design.cost,
        lower_bound=design.lower_bound,
        seconds=0.0,
        shortfalls={kind: ShortfallChange(len(x), x) for kind, x in design.shortfalls.items()},
        design=name,
        sites_added=design.sites,
        steps=[moves] if moves else [],
        routes=[routes] if moves else [],
        unprotected=[design.unprotected] if moves else [],
        drained_in_use=design.drained_in_use,
        cause=cause,
    )


def transition(installed: Installed, new: Design, problem: Problem, whole: Update) -> Update:
    """`whole` has the new design as a change from none. This is the same from what is installed."""
    old, told = installed
    links, shortfalls = Changes.between(old.links, new.links), {}
    for kind, entries in new.shortfalls.items():
        before, left = set(old.shortfalls[kind]), {entry.terminal for entry in entries}
        ended = sorted({entry.terminal for entry in before} - left)
        shortfalls[kind] = ShortfallChange(
            len(entries), [entry for entry in entries if entry not in before], ended
        )
    table = RouteTable(_trees(old.trees), old.terms.labels if old.terms else None)
    restated = _restated(told, routes_of(problem, new))
    changes = [
        [move for node, move in due.items() if has.get(node) != move or restated & _ends(move)]
        + [Move(node, colour, None, None) for node in has if node not in due]
        for colour, has, due in zip(COLOURS, table.trees, _trees(new.trees), strict=True)
    ]
    steps = table.change(changes, _Facts(problem, old.roots), new.unprotected, problem.terms.labels)
    return replace(
        whole,
        reason="repair",
        added=links.added,
        removed=links.removed,
        changed=links.changed,
        shortfalls=shortfalls,
        sites_added=sorted(set(new.sites) - set(old.sites)),
        sites_removed=sorted(set(old.sites) - set(new.sites)),
        steps=steps.moves,
        routes=steps.routes,
        unprotected=steps.unprotected,
        interrupted=steps.interrupted,
    )


def _restated(old: Sequence[Route], new: Sequence[Route]) -> set[tuple[str, str, str]]:
    """The ends of links that stay, where a port, a label or a delivery changes."""

    def by_end(routes: Sequence[Route]) -> dict[tuple[str, str, str], object]:
        return {
            (route.colour, route.node, link): (port, route.label, is_upstream and route.deliver)
            for route in routes
            for is_upstream, ports in ((True, [route.upstream]), (False, route.out))
            for link, port in filter(None, ports)
        }

    had, has = by_end(old), by_end(new)
    return {end for end in had.keys() & has.keys() if had[end] != has[end]}


def _ends(move: Move) -> set[tuple[str, str, str]]:
    return {(move.colour, node or "", move.link or "") for node in (move.node, move.source)}


def _trees(trees: TreePair | None) -> list[Tree]:
    return [
        {link.target: Move(link.target, colour, link.id, link.source) for link in tree}
        for colour, tree in zip(COLOURS, trees or ((), ()), strict=True)
    ]


class _Facts:
    def __init__(self, problem: Problem, roots: Collection[str] = ()) -> None:
        self._problem, self._network, self.roots = problem, problem.network, roots
        self._rows = {id: row for row, id in enumerate(self._network.link_ids)}
        self._wanted = dict(zip(self._network.nodes, problem.wanted.tolist(), strict=True))
        self._ports = {
            port_end(name): list(column.values())
            for name in reversed(problem.terms.ports)
            if (column := named_column(self._network.link_columns, name))
        }

    def is_up(self, link: str, source: str, target: str) -> bool:
        if (row := self._rows.get(link)) is None:
            return False
        network = self._network
        ends = network.nodes[network.source[row]], network.nodes[network.target[row]]
        return ends == (source, target) or (network.undirected[row] and ends == (target, source))

    def is_protected(self, link: str) -> bool:
        protected = self._problem.protected
        return protected is not None and link in self._rows and bool(protected[self._rows[link]])

    def risks(self, link: str, source: str) -> Iterable[Hashable]:
        problem, found = self._problem, list[Hashable]()
        if not self.is_protected(link):
            groups = (
                problem.groups[self._rows[link]] if problem.groups and link in self._rows else ()
            )
            found += ("link", link), *groups
        if source not in problem.root_ids or problem.root_ids[1:]:
            found += problem.node_groups.get(self._network.node_index.get(source, -1), ())
            found += [("node", source)] * (problem.terms.disjoint == "node")
        return found

    def port(self, link: str, node: str) -> str | None:
        if (row := self._rows.get(link)) is None:
            return None
        is_source = self._network.nodes[self._network.source[row]] == node
        cells = self._ports.get("source" if is_source else "target")
        return port_text(cells[row]) if cells else None

    def wanted(self, node: str) -> int:
        wanted: int = self._wanted.get(node, 0)
        return wanted
