"""A design in the user's words: its links, sites and shortfalls, and how they have changed.

The solver's journal tells which arcs have changed their round. It cannot tell of a link that an
edit removed or repriced, since the arc is gone or altered by then. So an edit has such a link noted
first, and an update is the difference between the noted and journalled entries, then and now.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from kdst_stream.engine.changes import Changes, Register, ShortfallRegister
from kdst_stream.evaluate.simulation.run import Findings
from kdst_stream.graph.digraph import BOUGHT_OUT, NONE, Journal, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.graph.network.naming import links_of
from kdst_stream.graph.network.topology import Topology
from kdst_stream.model.design import (
    CONFLICT,
    DEGRADED,
    EXPOSED,
    LATE,
    SHORTFALLS,
    Degraded,
    Exposed,
    Late,
    Site,
)
from kdst_stream.model.links import Link
from kdst_stream.model.types import Ints
from kdst_stream.solver.rounds import Layers


class Reporter:
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self.sites = Register[Site]()
        self.shortfalls = {kind: ShortfallRegister[Any]() for kind in SHORTFALLS}
        self.degraded: ShortfallRegister[Degraded] = self.shortfalls[DEGRADED]
        self.exposed: ShortfallRegister[Exposed] = self.shortfalls[EXPOSED]
        self.late: ShortfallRegister[Late] = self.shortfalls[LATE]
        self._before: list[Link] = []  # entries of the design that edits removed or repriced
        self._noted: set[int] = set()  # their arcs, if they are still there
        self._is_degraded = np.empty(0, np.bool_)  # by vertex
        self._rents: list[str] = []  # nodes whose rent has changed

    def links(self) -> list[Link]:
        rounds = self._topology.graph.round
        arcs = where(rounds > 0)
        return links_of(self._topology, arcs, rounds[arcs])

    def note_link(self, link: str, stays: bool) -> None:
        """Remember a link's entries before an edit reprices or removes it."""
        topology, rounds = self._topology, self._topology.graph.round
        bought = [arc for arc in topology.arcs_of(link) if rounds[arc]]
        if not bought:
            return
        bought.sort()
        if self._noted.isdisjoint(bought):
            self._before += links_of(topology, np.array(bought, np.int32), rounds[bought])
        if stays:
            self._noted.update(bought)
        else:  # a new link may take these numbers
            self._noted.difference_update(bought)

    def note_journal(self, journal: Journal) -> None:
        """Before a further edit within one change, so that what it notes is as last reported."""
        if size := journal.size[0]:
            topology, noted = self._topology, np.array(sorted(self._noted), np.int32)
            arcs, was = self._with_journalled(noted, journal.arc[:size], journal.was[:size], True)
            self._before += links_of(topology, arcs, was)
            self._noted, journal.size[0] = set(arcs.tolist()), 0

    def noted(self) -> list[Link]:
        """Those entries, as they were."""
        return self._before.copy()

    def note_paths(self, layers: Layers, terminals: Ints) -> None:
        """Note which of these terminals are degraded."""
        if len(self._is_degraded) < len(layers.paths):
            self._is_degraded = resized(self._is_degraded, len(layers.paths), False)
        paths, wanted = layers.paths[terminals], layers.wanted[terminals]
        noted = self._is_degraded[terminals] | (paths < wanted)
        self._is_degraded[terminals] = paths < wanted
        names = map(self._topology.name, terminals[noted].tolist())
        for entry in map(Degraded, names, wanted[noted].tolist(), paths[noted].tolist()):
            self.degraded.record(entry.terminal, entry if entry.paths < entry.wanted else None)

    def unprotected(self) -> Iterator[str]:
        """The terminals that are left less than two paths which no one failure takes."""
        yield from (name for name, entry in self.degraded.entries.items() if entry.paths < 2)
        yield from (name for name, entry in self.exposed.entries.items() if not entry.paths)
        yield from (name for name, x in self.shortfalls[CONFLICT].entries.items() if x.shared)

    def note_rent(self, node: str) -> None:
        self._rents.append(node)

    def note_findings(self, found: Findings | None) -> None:
        name, groups = self._topology.name, self._topology.groups_and_delays.group_names
        exposed, late = list[Exposed](), list[Late]()
        if found:
            for t in where(found.group != NONE).tolist():
                exposed.append(Exposed(name(t), groups[found.group[t]], int(found.paths[t])))
            late += (Late(name(t), float(found.delay[t])) for t in where(found.slowed_by != NONE))
        self.exposed.replace_all(exposed)
        self.late.replace_all(late)

    def opening(self) -> Changes:
        """The whole design, as a change from none."""
        links, self._before, self._noted = self.links(), [], set()
        return self._with_sites(Changes(links, [], [], [link.cost for link in links]))

    def changes(self, journal: Journal) -> Changes:
        """How the design differs from what it was at the last call. Empties the journal."""
        topology, rounds = self._topology, self._topology.graph.round
        size, before, repriced = journal.size[0], self._before, self._noted
        journal.size[0], self._before, self._noted = 0, [], set()
        if not size and not repriced:
            return self._with_sites(Changes([], before, [], [-link.cost for link in before]))
        arcs = np.array(sorted(repriced), np.int32)  # these are in `before`, at their old cost
        if size:
            once = topology.terms.pay == "once"  # the price may have gone to the other direction
            arcs, was = self._with_journalled(arcs, journal.arc[:size], journal.was[:size], once)
            before += links_of(topology, arcs, was)
        return self._with_sites(Changes.between(before, links_of(topology, arcs, rounds[arcs])))

    def _with_journalled(
        self, noted: Ints, moved: Ints, was: Ints, with_twins: bool
    ) -> tuple[Ints, Ints]:
        """Each arc once, with the round that it had at first; 0 for those that are noted."""
        topology = self._topology
        arcs, rounds = [noted, moved], [np.zeros_like(noted), was]
        if with_twins:
            twins = topology.arcs.twin[moved]
            arcs.append(twins[twins != NONE])
            rounds.append(topology.graph.round[arcs[-1]])
        distinct, first = np.unique(np.concatenate(arcs), return_index=True)
        return distinct, np.concatenate(rounds)[first]

    def _with_sites(self, changes: Changes) -> Changes:
        """A site opens or closes only with a link that leaves it, or is repriced by an edit."""
        rents, self._rents = self._rents, []
        if self._topology.terms.site_cost is None:
            return changes
        sources = (link.source for links in (changes.added, changes.removed) for link in links)
        self._review_sites(dict.fromkeys([*rents, *sources]))
        opened, closed = self.sites.exchange()
        return changes._replace(sites_added=[*opened.values()], sites_removed=[*closed.values()])

    def _review_sites(self, names: Iterable[str]) -> None:
        topology = self._topology
        for name in names:
            site, node = None, topology.node_number.get(name)
            if node is not None and topology.rent[node]:
                is_open = topology.graph.first[BOUGHT_OUT, topology.layout.exit(node)] != NONE
                site = Site(name, float(topology.rent[node])) if is_open else None
            self.sites.record(name, site)
