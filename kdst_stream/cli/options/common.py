"""The arguments and flags that nearly every command has."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

NetworkFile = Annotated[
    Path | None, Argument(metavar="[FILE]", help="A network file. Without one, Neo4j is used.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Strict = Annotated[
    bool, Option("--strict", help="Exit with 3 if any terminal is degraded, exposed or late.")
]
