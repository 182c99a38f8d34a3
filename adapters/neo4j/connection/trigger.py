"""The APOC trigger, by which any client's commit says which nodes it touched.

The trigger cannot write to the journal itself. Editors lock the journal first and the nodes second,
and a commit already holds its nodes, so the two would deadlock. It leaves a note instead, which
locks nothing, and a watcher turns the notes into an entry.
"""

import secrets
import time
from collections.abc import Iterable
from contextlib import closing
from typing import NamedTuple, Self

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.connection.statements import OURS, render
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.options import option
from kdst_stream.service.ports import Unavailable

NAME = "kdst-stream"
_PATIENCE = 150.0  # seconds; by default APOC looks for new triggers once a minute
_COMMITS = 1.0  # seconds to wait for those that are under way


class NoTriggers(KdstError):
    """The server has none, or will not tell."""


class Scope(NamedTuple):
    """What the trigger looks out for."""

    labels: frozenset[str] = frozenset()
    types: frozenset[str] = frozenset()
    ports: frozenset[str] = frozenset()  # those of the types that lead to a port

    @classmethod
    def of(cls, mapping: GraphMapping) -> Self:
        labels, ports = [*mapping.node_label, *(mapping.link_label or ())], mapping.port_type or ()
        return cls(frozenset(labels), frozenset([*mapping.link_type, *ports]), frozenset(ports))

    def joined(self, others: Iterable["Scope"]) -> "Scope":
        return Scope(*(frozenset().union(*names) for names in zip(self, *others, strict=True)))

    @property
    def query(self) -> str:
        names = {"node_label": sorted(self.labels), "port_type": sorted(self.ports) or None}
        return render("trigger/note", GraphMapping.model_validate(names))


class Trigger(NamedTuple):
    """One that the database runs."""

    id: str  # new with each installation
    scope: Scope
    is_working: bool  # not if it is paused, or is not this release's

    def covers(self, mapping: GraphMapping) -> bool:
        return self.is_working and self.scope.joined([Scope.of(mapping)]) == self.scope


def read_trigger(client: Client) -> Trigger | None:
    try:
        found = client.run("trigger/list", name=NAME)
    except Unavailable:
        raise
    except KdstError as error:
        raise NoTriggers(
            "the trigger needs APOC Core, with `apoc.trigger.enabled=true` in apoc.conf and "
            "`apoc.trigger.*` among the unrestricted procedures, and an administrator's login; "
            f"{error}"
        ) from error
    for query, stated, is_paused in found:
        try:
            scope = Scope._make(frozenset(stated[field]) for field in Scope._fields)
            return Trigger(stated["id"], scope, query == scope.query and not is_paused)
        except (TypeError, KeyError, ValueError):
            return Trigger("", Scope(), False)
    return None


def working_trigger(client: Client) -> Trigger | None:
    try:
        trigger = read_trigger(client)
    except NoTriggers:
        return None
    return trigger if trigger and trigger.is_working else None


def commits_end(client: Client) -> bool:
    """Wait a moment for those that are under way, which may have got past the trigger unnoted."""

    def committing() -> set[str]:
        return {x["id"] for x in client.run("transactions/show") if x["status"] == "Closing"}

    began, waiting = time.monotonic(), committing()
    while waiting and time.monotonic() - began < _COMMITS:
        time.sleep(0.005)
        waiting &= committing()
    return not waiting


def install(client: Client, scope: Scope, progress: Progress, force: bool = False) -> None:
    """For this scope and for that of any earlier one. Waits until it runs."""
    if earlier := read_trigger(client):
        scope = scope.joined([earlier.scope])
    [(database, edition)] = client.run("trigger/server")
    if edition != "community" and not force:
        raise InputError(
            "the trigger runs with the privileges of whoever commits, and would abort the commit "
            "of one who lacks them. Let every role that writes here match KdstHeld and KdstChange "
            "nodes, and create the latter with their property `nodes`; then give "
            f"{option('force', True)}"
        )
    client.run_each("schema")  # or the first commit would need the privilege to make new names
    stated = {field: sorted(names) for field, names in scope._asdict().items()}
    extra = {"id": secrets.token_hex(8), "ours": [*OURS, "KdstJournal"]}  # the last, if it goes
    client.explain(scope.query, kdst=stated | extra)
    _in_system(client, "install", database=database, query=scope.query, scope=stated | extra)
    _await(client, str(extra["id"]), progress)


def remove(client: Client, progress: Progress) -> None:
    read_trigger(client)  # for its advice, where there are no triggers
    _in_system(client, "drop", database=client.run("trigger/server")[0]["name"])
    _await(client, None, progress)


def _in_system(client: Client, statement: str, **parameters: object) -> None:
    with closing(Client(client.connection.model_copy(update={"database": "system"}))) as system:
        system.expect_writes()
        system.run(f"trigger/{statement}", name=NAME, **parameters)


def _await(client: Client, id: str | None, progress: Progress) -> None:
    began, is_told = time.monotonic(), False
    while (found.id if (found := read_trigger(client)) else None) != id:
        waited = time.monotonic() - began
        if waited > _PATIENCE:
            raise KdstError("APOC has yet to take the change up; see `apoc.trigger.refresh`")
        if waited > 2 and not is_told:
            progress("waiting for APOC to take the change up, which it does within a minute")
            is_told = True
        time.sleep(0.05)
