"""`window`: planned work, for which every design leaves some links and nodes in good time."""

from typing import Annotated

import typer
from typer import Argument, Option

from kdst_stream.api import changing
from kdst_stream.api.database import WAIT
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, Wait
from kdst_stream.cli.options.shared import AsJson
from kdst_stream.cli.printing.console import note, print_first, print_json, print_table, say
from kdst_stream.model.encoding import iso
from kdst_stream.model.windows import LEAD, CutOff, Window
from kdst_stream.model.words import counted, some

app = typer.Typer(no_args_is_help=True, help="Plan work on links and nodes, for all designs.")

_SHOWN = 20

Name = Annotated[str, Argument(metavar="NAME", help="The window's name.")]


def _parts(flag: str, what: str) -> object:
    return Option(flag, metavar="ID", help=f"{what} to drain. May be repeated.")


@app.command()
@with_groups
def add(
    *,
    name: Name,
    start: Annotated[
        str,
        Option(
            "--from", metavar="TIME", help="The start, with its zone, as 2027-03-01T02:00Z; or now."
        ),
    ],
    end: Annotated[str, Option("--until", metavar="TIME", help="The end, with its zone.")],
    links: Annotated[
        list[str] | None, _parts("--link", "A link, by its id, another property or KEY=VALUE,")
    ] = None,
    nodes: Annotated[list[str] | None, _parts("--node", "A node")] = None,
    groups: Annotated[list[str] | None, _parts("--group", "A risk group")] = None,
    risk_groups: Annotated[
        str | None,
        Option(metavar="NAME", help="The property with the groups. By default the designs'."),
    ] = None,
    lead: Annotated[
        float, Option(metavar="SECONDS", help="How long before the start to drain them.")
    ] = LEAD,
    force: Annotated[
        bool, Option("--force", help="Store it even if a terminal is cut off, exposed or late.")
    ] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only check it.")] = False,
    overwrite: Annotated[
        bool, Option("--replace", help="Replace the window that has this name.")
    ] = False,
    wait: Wait = WAIT,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
) -> None:
    """List who would be worse off, and store the window.

    Exits with 3 if a terminal would be cut off, exposed or late.
    """
    parts = {"links": links, "nodes": nodes, "groups": groups, "risk_groups": risk_groups}
    asked = {"name": name, "start": start, "end": end, "lead": lead, **parts}
    asked |= {"dry_run": dry_run, "overwrite": overwrite}
    try:
        window, refusal = changing.add_window(neo4j.database(), asked, force, wait), None
    except CutOff as error:
        window, refusal = error.window, error
    if as_json:
        losses = [loss.to_dict() for loss in window.losses]
        print_json(window.to_dict() | {"stored": not (refusal or dry_run), "losses": losses})
    else:
        _print_losses(window)
    if refusal:
        note(f"error: {refusal}", "red")
        raise typer.Exit(3)
    if not as_json:
        done = "would store" if dry_run else "stored"
        say(
            f"{done} the window {name}: drained from {iso(window.drains_from)} to {iso(window.end)}"
        )


@app.command("list")
@with_groups
def list_(
    *,
    ended: Annotated[bool, Option("--ended", help="Show those that have ended too.")] = False,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
) -> None:
    """Show the windows that have not ended, the soonest first."""
    time, windows = changing.windows(neo4j.database())
    if ended:
        windows = [*changing.past_windows(neo4j.database()), *windows]
    now = iso(time.replace(microsecond=0))
    if as_json:
        print_json({"now": now, "windows": [window.to_dict() for window in windows]})
        return
    say(f"{counted(len(windows), 'window')}; by the database's clock it is {now}")
    if windows:
        rows = ([w.name, w.state, iso(w.start), iso(w.end), w.lead, drains_of(w)] for w in windows)
        print_table(["name", "state", "from", "until", "lead", "drains"], rows)


@app.command()
@with_groups
def remove(*, name: Name, wait: Wait = WAIT, neo4j: DatabaseFlags, as_json: AsJson = False) -> None:
    """Cancel a window, or end it early."""
    changing.remove_window(neo4j.database(), name, wait)
    if as_json:
        print_json({"removed": name})
    else:
        say(f"removed the window {name}")


def _print_losses(window: Window) -> None:
    losses = window.losses
    if not losses:
        say("no terminal of any design would lose a path", "green")
        return
    terminals = {loss.terminal for loss in losses}
    cut_off = {loss.terminal for loss in losses if not loss.paths}
    harm = "lose a path" if all(x.paths < x.before for x in losses) else "be worse off"
    designs = counted(len({loss.design for loss in losses}), "design")
    line = f"{counted(len(terminals), 'terminal')} of {designs} would {harm}"
    say(f"{line}, and {len(cut_off):,} be cut off" if cut_off else line, "yellow")
    rows = [
        [
            x.design,
            x.terminal,
            x.before,
            x.paths,
            iso(x.time),
            ", ".join(x.windows),
            " and ".join(["exposed"] * x.exposed + ["late"] * x.late),
        ]
        for x in losses
    ]
    print_first(
        ["design", "terminal", "paths", "left", "from", "together with", "also"], rows, _SHOWN
    )


def drains_of(window: Window) -> str:
    parts = {"link": window.links, "node": window.nodes, "group": window.groups}
    return "; ".join(f"{kind} {some(ids, 8)}" for kind, ids in parts.items() if ids)
