"""A live design as the map knows it: a value, and the value that follows from some updates.

The engine forgets a link that has failed, and never knew where anything is. So the map keeps its
own copy of the network, from the same edits. Whatever fails stays in that copy, with the time.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple, Self, TypeVar

import numpy as np

from kdst_stream.adapters.web.live.draft import Draft
from kdst_stream.adapters.web.live.spells import Spells, Standing
from kdst_stream.ingest.dormant import dormant_links
from kdst_stream.model.design import Design, Update
from kdst_stream.model.edits import AddLink, Edit, RemoveLink
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Move, TreePair

Entry = TypeVar("Entry")

_TERMINAL = attrgetter("terminal")


class Step(NamedTuple):
    update: Update
    edits: Sequence[Edit]  # that it repaired
    time: float  # in seconds since 1970


@dataclass(frozen=True)
class Scene:
    problem: Problem  # with what has failed
    design: Design
    standing: Standing

    @classmethod
    def of(cls, problem: Problem, down: Collection[str] = ()) -> Self:
        """Before the first update. `down` may map each failed link to its two ends."""
        terms = problem.terms
        design = Design(terms.roots, terms.k, terms.disjoint, 0.0, None, (), (), pay=terms.pay)
        problem, standing = _with_what_is_down(problem, down)
        return cls(
            problem, replace(design, trees=TreePair((), ()) if terms.trees else None), standing
        )

    def after(self, steps: Sequence[Step]) -> "Scene":
        problem, standing = self.problem, self.standing
        if edits := [(edit, step.time) for step in steps for edit in step.edits]:
            draft = Draft(problem, standing, [edit for edit, _ in edits])
            for edit, time in edits:
                draft.make(edit, time)
            problem, standing = draft.finished()
        design = _updated(self.design, [step.update for step in steps]) if steps else self.design
        return Scene(problem, replace(design, k=problem.terms.k), standing)

    @property
    def failed_nodes(self) -> dict[str, float | None]:
        """Each with the time of its failure."""
        return self.standing.nodes.having("gone", "down")

    @property
    def failed_links(self) -> dict[str, float | None]:
        """With those of the nodes that are down."""
        network, failed = self.problem.network, self.standing.links.having("gone", "down")
        if down := self.standing.nodes.having("down"):
            nodes = [network.node_index[name] for name in down]
            for ends in network.source, network.target:
                for row in np.flatnonzero(np.isin(ends, nodes)).tolist():
                    failed.setdefault(network.link_ids[row], down[network.nodes[ends[row]]])
        return failed

    @property
    def working(self) -> Problem:
        """The problem, without the roots that are lost."""
        terms, lost = self.problem.terms, self.failed_nodes
        roots = tuple(root for root in terms.roots if root not in lost)
        return replace(self.problem, terms=replace(terms, roots=roots))


def _with_what_is_down(problem: Problem, gone: Collection[str]) -> tuple[Problem, Standing]:
    """Draw in what a file marks as down, and the links that were gone before it was read."""
    network, standing = problem.network, Standing(Spells(), Spells())
    for link in gone:
        standing.links.enter(link, "gone", None)
    for spells, drained in zip(
        standing, (network.drained_links, network.drained_nodes), strict=True
    ):
        for id in sorted(drained):
            spells.enter(id, "drained", None)
    for node in sorted(network.down.nodes) if network.down else ():
        standing.nodes.enter(node, "down", None)
    edits = dormant_links(problem)
    left_out = network.down.left_out if edits and network.down else None
    for link, (source, target) in gone.items() if isinstance(gone, Mapping) else ():
        if source in network.node_index and target in network.node_index:
            edits += [AddLink(id=link, source=source, target=target, cost=0), RemoveLink(id=link)]
    if not edits:
        return problem, standing
    draft = Draft(problem, standing, edits)
    for edit in edits:
        draft.make(edit, None)
    if left_out and left_out.geometry:
        for link, route in zip(left_out.link_ids, left_out.geometry, strict=True):
            draft.lay(link, route)
    return draft.finished()


def _updated(design: Design, updates: Sequence[Update]) -> Design:
    link, site = attrgetter("key"), attrgetter("id")
    links = [(map(link, u.removed), [*u.added, *u.changed]) for u in updates]
    sites = [(map(site, u.sites_removed), u.sites_added) for u in updates]
    degraded = [(u.recovered, u.degraded) for u in updates]
    exposed = [(u.no_longer_exposed, u.exposed) for u in updates]
    late = [(u.no_longer_late, u.late) for u in updates]
    conflicts = [(u.no_longer_conflicted, u.conflicts) for u in updates]
    moves = (move for update in updates for step in update.steps for move in step)
    bought = _patched(design.links, link, links)
    return replace(
        design,
        cost=updates[-1].cost,
        lower_bound=updates[-1].lower_bound,
        links=bought,
        sites=_patched(design.sites, site, sites),
        degraded=_patched(design.degraded, _TERMINAL, degraded),
        exposed=_patched(design.exposed, _TERMINAL, exposed),
        late=_patched(design.late, _TERMINAL, late),
        trees=design.trees and _moved(design.trees, moves, bought),
        conflicts=_patched(design.conflicts, _TERMINAL, conflicts),
        conflicts_must_be=updates[-1].conflicts_must_be,
        drained_in_use=updates[-1].drained_in_use,
    )


def _moved(trees: TreePair, moves: Iterable[Move], links: Sequence[Link]) -> TreePair:
    feeds: dict[str, dict[str, Hashable]] = {
        colour: {link.target: link.key for link in tree} for colour, tree in trees._asdict().items()
    }
    for move in moves:
        feeds[move.colour][move.node] = move.link, move.source, move.node
    bought: dict[Hashable, Link] = {link.key: link for link in links}
    red, blue = (tuple(bought[k] for k in keys.values() if k in bought) for keys in feeds.values())
    return TreePair(red, blue)


def _patched(
    entries: Iterable[Entry],
    key: Callable[[Entry], Hashable],
    changes: Iterable[tuple[Iterable[Hashable], Iterable[Entry]]],
) -> list[Entry]:
    """Each change is the keys that go, and then the entries that are new or different."""
    latest: dict[Hashable, Entry | None] = {}
    for gone, new in changes:
        latest.update(dict.fromkeys(gone))
        latest.update((key(entry), entry) for entry in new)
    kept = [entry for entry in entries if key(entry) not in latest]
    return kept + [entry for entry in latest.values() if entry is not None]
