"""The flags that name a design in Neo4j, and say which part of the graph is the network."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from kdst_stream.api.database import DEFAULT, Database, as_properties
from kdst_stream.api.keywords import SETTINGS
from kdst_stream.cli.options.groups import Flags
from kdst_stream.cli.options.shared import DataFlags
from kdst_stream.cli.printing.console import CONSOLE


def _option(metavar: str, help: str, envvar: str) -> object:
    return Option(help=help, metavar=metavar, envvar=envvar, rich_help_panel="Neo4j")


DesignName = Annotated[
    str, _option("NAME", "Which stored design. They live side by side.", envvar="KDST_DESIGN")
]
Wait = Annotated[
    float,
    Option(min=0.1, max=1e6, metavar="SECONDS", help="How long to wait for another client's lock."),
]
Force = Annotated[bool, Option("--force", help="Take the stored design from its watcher.")]
Fresh = Annotated[bool, Option("--fresh", help="Forget the stored design's terms and settings.")]


class SettingFlags(Flags, options=SETTINGS, panel="Neo4j"):
    """Which part of the graph is the network."""


@dataclass(frozen=True, kw_only=True)
class DatabaseFlags:
    data: DataFlags
    design: DesignName = DEFAULT
    config: Annotated[
        Path | None,
        _option("FILE", "Settings as TOML. Flags and variables go first.", envvar="KDST_CONFIG"),
    ] = None
    settings: SettingFlags

    def database(self) -> Database:
        given = self.data | self.settings
        if columns := given.pop("columns", None):  # so that a command can be tried on a file first
            given["properties"] = as_properties(columns) | given.get("properties", {})
        logging.getLogger("neo4j").setLevel(logging.CRITICAL)  # we report its faults, once each
        return Database(design=self.design, settings=given, config=self.config, voice=CONSOLE)
