"""`db`: a Neo4j of one's own, with no Docker.

While `NEO4J_URI` is not set, the other commands find this server and its password by themselves.
"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from kdst_stream.api.database import local_server, server_status
from kdst_stream.api.trigger import start_server
from kdst_stream.cli.options.shared import AsJson
from kdst_stream.cli.printing.console import print_json, say, working

app = typer.Typer(no_args_is_help=True, help="Run a local Neo4j Community server.")

Folder = Annotated[
    Path | None,
    Option(
        "--dir",
        metavar="DIR",
        envvar="KDST_DB_DIR",
        help="Where its data lives. By default in your user data folder.",
    ),
]


@app.command()
def start(
    folder: Folder = None,
    port: Annotated[
        int | None,
        Option(
            min=1,
            max=65535,
            metavar="N",
            help="For Bolt. By default the last one, 7687, or any free.",
        ),
    ] = None,
    heap: Annotated[
        int | None,
        Option(min=256, metavar="MIB", help="Java's largest heap. By default half of the memory."),
    ] = None,
    version: Annotated[
        str | None,
        Option(
            metavar="X.Y.Z",
            envvar="KDST_NEO4J_VERSION",
            help="Neo4j's, such as 2026.08.1. By default the last one used, else the 5.26 LTS.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Start a local Neo4j on loopback, fetching it first if need be, and print how to connect."""
    with working("starting Neo4j") as progress:
        password = start_server(folder, port, heap, progress, version)
    _report(server_status(folder) | {"password": password}, as_json)


@app.command()
def stop(folder: Folder = None, as_json: AsJson = False) -> None:
    """Stop the local Neo4j, and keep its data."""
    with working("stopping Neo4j"):
        local_server(folder).stop()
    _report(server_status(folder), as_json)


@app.command()
def status(folder: Folder = None, as_json: AsJson = False) -> None:
    """Show whether the local Neo4j runs, and where."""
    _report(server_status(folder), as_json)


def _report(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(facts)
        return
    say("Neo4j is running" if facts.pop("running") else "Neo4j is stopped", "bold")
    for name, value in facts.items():
        say(f"{name:<9} {value}")
