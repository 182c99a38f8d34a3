"""How long to search, and by which method."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from kdst_stream.model.errors import InputError
from kdst_stream.model.types import Method


@dataclass(frozen=True)
class SearchOptions:
    method: Annotated[Method, Option(help="How to search.", rich_help_panel="Search")] = "auto"
    time_limit: Annotated[
        float,
        Option(
            min=0,
            metavar="SECONDS",
            help="Time to look for a cheaper design. 0 returns the first.",
            rich_help_panel="Search",
        ),
    ] = 10.0
    seed: Annotated[int, Option(min=0, help="Repeats a run.", rich_help_panel="Search")] = 0

    def __post_init__(self) -> None:
        if not self.time_limit >= 0:
            raise InputError(f"--time-limit must be a number of seconds, not {self.time_limit}")
