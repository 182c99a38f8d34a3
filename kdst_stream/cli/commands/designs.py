"""`status`, `verify` and `drop`: the designs that Neo4j holds."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from kdst_stream.cli.options.common import AsJson, Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions, DesignName
from kdst_stream.cli.options.terms import announce
from kdst_stream.cli.printing.console import (
    counted,
    gap_text,
    named,
    number,
    print_json,
    say,
    warn,
)
from kdst_stream.cli.printing.design import print_exposed, print_late, warn_of_shortfalls
from kdst_stream.model.design import Design, Exposed, Late
from kdst_stream.model.errors import InputError
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import NotReady

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client
    from kdst_stream.adapters.neo4j.designs.one_off import Standing

Force = Annotated[
    bool,
    typer.Option("--force", help="Take the design from its watcher.", rich_help_panel="Neo4j"),
]

_FURTHER_TERMS = "pay", "site_cost", "risk_groups", "delay", "max_delay"


@with_groups
def status(*, database: DatabaseOptions, as_json: AsJson = False, strict: Strict = False) -> None:
    """Show a stored design: its cost, whether it is current, and who holds it."""
    from kdst_stream.adapters.neo4j.designs.one_off import standing

    with database.connect(inherit=True) as client:
        found = standing(client, database.design, warn)
    if found.problem:
        announce(found.problem)
    if as_json:
        print_json(found.facts)
    else:
        _print_status(found)
    counts = {state: found.facts[f"{state}_count"] for state in ("degraded", "exposed", "late")}
    warn_of_shortfalls(strict, **counts)


def _print_status(found: "Standing") -> None:
    facts, why_not_current, problem = found
    nodes = problem.network if problem else None
    state = facts["status"] if facts["current"] or facts["status"] == "writing" else "stale"
    say(f"design {facts['name']}, revision {facts['revision']}: {state}", "bold")
    if isinstance(facts["cost"], int | float) and facts["terms"]:
        paths = counted(facts["k"] or 0, f"{facts['disjoint']}-disjoint path")
        roots = " or ".join(named(nodes, root) for root in facts["roots"])
        proof = "" if facts["gap"] is None else f", gap {gap_text(facts['gap'])}"
        say(f"{paths} from {roots}, cost {number(facts['cost'])}{proof}")
        if further := [name for name in _FURTHER_TERMS if name in facts["terms"]]:
            flags = (f"--{name.replace('_', '-')} {facts['terms'][name]}" for name in further)
            say(f"under {' '.join(flags)}")
    if sites := facts["sites"]:
        rent = math.fsum(site["cost"] for site in sites)
        say(f"{counted(len(sites), 'site')}, at {number(rent)} in all")
    if why_not_current:
        say(f"not current: {why_not_current}", "yellow")
    else:
        say("current: it was made for the topology as it is now", "green")
    say(f"held by {facts['holder']}, epoch {facts['epoch']}" if facts["holder"] else "no watcher")
    if others := [name for name in facts["designs"] if name != facts["name"]]:
        say(f"other designs: {', '.join(others)}")
    print_exposed([Exposed(**entry) for entry in facts["exposed"]], nodes)
    print_late([Late(**entry) for entry in facts["late"]], nodes)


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
        strict, degraded=len(design.degraded), exposed=len(design.exposed), late=len(design.late)
    )


def _faults(client: "Client", terms: Terms, design: Design) -> list[str]:
    from kdst_stream.adapters.neo4j.designs.one_off import read_view
    from kdst_stream.engine.verify import faults

    try:
        problem = read_view(client, terms, warn).problem()
    except NotReady as error:
        return [str(error)]
    announce(problem)
    return faults(problem, design)


def drop(design: DesignName = "default", force: Force = False) -> None:
    """Remove one design, and nothing else."""
    from kdst_stream.adapters.neo4j.designs.one_off import drop_design

    with DatabaseOptions(design).connect() as client:
        edges = drop_design(client, design, force)
    if edges is None:
        raise InputError(f"there is no design named {design!r}")
    say(f"dropped the design {design} and its {counted(edges, 'edge')}")
