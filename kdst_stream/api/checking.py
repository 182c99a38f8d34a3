"""How a network is read, and what looks wrong with it, without solving.

What a solve would refuse is only a finding here, so that one run lists all that is to be mended.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kdst_stream.analysis.inspection import findings, posed
from kdst_stream.api.database import Database
from kdst_stream.api.keywords import Keywords, named_in
from kdst_stream.api.reading import opened
from kdst_stream.ingest import summary
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.ingest.posing import has_undirected, terms_for
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.model.words import counted, some


@dataclass(frozen=True)
class Inspection:
    problem: Problem  # it may have no root
    notes: list[str]
    findings: list[Ambiguity]

    def to_dict(self) -> dict[str, Any]:
        problem, network = self.problem, self.problem.network
        return {
            "source": network.reading.source,
            "nodes": len(network.nodes),
            "links": len(network.link_ids),
            "undirected": int(np.count_nonzero(network.undirected)),
            "direction_from": network.reading.direction or "the default",
            "mirrors_merged": network.reading.merged,
            "cost_column": network.reading.cost,
            "cost_unit": network.reading.unit,
            "roots": problem.root_ids,
            "terminals": int(np.count_nonzero(problem.wants)),
            "terminals_from": summary.origin_of_terminals(problem),
            "unused_columns": summary.unused_columns(problem),
            **_marked(problem),
            "notes": self.notes,
            "findings": [{"topic": each.topic, "text": each.text} for each in self.findings],
        }

    def in_words(self) -> dict[str, str]:
        """How the network was read, for people, under short headings."""
        problem, network, facts = self.problem, self.problem.network, self.to_dict()
        links, costs = summary.links_read(network), summary.costs_read(network)
        if network.reading.merged:
            links += f", after merging {counted(network.reading.merged, 'mirrored pair')}"
        if facts["links"]:
            costs += f"; {network.cost.min():,.9g} to {network.cost.max():,.9g}"
        return {
            "source": facts["source"],
            "nodes": f"{facts['nodes']:,}",
            "links": links,
            "direction": f"from {facts['direction_from']}",
            "cost": costs.removeprefix("cost "),
            "roots": some([network.shown(root) for root in problem.root_ids], 10) or "none",
            "terminals": summary.terminals_read(problem),
            **{
                name: " and ".join(counted(n, kind[:-1]) for kind, n in counts.items() if n)
                for name, counts in _marked(problem).items()
            },
            "not used": some([repr(name) for name in facts["unused_columns"]], 30) or "no column",
        }


def check_file(file: Path, reading: Keywords, asked: Asked) -> Inspection:
    notes: list[str] = []
    network = opened(file, reading, notes.append)
    return _inspected(*_with_terms(network, named_in(network, asked), None), notes)


def check_database(database: Database, asked: Asked) -> Inspection:
    """The terms that are asked change the stored design's. A name may match nothing."""
    from kdst_stream.adapters.neo4j.designs.header import read_header
    from kdst_stream.adapters.neo4j.reading.selection import Selection

    request = database.request(asked)
    with database.connect(inherit=True) as client:
        header = read_header(client, database.design)
        selection = Selection(client, [request.unresolved(header)])
        given, own = request.asked(selection.nodes_only()), request.kept(header)
        _, terms = _with_terms(selection.network(), given, own)  # these say what else to read
        network, _ = _with_terms(selection.inspected(terms), given, own)
    found = [Ambiguity("values", selection.why_unusable)] if selection.why_unusable else []

    def nodes(names: Iterable[str], role: str) -> dict[str, None]:
        ids: dict[str, None] = {}
        for name in names:
            try:
                ids |= dict.fromkeys(selection.find(name, role))
            except InputError as error:
                found.append(Ambiguity("terms", str(error)))
        return ids

    terminals = terms.terminals and nodes(terms.terminals, "terminal")
    terms = replace(terms, roots=tuple(nodes(terms.roots, "root")), terminals=terminals)
    return _inspected(_having(network, [*found, *network.reading.ambiguities]), terms, [])


def _with_terms(network: Network, asked: Asked, own: Terms | None) -> tuple[Network, Terms]:
    """Where the data leaves a term ambiguous, that is a finding, and the term is off."""
    try:
        return network, terms_for(asked, network.reading.spare, has_undirected(network), own)
    except InputError as error:
        found = [*network.reading.ambiguities, Ambiguity("terms", str(error))]
        return _having(network, found), terms_for(asked, [], False, own)


def _having(network: Network, ambiguities: list[Ambiguity]) -> Network:
    return replace(network, reading=replace(network.reading, ambiguities=ambiguities))


def _inspected(network: Network, terms: Terms, notes: list[str]) -> Inspection:
    problem = posed(network, terms)
    found = findings(problem, terms)
    found += _meaningful(problem, {ambiguity.column for ambiguity in found})
    return Inspection(problem, [*notes, *summary.notes(problem)], found)


def _meaningful(problem: Problem, mentioned: set[str | None]) -> Iterator[Ambiguity]:
    """Columns that a term could use. They change nothing unless asked for, so no run warns."""
    for name in summary.unused_columns(problem):
        match "node" if name in problem.network.node_columns else "link", likely_meaning(name):
            case "link", "delay":
                use = f"to limit it, use {option('delay', name)} with {option('max_delay')}"
            case "link", "capacity":
                use = "only the feeds of `apply` keep to a capacity"
            case "node", "cost":
                use = f"to pay it for each site, use {option('site_cost', name)}"
            case _:
                continue
        if name not in mentioned:
            yield Ambiguity("columns", f"{name!r} is not used; {use}")


def _marked(problem: Problem) -> dict[str, dict[str, int]]:
    """How many links and nodes have each state or fall under each term, where any do."""
    network, down = problem.network, problem.network.down
    counts = {
        "down": (len(down.links), len(down.nodes)) if down else (0, 0),
        "drained": (len(network.drained_links), len(network.drained_nodes)),
    }
    for term in "existing", "protected":
        with suppress(InputError):  # a finding already
            if (links := getattr(problem, term)) is not None:
                counts[term] = int(links.sum()), 0
    with suppress(InputError):
        counts["avoided"] = int(problem.avoided.links.sum()), int(problem.avoided.nodes.sum())
    return {name: {"links": n, "nodes": m} for name, (n, m) in counts.items() if n or m}
