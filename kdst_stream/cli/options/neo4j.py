"""The flags that name a design in Neo4j, and say which part of the graph is the network."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from kdst_stream.api.database import DEFAULT, Database, as_properties
from kdst_stream.cli.options.groups import pairs
from kdst_stream.cli.options.shared import DataFlags
from kdst_stream.cli.printing.console import CONSOLE


def _option(metavar: str, help: str, *names: str, envvar: str | None = None) -> object:
    return Option(*names, help=help, metavar=metavar, envvar=envvar, rich_help_panel="Neo4j")


DesignName = Annotated[
    str, _option("NAME", "Which stored design. They live side by side.", envvar="KDST_DESIGN")
]
Wait = Annotated[
    float,
    Option(min=0.1, max=1e6, metavar="SECONDS", help="How long to wait for another client's lock."),
]
Force = Annotated[bool, Option("--force", help="Take the stored design from its watcher.")]
Fresh = Annotated[bool, Option("--fresh", help="Forget the stored design's terms and settings.")]


@dataclass(frozen=True, kw_only=True)
class DatabaseFlags:
    data: DataFlags
    design: DesignName = DEFAULT
    config: Annotated[
        Path | None,
        _option("FILE", "Settings as TOML. Flags and variables go first.", envvar="KDST_CONFIG"),
    ] = None
    node_label: Annotated[
        str | None, _option("LABEL", "The nodes' label. By default Node. A|B selects either.")
    ] = None
    link_type: Annotated[
        str | None, _option("TYPE", "The links' type. By default LINK. A|B selects either.")
    ] = None
    link_label: Annotated[
        str | None,
        _option(
            "LABEL",
            "For links that are nodes. --link-type then names the types that lead to a link's "
            "source and target, as in 'A_END|Z_END'.",
        ),
    ] = None
    port_type: Annotated[
        str | None, _option("TYPE", "For links between ports: what joins a port to its node.")
    ] = None
    properties: Annotated[
        list[str] | None,
        _option(
            "ROLE=NAME",
            "Name a property, as in cost=km or node_id=code. May be repeated.",
            "--property",
        ),
    ] = None
    where: Annotated[
        list[str] | None, _option("KEY=VALUE", "Select nodes, as in region=north. May be repeated.")
    ] = None
    link_where: Annotated[
        list[str] | None, _option("KEY=VALUE", "Select links, in the same way.")
    ] = None

    def database(self) -> Database:
        given = {**self.data}
        for name in "node_label", "link_type", "link_label", "port_type":
            if getattr(self, name) is not None:
                given[name] = getattr(self, name)
        properties = as_properties(given.pop("columns", {}))
        mappings = {
            "properties": properties | pairs("properties", self.properties or (), "ROLE=NAME"),
            "where": pairs("where", self.where or (), "KEY=VALUE"),
            "link_where": pairs("link_where", self.link_where or (), "KEY=VALUE"),
        }
        given |= {name: mapping for name, mapping in mappings.items() if mapping}
        logging.getLogger("neo4j").setLevel(logging.CRITICAL)  # we report its faults, once each
        return Database(design=self.design, settings=given, config=self.config, voice=CONSOLE)
