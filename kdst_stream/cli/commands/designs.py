"""`status`, `verify`, `history` and `drop`: the designs that Neo4j holds."""

from collections import defaultdict, deque
from datetime import UTC, datetime
from operator import attrgetter
from typing import Annotated

import typer
from typer import Option

from kdst_stream.api import changing, stored
from kdst_stream.api.database import DEFAULT
from kdst_stream.api.watching import utc_now
from kdst_stream.cli.commands.windows import drains_of
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, DesignName, Force, SettingFlags
from kdst_stream.cli.options.shared import AsJson, DataFlags, Strict
from kdst_stream.cli.printing.console import counted, print_json, say
from kdst_stream.cli.printing.design import STRICT_EXIT, warn_of_design, warn_of_shortfalls
from kdst_stream.cli.printing.logs import Narrator, as_json_line
from kdst_stream.cli.printing.status import print_status, print_statuses
from kdst_stream.model.encoding import iso
from kdst_stream.model.errors import InputError
from kdst_stream.model.windows import moment

_LAST_REVISION = 2**63 - 1  # that Neo4j could hold


@with_groups
def status(
    *,
    every: Annotated[bool, Option("--all", help="Show every design, a line for each.")] = False,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Show a stored design: its cost, whether it is current, and who holds it.

    Under --strict, it also exits with 3 if one is stale, not installed, overloaded or ambiguous.
    """
    designs = _show_all(neo4j, as_json) if every else [_show_one(neo4j, as_json)]

    def total(count: str) -> int:
        return sum(facts[count] for facts in designs if type(facts[count]) is int)

    warn_of_shortfalls(
        strict,
        degraded=total("degraded_count"),
        exposed=total("exposed_count"),
        late=total("late_count"),
        conflicts=total("conflict_count"),
    )
    if strict and any(
        not x["current"] or x["ambiguous"] or x["overloaded"] or x["installed"] is False
        for x in designs
    ):
        raise typer.Exit(STRICT_EXIT)


def _show_one(neo4j: DatabaseFlags, as_json: bool) -> stored.Status:
    facts, network = stored.status(neo4j.database())
    if as_json:
        print_json(facts)
    else:
        print_status(facts, network)
    return facts


def _show_all(neo4j: DatabaseFlags, as_json: bool) -> list[stored.Status]:
    if neo4j.database().is_narrowed:
        raise InputError(
            "--all reads each design with its own settings, so it takes none, nor --design, "
            "from flags or KDST_ variables"
        )
    designs = stored.statuses(neo4j.database())
    if as_json:
        print_json({"designs": designs})
    else:
        print_statuses(designs)
    return designs


@with_groups
def verify(*, neo4j: DatabaseFlags, as_json: AsJson = False, strict: Strict = False) -> None:
    """Check a stored design from scratch. Exits with 1 if it is unsound."""
    design, revision, faults = stored.verify(neo4j.database())
    if as_json:
        print_json({"sound": not faults, "revision": revision, "faults": faults})
    else:
        what = f"design {neo4j.design}, revision {revision}"
        say(f"{what}: unsound" if faults else f"{what}: sound", "red" if faults else "green")
        for fault in faults:
            say(f"  {fault}")
    if faults:
        raise typer.Exit(1)
    warn_of_design(design, strict)


@with_groups
def history(
    *,
    since: Annotated[
        int | None,
        Option(
            min=0,
            max=_LAST_REVISION,
            metavar="REVISION",
            help="Only what came after this revision.",
        ),
    ] = None,
    follow: Annotated[bool, Option("--follow", help="Go on, as updates are stored.")] = False,
    every: Annotated[bool, Option("--all", help="Those of every design, by time.")] = False,
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="Only from this time, with its zone.")
    ] = None,
    end: Annotated[str | None, Option("--until", metavar="TIME", help="Only until this.")] = None,
    neo4j: DatabaseFlags,
    as_json: Annotated[bool, Option("--json", help="Print the lines of `watch --json`.")] = False,
) -> None:
    """Tell what happened to a design: what failed, who was short, and what moved.

    Replayed in order, the lines of --json give the design.
    """
    database = neo4j.database()
    if every and (since is not None or database.is_narrowed):
        raise InputError("--all takes no --since, --design or settings; --from gives it a start")
    first = moment(start, "start") if start else datetime.min.replace(tzinfo=UTC)
    last = moment(end, "end") if end else datetime.max.replace(tzinfo=UTC)
    narrators: defaultdict[str, Narrator] = defaultdict(Narrator)
    past = [] if as_json or since is not None else changing.past_windows(database)
    windows = deque(
        sorted((x for x in past if x.end >= first and x.start <= last), key=attrgetter("end"))
    )

    def tell_of_windows(until: datetime) -> None:
        while windows and windows[0].end <= until:
            window = windows.popleft()
            say(
                f"{iso(window.end)} window {window.name} ended; "
                f"from {iso(window.start)} it had {drains_of(window)}"
            )

    told = stored.histories(database, follow) if every else stored.history(database, since, follow)
    for update, missed in told:
        time, about = datetime.fromisoformat(update.time or utc_now()), f"design {update.design} "
        lines = (
            [as_json_line(update, missed)]
            if as_json
            else narrators[update.design].lines(update, about * every)
        )
        tell_of_windows(time)
        if first <= time <= last:
            print(*lines, sep="\n", flush=True)
        elif follow and time > last:
            break
    tell_of_windows(datetime.max.replace(tzinfo=UTC))


def drop(design: DesignName = DEFAULT, force: Force = False) -> None:
    """Remove one design with its history, and nothing else."""
    neo4j = DatabaseFlags(design=design, data=DataFlags(), settings=SettingFlags())
    edges = stored.drop(neo4j.database(), force)
    if edges is None:
        raise InputError(f"there is no design named {design!r}")
    say(f"dropped the design {design} and its {counted(edges, 'edge')}")
