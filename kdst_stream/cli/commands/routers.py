"""`routes` and `ack`: what the routers are to have, and their word that they have it."""

from typing import Annotated

from typer import Argument, Option

from kdst_stream.api import routing
from kdst_stream.api.database import DEFAULT, WAIT
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, SettingFlags, Wait
from kdst_stream.cli.options.shared import AsJson, DataFlags
from kdst_stream.cli.options.subject import SubjectFlags
from kdst_stream.cli.printing.console import print_json, print_table, say
from kdst_stream.model.errors import InputError
from kdst_stream.model.trees import Port


@with_groups
def routes(
    *,
    every: Annotated[bool, Option("--all", help="Those of every design with trees.")] = False,
    node: Annotated[str | None, Option(metavar="ID", help="Only this router's.")] = None,
    which: SubjectFlags,
    as_json: AsJson = False,
) -> None:
    """List each router's routes: where a colour comes in, where it goes, and if it is delivered."""
    if which.file is None:
        if which.terms or which.saved:
            raise InputError("a stored design has its own terms, and `routes` takes none for it")
        found = routing.stored_routes(which.neo4j.database(), every, node)
    elif every:
        raise InputError("--all is for Neo4j, and takes no FILE")
    else:
        found = routing.routes_in_memory(which.subject(), DEFAULT, node)
    if as_json:
        print_json({"routes": [route for each in found for route in each.to_list()]})
        return
    rows = [
        [
            name,
            route.node,
            route.colour,
            route.label or "",
            _port(route.upstream) if route.upstream else "source",
            ", ".join([*map(_port, route.out), *["deliver"] * route.deliver]),
        ]
        for name, _, its_routes in found
        for route in its_routes
    ]
    if rows:
        print_table(["design", "node", "colour", "label", "in", "out"], rows)
    else:
        say("no route")


def _port(port: Port) -> str:
    return f"{port.port} ({port.link})" if port.port else port.link


def ack(
    design: Annotated[str, Argument(metavar="DESIGN", help="Its name.")],
    revision: Annotated[int, Argument(metavar="REVISION", min=0, help="That of the update.")],
    step: Annotated[int, Argument(metavar="STEP", min=0, help="The last made, counted from 1.")],
    wait: Wait = WAIT,
) -> None:
    """Tell a design under --confirm that the routers have made a step, and all before it."""
    database = DatabaseFlags(design=design, data=DataFlags(), settings=SettingFlags()).database()
    routing.ack(database, revision, step, wait)
