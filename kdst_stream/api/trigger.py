"""The trigger, with which an edit in plain Cypher costs no rescan."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from kdst_stream.api.database import Database, local_server
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import KdstError

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client


def install_trigger(database: Database, force: bool = False) -> dict[str, Any]:
    """For these settings, for those of every stored design, and for all that it covered before."""
    from kdst_stream.adapters.neo4j.changing.journal import readers
    from kdst_stream.adapters.neo4j.connection.trigger import Scope, install

    with database.connect(inherit=True) as client, database.voice.working("installing") as progress:
        stored = (Scope.of(design.mapping) for design in readers(client.run))
        install(client, Scope.of(client.mapping).joined(stored), progress, force)
        _have_watchers_rescan(client, database)
        return _status(client)


def start_server(
    folder: Path | None, port: int | None, heap: int | None, progress: Progress, version: str | None
) -> str | None:
    """Start the local Neo4j, and return its password. It gets the trigger once, and may lose it."""
    server = local_server(folder)
    connection = server.start(port, heap, progress, version)
    if not server.has_had_trigger:
        try:
            install_trigger(Database(login=connection.model_dump()))
            server.note_trigger()
        except KdstError as error:
            progress(f"going on without the trigger: {error}")
    return connection.password.get_secret_value() if connection.password else None


def remove_trigger(database: Database) -> dict[str, Any]:
    from kdst_stream.adapters.neo4j.connection.trigger import remove

    with database.connect(inherit=True) as client, database.voice.working("removing") as progress:
        remove(client, progress)
        _have_watchers_rescan(client, database)
        return _status(client)


def trigger_status(database: Database) -> dict[str, Any]:
    with database.connect(inherit=True) as client:
        return _status(client)


def _have_watchers_rescan(client: "Client", database: Database) -> None:
    """That is when they look at the trigger. Its notes go too."""
    from kdst_stream.adapters.neo4j.changing.journal import journalled
    from kdst_stream.adapters.neo4j.changing.turns import Turns
    from kdst_stream.adapters.neo4j.connection.client import Run
    from kdst_stream.adapters.neo4j.connection.probe import read_journal

    def enter(run: Run) -> None:
        with journalled(run, client.mapping) as graph:
            run("trigger/collect")
            graph.entries += 1
            graph.enter(None)

    journal = read_journal(client)
    if journal.commits or journal.notes:
        Turns(client, note=database.voice.tell).transact(enter)


def _status(client: "Client") -> dict[str, Any]:
    from kdst_stream.adapters.neo4j.changing.journal import readers
    from kdst_stream.adapters.neo4j.connection.trigger import (
        NoTriggers,
        Scope,
        Trigger,
        read_trigger,
    )

    try:
        found, unavailable = read_trigger(client), None
    except NoTriggers as error:
        found, unavailable = None, str(error)
    trigger = found or Trigger("", Scope(), False)
    return {
        "installed": found is not None,
        "working": trigger.is_working,
        "covers": trigger.covers(client.mapping),
        "labels": sorted(trigger.scope.labels),
        "types": sorted(trigger.scope.types),
        "uncovered_designs": [x.name for x in readers(client.run) if not trigger.covers(x.mapping)],
        "unavailable": unavailable,
    }
