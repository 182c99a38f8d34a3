"""The designs that Neo4j holds: solved, looked at, verified and dropped, one call each."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from kdst_stream.analysis.answers import Outcome
from kdst_stream.api.database import Database
from kdst_stream.api.keywords import Policy
from kdst_stream.api.subjects import Keep, Stored
from kdst_stream.api.voice import Voice
from kdst_stream.ingest.ambiguities import abridged, ambiguities
from kdst_stream.ingest.posing import ignored_terms as ignored_terms
from kdst_stream.ingest.summary import summary
from kdst_stream.model.budget import silent
from kdst_stream.model.design import Design, Update
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Course, Holding
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.service.ports import NotReady

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client
    from kdst_stream.adapters.neo4j.watching.database import Solved

Status: TypeAlias = Mapping[str, Any]
"""How a design stands, as `status --json` has it."""


def solve(
    database: Database,
    asked: Asked,
    policy: Policy,
    force: bool,
    fresh: bool,
    keep: Keep | None = None,
) -> "Solved":
    from kdst_stream.adapters.neo4j.watching.database import solve_design

    asked, earlier = (keep.terms_on(None) | dict(asked), keep.earlier) if keep else (asked, None)
    request = database.request(asked, policy.method, fresh)
    with database.connect() as client, database.voice.computing("solving") as progress:
        return solve_design(client, database.design, request, policy, progress, force, earlier)


def status(database: Database) -> tuple[Status, Network | None]:
    """With the network, if that can be read."""
    from kdst_stream.adapters.neo4j.designs.header import design_names
    from kdst_stream.adapters.neo4j.designs.status import design_status

    with database.connect(inherit=True) as client:
        facts, problem = design_status(client, database.design)
        facts["designs"] = design_names(client)
    if problem is None:
        return facts, None
    database.voice.tell(summary(problem))
    return facts, problem.network


def statuses(database: Database) -> list[Status]:
    from kdst_stream.adapters.neo4j.designs.status import statuses

    with database.connect() as client:
        return sorted(statuses(client), key=lambda facts: facts["name"])


class Verdict(NamedTuple):
    design: Design
    revision: int
    faults: list[str]  # none if the design is sound


def verify(database: Database) -> Verdict:
    from kdst_stream.adapters.neo4j.designs.loading import read_whole_revision

    with database.connect(inherit=True) as client:
        stored = read_whole_revision(client, database.design)
        design = stored.design()
        of_today = _faults(client, stored.header.terms, design, database.voice)
        return Verdict(design, stored.header.revision, [*stored.contradictions(), *of_today])


def _faults(client: "Client", terms: Terms, design: Design, voice: Voice) -> list[str]:
    """On the graph as it is now. What is ambiguous there is a fault, since it leaves no proof."""
    from kdst_stream.adapters.neo4j.designs.feeds import load_on, read_holdings
    from kdst_stream.adapters.neo4j.designs.one_off import read_selection
    from kdst_stream.adapters.neo4j.reading.posing import DesignView
    from kdst_stream.analysis.verify import faults

    try:
        selection = read_selection(client, [terms])
        view = DesignView(selection, terms, used=design.links)
    except NotReady as error:
        return [str(error)]
    problem = view.problem()
    if terms.rate:
        problem = replace(problem, load=load_on(problem, read_holdings(client)))
    voice.tell(summary(problem))
    found = [*view.complaints, *selection.twin_ambiguities(design.links)]
    if problem.wants.any():  # to have lost the last terminal is no fault
        found += ambiguities(problem)
    for ambiguity in found:
        if ambiguity.harmless:
            voice.warn(ambiguity.text)
    unsettled = abridged([ambiguity.text for ambiguity in found if not ambiguity.harmless])
    return [*unsettled, *faults(problem, design)]


def history(database: Database, since: int | None, follow: bool) -> Iterator[tuple[Update, bool]]:
    """Each update, with whether some before it are no longer kept."""
    from kdst_stream.adapters.neo4j.designs.history import Reader, followed

    with database.connect(inherit=True) as client:
        reader = Reader(client, database.design, since, database.voice.warn)
        yield from followed(reader.news, database.voice.warn) if follow else reader.news()


def histories(database: Database, follow: bool) -> Iterator[tuple[Update, bool]]:
    """The same for all designs, in the order of time."""
    from kdst_stream.adapters.neo4j.designs.history import AllReaders, followed

    with database.connect() as client:
        readers = AllReaders(client, database.voice.warn)
        yield from followed(readers.news, database.voice.warn) if follow else readers.news()


def what_if_all(database: Database, edits: Any, **parts: Any) -> dict[str, tuple[Problem, Outcome]]:
    """For each design. A feed is repaired into what those before it leave."""
    from kdst_stream.adapters.edits import read_edits
    from kdst_stream.adapters.neo4j.designs.header import read_headers
    from kdst_stream.api.asking import Questions

    with database.connect() as client:
        headers = [header for header in read_headers(client) if header.has_terms]
    if isinstance(edits, Path):
        edits = read_edits(edits, database.voice.assume)
    voice, found = database.voice._replace(tell=silent), {}
    holdings: dict[str, Holding] = {}  # of the feeds that have been repaired
    for header in sorted(headers, key=lambda header: -header.terms.priority):
        name = header["name"]
        subject = Stored(database=replace(database, design=name), voice=voice, holdings=holdings)
        try:
            found[name] = subject.own, Questions(subject).what_if(edits, **parts)
        except InputError as error:  # to leave it out would pass for "not touched"
            raise InputError(f"the design {name!r}: {error}") from None
        if rate := header.terms.rate:
            holdings[name] = Holding(rate, Course.of(subject.design).after(found[name][1].repair))
    return dict(sorted(found.items()))


def drop(database: Database, force: bool) -> int | None:
    """Returns how many edges the design had, or None if there was none."""
    from kdst_stream.adapters.neo4j.designs.one_off import drop_design

    with database.connect() as client:
        return drop_design(client, database.design, force)
