"""The flags of `phases` and `availability`, which `report` and `export` take too."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from kdst_stream.api.asking import CUTS, REPAIR_HOURS, Figures


def _figure(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="Downtime")


@dataclass(frozen=True)
class PhaseFlags:
    budget: Annotated[
        float | None,
        Option(
            metavar="B",
            help="List only the steps that this much pays for.",
            rich_help_panel="Phasing",
        ),
    ] = None
    weight: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The column with what each of a terminal's paths counts. By default 1.",
            rich_help_panel="Phasing",
        ),
    ] = None


@dataclass(frozen=True)
class FigureFlags:
    availability: Annotated[
        str | None,
        _figure(
            "NAME",
            "The column with each link's availability, as 0.9995 or 99.95%. Nodes may have it too.",
        ),
    ] = None
    length: Annotated[
        str | None, _figure("NAME", "Or else the column with each link's length.")
    ] = None
    length_unit: Annotated[
        str | None,
        _figure("UNIT", "Such as m, mi or ft, for lengths that state none. By default km."),
    ] = None
    cuts: Annotated[
        float | None,
        _figure("N", f"With --length: the cuts of 1,000 km a year. By default {CUTS:g}."),
    ] = None
    repair_hours: Annotated[
        float | None,
        _figure("H", f"With --length: how long a cut lasts. By default {REPAIR_HOURS:g}."),
    ] = None
    group_availability: Annotated[
        str | None,
        _figure("A", "That of each group. By default it takes a share of its links' downtime."),
    ] = None

    @property
    def columns(self) -> list[str]:
        return Figures(**vars(self)).columns
