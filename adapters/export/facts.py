"""What every export says of a design's links and nodes, whatever its format."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from kdst_stream.model.design import Design
from kdst_stream.model.encoding import plain
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem

Values: TypeAlias = dict[str, Any]
Key: TypeAlias = tuple[str, str, str]


@dataclass(frozen=True)
class DesignFacts:
    problem: Problem
    design: Design
    phases: Mapping[Key, int] | None = None  # the step in which each new link or site is built

    @cached_property
    def position(self) -> dict[str, int]:
        """Of each link in the network. A stored design may have outlived one."""
        ids = self.problem.network.link_ids
        return dict(zip(ids, range(len(ids)), strict=True))

    @cached_property
    def further(self) -> list[str]:
        """What `of_link` says beyond a link's five fields: only what was asked about."""
        terms, trees = self.problem.terms, self.design.trees is not None
        asked = {
            "existing": terms.existing,
            "km": terms.existing and self.problem.km,
            "protected": terms.protected,
            "red": trees,
            "blue": trees,
            "phase": self.phases is not None,
        }
        return [name for name, wanted in asked.items() if wanted]

    def of_link(self, link: Link) -> Values:
        values = link.to_dict()
        if not self.further:
            return values
        own, protected = self.position.get(link.id), self.problem.protected
        known = {
            "existing": link.existing,
            "km": self.km(link) if "km" in self.further else None,
            "protected": own is not None and protected is not None and bool(protected[own]),
            "phase": (self.phases or {}).get(link.key),
        } | {colour: link.key in tree for colour, tree in self._trees.items()}
        return values | {name: known[name] for name in self.further}

    def km(self, link: Link) -> float | None:
        own = self.position.get(link.id)
        return None if own is None or not self.problem.km else self.problem.km[own]

    def totals(self) -> Values:
        """Beside a design's own JSON: the km that are new and built, and each link's phase."""
        totals: Values = {}
        if "km" in self.further:
            links = {link.id: link for link in self.design.links}.values()
            for name, built in ("new_km", False), ("existing_km", True):
                km = (self.km(link) or 0 for link in links if link.existing == built)
                totals[name] = round(math.fsum(km), 3)
        if self.phases is not None:
            named = ("id", "source", "target")
            totals["phases"] = [
                dict(zip(named, key, strict=True), phase=step)
                for key, step in self.phases.items()
                if key[1]
            ]
        return totals

    def of_nodes(self) -> dict[str, Values]:
        network, design, wanted = self.problem.network, self.design, self.problem.wanted.tolist()
        short = {entry.terminal: entry.paths for entry in design.degraded}
        ends = (end for link in design.links for end in (link.source, link.target))
        nodes: dict[str, Values] = {name: {} for name in (*design.roots, *ends, *short)}
        for name, values in nodes.items():
            if (node := network.node_index.get(name)) is None:
                continue  # a stored design may have outlived a node
            if network.labels and network.labels[node]:
                values["label"] = network.labels[node]
            if wanted[node]:
                values.update(terminal=True, k=wanted[node], paths=short.get(name, wanted[node]))
            if network.coordinates is not None and not np.isnan(network.coordinates[node]).any():
                values.update(zip("xy", network.coordinates[node].tolist(), strict=True))
        for root in design.roots:
            nodes[root]["root"] = True
        for site in design.sites:
            nodes.setdefault(site.id, {})["site_cost"] = plain(site.cost)
        for terminal, group, paths in design.exposed:
            nodes.setdefault(terminal, {}).update(exposed_group=group, exposed_paths=paths)
        for terminal, delay in design.late:
            nodes.setdefault(terminal, {})["late_delay"] = plain(delay)
        for conflict in design.conflicts:
            nodes.setdefault(conflict.terminal, {})["conflict"] = True
        return nodes

    @cached_property
    def _trees(self) -> dict[str, set[Key]]:
        trees = {} if self.design.trees is None else self.design.trees._asdict()
        return {colour: {link.key for link in tree} for colour, tree in trees.items()}
