"""`import` and `edit`: the two commands that change the user's graph."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from kdst_stream.api import changing
from kdst_stream.api.database import WAIT
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, Wait
from kdst_stream.cli.options.shared import AsJson, BatchSize, DataFlags, ReadingFlags, TermFlags
from kdst_stream.cli.printing.console import counted, note, print_json, say
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import EditError
from kdst_stream.model.words import some

if TYPE_CHECKING:
    from kdst_stream.api.changing import ImportPlan


def _property(what: str) -> object:
    return Option(metavar="NAME", help=f"The property for {what}. By default the design's.")


@with_groups
def import_(
    *,
    file: Annotated[Path, Argument(metavar="FILE", help="A network file.")],
    terms: TermFlags,
    overwrite: Annotated[
        bool, Option("--replace", help="Replace the network that the settings select.")
    ] = False,
    force: Annotated[
        bool,
        Option(
            "--force",
            help="Let --replace delete other relationships, all links, or a window's parts.",
        ),
    ] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say what would change, and change nothing.")
    ] = False,
    wait: Wait = WAIT,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
) -> None:
    """Load a network file into Neo4j. Of the terms, it stores the roots and the terminals."""
    of_graph = DataFlags(**reading.data | {"columns": None, "ignore": None})  # those are the file's
    network, plan = changing.import_file(
        replace(neo4j, data=of_graph).database(),
        file,
        reading.keywords,
        terms.asked,
        overwrite=overwrite,
        force=force,
        dry_run=dry_run,
        wait=wait,
    )
    counts = len(network.nodes), len(network.link_ids), plan.terminals
    if as_json:
        facts: dict[str, object] = dict(zip(("nodes", "links", "terminals"), counts, strict=True))
        facts |= {"dry_run": True} if dry_run else {}
        print_json(facts | {"changes": plan.to_dict()} if dry_run or overwrite else facts)
    else:
        size = "{}, {} and {}".format(*map(counted, counts, ("node", "link", "terminal")))
        say(f"would import {size}; nothing was changed" if dry_run else f"imported {size}")
    if dry_run or overwrite:
        _tell_changes(plan, say if dry_run and not as_json else note)


def _tell_changes(plan: "ImportPlan", tell: Progress) -> None:
    for kind, part in ("nodes", plan.nodes.to_dict()), ("links", plan.links.to_dict()):
        line = "{created:,} created, {changed:,} changed, {deleted:,} deleted".format(**part)
        if part["brought_up"]:
            line += f"; {part['brought_up']:,} that were down or drained are up, as the file says"
        if part["kept"]:
            line += f"; kept, since the file does not give it: {some(part['kept'], 12)}"
        tell(f"{kind}: {line}")
    if plan.attached:
        types = ", ".join(f"{count:,} {type}" for type, count in plan.attached.most_common())
        tell(f"other relationships: {plan.attached.total():,} deleted ({types})")


@with_groups
def edit(
    *,
    edits: Annotated[
        str,
        Argument(
            metavar="EDIT|PATH|-",
            help="One edit as JSON, or JSON Lines in a file or on standard input.",
        ),
    ] = "-",
    batch: BatchSize = None,
    follow: Annotated[
        bool,
        Option("--follow", help="For a monitor's stream: report a bad line, and go on."),
    ] = False,
    site_cost: Annotated[str | None, _property("a node's site cost")] = None,
    risk_groups: Annotated[str | None, _property("a link's groups")] = None,
    delay: Annotated[str | None, _property("a link's delay")] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The edits' code page, such as cp1251.")
    ] = None,
    wait: Wait = WAIT,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
) -> None:
    """Change the topology in Neo4j, so that watchers react without a rescan.

    A batch is one transaction. The first batch with an invalid edit is refused whole, and ends the
    command, unless --follow is given.
    """
    names = {"site_cost": site_cost, "risk_groups": risk_groups, "delay": delay}
    properties = {role: name for role, name in names.items() if name}
    has_refused = False

    def refuse(error: EditError) -> None:
        nonlocal has_refused
        has_refused = True
        note(f"error: {error}; refused", "red")

    given: dict[str, Any] = {
        "batch": batch,
        "encoding": encoding,
        "wait": math.inf if follow else wait,
    }
    made = changing.edit(
        neo4j.database(), edits, properties, refuse=refuse if follow else None, **given
    )
    if as_json:
        print_json({"edits": made})
    else:
        say(f"made {counted(made, 'edit')}")
    if has_refused:
        raise Exit(2)
