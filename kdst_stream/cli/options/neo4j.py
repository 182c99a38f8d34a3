"""How commands reach Neo4j. The driver is imported late, so that work on files does not pay."""

import logging
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from kdst_stream.adapters.tables.text.encoding import as_utf8
from kdst_stream.adapters.tables.text.unpacking import load
from kdst_stream.cli.printing.console import note
from kdst_stream.model.errors import InputError
from kdst_stream.model.reading import Mirrors, Repeats

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client
    from kdst_stream.adapters.neo4j.connection.settings import GraphMapping


def _option(*names: str, help: str, metavar: str, envvar: str | None = None) -> object:
    return Option(*names, help=help, metavar=metavar, envvar=envvar, rich_help_panel="Neo4j")


DesignName = Annotated[
    str, _option(metavar="NAME", envvar="KDST_DESIGN", help="Designs live side by side.")
]
Wait = Annotated[
    float,
    Option(min=0.1, max=1e6, metavar="SECONDS", help="How long to wait for another client's lock."),
]
WAIT = 20.0
_ROLES = {"node": "node_id", "id": "link_id", "label": "name"}  # of a column, as a property


@dataclass(frozen=True)
class DatabaseOptions:
    design: DesignName = "default"
    config: Annotated[
        Path | None,
        _option(metavar="FILE", envvar="KDST_CONFIG", help="The settings below, as TOML."),
    ] = None
    node_label: Annotated[
        str | None, _option(metavar="LABEL", help="By default Node. A|B selects either.")
    ] = None
    link_type: Annotated[
        str | None, _option(metavar="TYPE", help="By default LINK. A|B selects either.")
    ] = None
    link_label: Annotated[
        str | None,
        _option(
            metavar="LABEL",
            help="For links that are nodes. --link-type then names the types that lead to a "
            "link's source and target, as in 'A_END|Z_END'.",
        ),
    ] = None
    port_type: Annotated[
        str | None,
        _option(metavar="TYPE", help="For links between ports: what joins a port to its node."),
    ] = None
    properties: Annotated[
        list[str] | None,
        _option(
            "--property",
            metavar="ROLE=NAME",
            help="Name a property, as in cost=km or node_id=code. May be repeated.",
        ),
    ] = None
    where: Annotated[
        list[str] | None, _option(metavar="KEY=VALUE", help="Select nodes, as in region=north.")
    ] = None
    link_where: Annotated[list[str] | None, _option(metavar="KEY=VALUE", help="Select links.")] = (
        None
    )
    undirected: Annotated[
        bool | None,
        Option("--undirected/--directed", help="Whether links can be used both ways."),
    ] = None
    mirrors: Annotated[
        Mirrors | None,
        Option(help="Whether undirected A-B and B-A are one link. By default, if all are so."),
    ] = None

    # These are declared in `FileOptions`, for the commands that take either a file or a graph.
    column: Annotated[list[str] | None, Option(hidden=True)] = None
    repeats: Annotated[Repeats | None, Option(hidden=True)] = None
    group_separator: Annotated[str | None, Option(hidden=True)] = None
    ignore: Annotated[list[str] | None, Option(hidden=True)] = None
    exact_names: Annotated[bool | None, Option("--exact-names", hidden=True)] = None

    def settings(self) -> "GraphMapping":
        """From the file, the environment and the flags. `model_fields_set` has those given."""
        from kdst_stream.adapters.neo4j.connection.settings import (
            environment_settings,
            merge_settings,
        )

        sources = {str(self.config): self._file(), "environment": environment_settings()}
        return merge_settings(sources | {"options": self._flags()})

    @contextmanager
    def connect(self, inherit: bool = False) -> Iterator["Client"]:
        """With `inherit`, use the settings that the design was made with, but for those given."""
        from kdst_stream.adapters.neo4j.connection.client import Client
        from kdst_stream.adapters.neo4j.designs.header import read_header
        from kdst_stream.adapters.neo4j.server.local import find_connection

        logging.getLogger("neo4j").setLevel(logging.CRITICAL)  # we report its faults, once each
        if not self.design:
            raise InputError("--design needs a name")
        mapping = self.settings()
        with closing(Client(find_connection(), mapping)) as client:
            if inherit:
                client.use(read_header(client, self.design).settings_under(mapping))
            yield client

    def _file(self) -> dict[str, Any]:
        if self.config is None:
            return {}
        try:
            return tomllib.loads(as_utf8(load(self.config), None, note).data.decode())
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{self.config}: not TOML: {error}") from None

    def _flags(self) -> dict[str, Any]:
        columns = (_pairs("--column", self.column) or {}).items()
        roles = {_ROLES.get(role, role): name for role, name in columns}
        flags = {
            "node_label": self.node_label,
            "link_type": self.link_type,
            "link_label": self.link_label,
            "port_type": self.port_type,
            "mirrors": self.mirrors,
            "repeats": self.repeats,
            "group_separator": self.group_separator,
            "ignore": self.ignore,
            "exact_names": self.exact_names,
            "properties": roles | (_pairs("--property", self.properties) or {}) or None,
            "where": _pairs("--where", self.where),
            "link_where": _pairs("--link-where", self.link_where),
            "undirected": self.undirected,
        }
        return {name: value for name, value in flags.items() if value is not None}


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str] | None:
    if bad := [text for text in texts or () if "=" not in text]:
        raise InputError(f"{flag} takes a name, = and a value, not {bad[0]!r}")
    return dict(text.split("=", 1) for text in texts) if texts else None
