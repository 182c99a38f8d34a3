"""`status`, `verify`, `history` and `drop`: the designs that Neo4j holds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from kdst_stream.cli.options.common import AsJson, Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions, DesignName
from kdst_stream.cli.printing.console import counted, note, print_json, say, warn
from kdst_stream.cli.printing.design import STRICT_EXIT, warn_of_shortfalls
from kdst_stream.cli.printing.logs import Narrator, as_json_line
from kdst_stream.cli.printing.status import print_status, print_statuses
from kdst_stream.ingest.ambiguities import abridged, ambiguities
from kdst_stream.ingest.summary import summary
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import NotReady

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client

Force = Annotated[
    bool, Option("--force", help="Take the design from its watcher.", rich_help_panel="Neo4j")
]

Fresh = Annotated[
    bool,
    Option(
        "--fresh", help="Forget the stored design's terms and settings.", rich_help_panel="Neo4j"
    ),
]
_LAST_REVISION = 2**63 - 1  # that Neo4j could hold


@with_groups
def status(
    *,
    every: Annotated[bool, Option("--all", help="Show every design, a line for each.")] = False,
    database: DatabaseOptions,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Show a stored design: its cost, whether it is current, and who holds it.

    Under --strict, one that is not current, or whose data is ambiguous, also gives the exit code 3.
    """
    designs = _show_all(database, as_json) if every else [_show_one(database, as_json)]

    def total(count: str) -> int:
        return sum(facts[count] for facts in designs if type(facts[count]) is int)

    warn_of_shortfalls(
        strict,
        degraded=total("degraded_count"),
        exposed=total("exposed_count"),
        late=total("late_count"),
        conflicts=total("conflict_count"),
    )
    if strict and not all(facts["current"] and not facts["ambiguous"] for facts in designs):
        raise typer.Exit(STRICT_EXIT)


def _show_one(database: DatabaseOptions, as_json: bool) -> Mapping[str, Any]:
    from kdst_stream.adapters.neo4j.designs.header import design_names
    from kdst_stream.adapters.neo4j.designs.status import design_status

    with database.connect(inherit=True) as client:
        facts, problem = design_status(client, database.design)
        facts["designs"] = design_names(client)
    if problem:
        note(summary(problem))
    if as_json:
        print_json(facts)
    else:
        print_status(facts, problem.network if problem else None)
    return facts


def _show_all(database: DatabaseOptions, as_json: bool) -> Sequence[Mapping[str, Any]]:
    from kdst_stream.adapters.neo4j.designs.status import statuses

    if database.design != "default" or database.settings().model_fields_set:
        raise InputError(
            "--all reads each design with its own settings, so it takes none, nor --design, "
            "from flags or KDST_ variables"
        )
    with database.connect() as client:
        designs = sorted(statuses(client), key=lambda facts: facts["name"])
    if as_json:
        print_json({"designs": designs})
    else:
        print_statuses(designs)
    return designs


@with_groups
def verify(*, database: DatabaseOptions, as_json: AsJson = False, strict: Strict = False) -> None:
    """Check a stored design from scratch. Exits with 1 if it is unsound."""
    from kdst_stream.adapters.neo4j.designs.loading import read_whole_revision

    with database.connect(inherit=True) as client:
        stored = read_whole_revision(client, database.design)
        design = stored.design()
        found = [*stored.contradictions(), *_faults(client, stored.header.terms, design)]
    if as_json:
        print_json({"sound": not found, "revision": stored.header.revision, "faults": found})
    else:
        what = f"design {database.design}, revision {stored.header.revision}"
        say(f"{what}: unsound" if found else f"{what}: sound", "red" if found else "green")
        for fault in found:
            say(f"  {fault}")
    if found:
        raise typer.Exit(1)
    warn_of_shortfalls(
        strict,
        degraded=len(design.degraded),
        exposed=len(design.exposed),
        late=len(design.late),
        conflicts=len(design.conflicts),
    )


def _faults(client: "Client", terms: Terms, design: Design) -> list[str]:
    from kdst_stream.adapters.neo4j.designs.one_off import read_selection
    from kdst_stream.adapters.neo4j.reading.posing import View
    from kdst_stream.analysis.verify import faults

    try:
        view = View(selection := read_selection(client, [terms]), terms, used=design.links)
    except NotReady as error:
        return [str(error)]
    note(summary(problem := view.problem()))
    found = [*view.complaints, *selection.twin_ambiguities(design.links)]
    found += (
        ambiguities(problem) if problem.wants.any() else []
    )  # it may have lost its last terminal
    for ambiguity in found:
        if ambiguity.harmless:
            warn(ambiguity.text)
    unsettled = abridged([ambiguity.text for ambiguity in found if not ambiguity.harmless])
    return [*unsettled, *faults(problem, design)]


@with_groups
def history(
    *,
    since: Annotated[
        int | None,
        Option(min=0, max=_LAST_REVISION, metavar="REVISION", help="Only what came after it."),
    ] = None,
    follow: Annotated[bool, Option("--follow", help="Go on, as updates are stored.")] = False,
    database: DatabaseOptions,
    as_json: Annotated[bool, Option("--json", help="Print the lines of `watch --json`.")] = False,
) -> None:
    """Show a design's stored updates. Replayed in order, they give the design."""
    from kdst_stream.adapters.neo4j.designs.history import Reader

    narrator = Narrator()
    with database.connect(inherit=True) as client:
        reader = Reader(client, database.design, since, warn)
        for update, missed in reader.follow() if follow else reader.news():
            lines = [as_json_line(update, missed)] if as_json else narrator.lines(update)
            print(*lines, sep="\n", flush=True)


def drop(design: DesignName = "default", force: Force = False) -> None:
    """Remove one design with its history, and nothing else."""
    from kdst_stream.adapters.neo4j.designs.one_off import drop_design

    with DatabaseOptions(design).connect() as client:
        edges = drop_design(client, design, force)
    if edges is None:
        raise InputError(f"there is no design named {design!r}")
    say(f"dropped the design {design} and its {counted(edges, 'edge')}")
