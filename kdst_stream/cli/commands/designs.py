"""`status`, `verify` and `drop`: the designs that Neo4j holds."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import typer

from kdst_stream.cli.options.common import AsJson, Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions, DesignName
from kdst_stream.cli.printing.console import counted, number, print_json, say
from kdst_stream.cli.printing.design import finish
from kdst_stream.cli.stored import read_mirror
from kdst_stream.model.design import Design, gap
from kdst_stream.model.errors import InputError
from kdst_stream.service.ports import NotReady

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.client import Client
    from kdst_stream.adapters.neo4j.stored import Header, Stored

_SHOWN = "name", "root", "k", "disjoint", "status", "revision", "cost", "lower_bound"


@with_groups
def status(*, database: DatabaseOptions, as_json: AsJson = False, strict: Strict = False) -> None:
    """Show a stored design: its cost, whether it is current, and who holds it."""
    from kdst_stream.adapters.neo4j.lease import current_holder
    from kdst_stream.adapters.neo4j.stored import read_headers, require_header

    with database.connect(inherit=True) as client:
        header = require_header(client, database.design)
        holder = current_holder(client, database.design)
        facts: dict[str, Any] = {name: header.get(name) for name in _SHOWN} | {
            "gap": gap(header.get("cost", 0), header.get("lower_bound")),
            "degraded_count": header.get("degraded_count", 0),
            "current": _is_current(client, header),
            "holder": holder and holder.holder,
            "epoch": holder and holder.epoch,
            "designs": [other["name"] for other in read_headers(client)],
        }
    if not facts["current"]:  # the bound was proven for another topology
        facts |= {"lower_bound": None, "gap": None}
    if as_json:
        print_json(facts)
    else:
        _print_status(facts)
    finish(facts["degraded_count"], strict)


def _is_current(client: "Client", header: "Header") -> bool:
    if header.get("status") not in ("optimal", "feasible") or header.k != header.get("k"):
        return False
    try:
        return read_mirror(client, header).fingerprint == header.get("fingerprint")
    except NotReady:
        return False


def _print_status(facts: dict[str, Any]) -> None:
    state = facts["status"] if facts["current"] or facts["status"] == "writing" else "stale"
    say(f"design {facts['name']}, revision {facts['revision']}: {state}", "bold")
    if facts["cost"] is not None:
        paths = counted(facts["k"], f"{facts['disjoint']}-disjoint path")
        proof = "" if facts["gap"] is None else f", gap {facts['gap']:.2%}"
        say(f"{paths} from {facts['root']}, cost {number(facts['cost'])}{proof}")
    if facts["current"]:
        say("current: it was made for the topology as it is now", "green")
    else:
        say("not current: the topology has changed, or a write is unfinished", "yellow")
    say(f"held by {facts['holder']}, epoch {facts['epoch']}" if facts["holder"] else "no watcher")
    if others := [name for name in facts["designs"] if name != facts["name"]]:
        say(f"other designs: {', '.join(others)}")


@with_groups
def verify(*, database: DatabaseOptions, as_json: AsJson = False, strict: Strict = False) -> None:
    """Check a stored design from scratch. Exits with 1 if it is unsound."""
    from kdst_stream.adapters.neo4j.stored import read_whole_revision

    with database.connect(inherit=True) as client:
        stored = read_whole_revision(client, database.design)
        design = stored.design()
        found = [*_bookkeeping_faults(stored, design), *_path_faults(client, stored.header, design)]
    if as_json:
        print_json({"sound": not found, "revision": stored.header.revision, "faults": found})
    else:
        what = f"design {database.design}, revision {stored.header.revision}"
        say(f"{what}: unsound" if found else f"{what}: sound", "red" if found else "green")
        for fault in found:
            say(f"  {fault}")
    if found:
        raise typer.Exit(1)
    finish(len(design.degraded), strict)


def _path_faults(client: "Client", header: "Header", design: Design) -> list[str]:
    from kdst_stream.engine.verify import faults

    try:
        return faults(read_mirror(client, header).problem(), design.links, design.degraded)
    except NotReady as error:
        return [str(error)]


def _bookkeeping_faults(stored: "Stored", design: Design) -> Iterator[str]:
    if stored.stray_edges:
        yield f"{counted(len(stored.stray_edges), 'edge')} duplicate or malformed"
    total = math.fsum(link.cost for link in design.links)
    if not math.isclose(total, design.cost):
        yield f"the edges cost {number(total)}, and the design says {number(design.cost)}"
    if design.lower_bound is not None and design.lower_bound > design.cost:
        yield "the lower bound is above the cost"
    listed, said = (
        len(design.degraded) + len(stored.stray_degraded),
        stored.header.get("degraded_count"),
    )
    if listed != said:
        yield f"{counted(listed, 'terminal')} listed as degraded, and the design says {said}"


def drop(design: DesignName = "default") -> None:
    """Remove one design, and nothing else."""
    from kdst_stream.adapters.neo4j.solution import drop_design

    with DatabaseOptions(design).connect() as client:
        edges = drop_design(client, design)
    if edges is None:
        raise InputError(f"there is no design named {design!r}")
    say(f"dropped the design {design} and its {counted(edges, 'edge')}")
