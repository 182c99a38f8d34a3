"""One-off work on stored designs: read one with its network, or drop one."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.probe import read_journal, refuse_import
from kdst_stream.adapters.neo4j.designs import history
from kdst_stream.adapters.neo4j.designs.feeds import load_on, read_holdings
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    Header,
    prepare,
    require_header,
)
from kdst_stream.adapters.neo4j.designs.lease import ONE_OFF_PATIENCE, Leases, held_by, read_lease
from kdst_stream.adapters.neo4j.designs.loading import StoredRevision, read_whole_revision
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.designs.saving import Revision, Writer, to_design
from kdst_stream.adapters.neo4j.designs.traits import Palette
from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.ingest.ambiguities import refuse
from kdst_stream.ingest.posing import has_undirected, ignored_terms, unheeded
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Design
from kdst_stream.model.feeds import Holding
from kdst_stream.model.fingerprint import vouched
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import Routes


def read_design(
    client: Client,
    name: str,
    warn: Progress,
    risk_groups: str | None = None,
    delay: str | None = None,
    properties: Sequence[str] = (),
    *,
    holdings: Mapping[str, Holding] = {},
) -> tuple[Problem, Design]:
    """The design as it is stored, and its problem on the topology as it is now.

    The network also has the properties `risk_groups` and `delay`, to judge the design by, and any
    further `properties`.
    """
    stored = read_whole_revision(client, name)
    terms, design = stored.header.terms, stored.design()
    named = {"risk_groups": risk_groups, "delay": delay}
    named = {term: name for term, name in named.items() if name}
    judged = Terms.of(**terms.to_dict() | named | {"given": terms.given.union(named)})
    selection = read_selection(client, [terms, judged], properties)
    view = DesignView(selection, terms, used=design.links)
    refuse([*view.complaints, *selection.twin_ambiguities(design.links)])
    problem = view.problem()
    network = selection.with_coordinates(problem.network)
    if judged != terms:
        further = DesignView(selection, judged, used=design.links)
        further.require_readable()  # so both have every link
        wider = further.problem().network
        network = replace(
            network,
            link_columns={**network.link_columns, **wider.link_columns},
            node_columns={**network.node_columns, **wider.node_columns},
        )
    network = selection.with_properties(network, properties)
    for complaint in view.complaints:
        warn(complaint.text)
    if flags := unheeded(judged, selection.spare, has_undirected(network)):
        warn(ignored_terms(flags))
    problem, design = replace(problem, network=network), replace(design, roots=problem.root_ids)
    if terms.rate:
        problem = problem.beside(name, load_on(problem, {**read_holdings(client), **holdings}))
    if view.fingerprint == stored.header.get("fingerprint"):
        return problem, vouched(problem, design)
    warn("the topology has changed since the design was written")
    return problem, replace(design, lower_bound=None, value_bound=None)


def read_routes(client: Client, name: str) -> Routes:
    """The history has them as they were told, whatever has become of the graph since."""
    header = require_header(client, name)
    volume, told = history.Volume.of(header), history.replayed(client, header)
    is_whole = volume and (volume.last == header.revision or header.get("status") == WRITING)
    if volume and is_whole and told and (told.routes or not told.course.trees):
        return Routes(name, volume.last, told.routes)
    stored = read_whole_revision(client, name)
    return Routes(name, stored.header.revision, history.routes_on_the_graph(client, stored))


def read_problem(client: Client, request: Request, properties: Sequence[str] = ()) -> Problem:
    """What a new design would be made for. Nothing is written."""
    request, header = replace(request, resume=False), Header()
    selection = read_selection(client, [request.unresolved(header)], properties)
    view = DesignView(selection, request.terms_for(header, selection), used=None)
    refuse([*view.complaints, *selection.survey(), *selection.twin_ambiguities()])
    problem = view.problem()
    network = selection.with_properties(selection.with_coordinates(problem.network), properties)
    return replace(problem, network=network)


def read_selection(
    client: Client, terms: Sequence[Terms], properties: Sequence[str] = ()
) -> Selection:
    refuse_import(read_journal(client), client.mapping)
    return Selection(client, terms, properties=properties)


def drop_design(client: Client, name: str, force: bool = False) -> int | None:
    """Remove a design and its lease. Returns how many edges it had, or None if there was none."""
    prepare(client, name)
    found = read_lease(client, name)
    watched = found.holder is not None or found.dropped
    with closing(Leases(client, ONE_OFF_PATIENCE)) as leases:
        if holder := leases.acquire(name, force):
            raise held_by(name, holder)
        stored, writer = StoredRevision(client, name), Writer(client, leases, str, Portion(BATCH))
        difference = to_design(stored, [], [], Palette(Terms()))
        writing = {"status": WRITING, "revision": stored.header.revision}
        if difference.rows:
            writer.write([Revision(stored, difference, writing)])
        leases.write(client, "solution/remove", [name], design=name)
        leases.release([name], "mark_dropped" if watched else "delete")
    return len(difference.remove) if stored.header or difference.rows else None
