"""`make-network`: from raw layers to a network file."""

import math
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from kdst_stream.adapters.export.network import doubts_path, network_file
from kdst_stream.adapters.joining.settings import JoinSettings, PriceList
from kdst_stream.adapters.tables.settings import Decimal, FileSettings
from kdst_stream.cli.options.files import role_and_name
from kdst_stream.cli.printing.console import counted, note, number, print_table, say, warn, working

if TYPE_CHECKING:
    from kdst_stream.adapters.joining.steps import Made

_USUAL = JoinSettings()


def _reading(*names: str, help: str, metavar: str | None = None) -> object:
    return Option(*names, help=help, metavar=metavar, rich_help_panel="Reading the files")


def make_network(
    *,
    routes: Annotated[
        list[Path] | None,
        Argument(
            metavar="[ROUTES]...", help="Lines along which links can be built, such as roads."
        ),
    ] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="OUT", help="A .gpkg or a .geojson file.")
    ],
    built: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Lines that are there already.")
    ] = None,
    sites: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Terminals: points, polygons, or a table with coordinates."),
    ] = None,
    snap: Annotated[
        float, Option(metavar="M", help="An end this near to another line joins it.")
    ] = _USUAL.snap,
    join_crossings: Annotated[
        bool, Option("--join-crossings", help="Join lines that cross. By default that is a bridge.")
    ] = False,
    reach: Annotated[
        float, Option(metavar="M", help="A site gets a drop to the nearest line within this.")
    ] = _USUAL.reach,
    candidates: Annotated[
        int, Option(metavar="N", help="Add a straight link from each site to its N nearest.")
    ] = 0,
    detour: Annotated[
        float, Option(metavar="X", help="How many times the distance such a link is long.")
    ] = _USUAL.detour,
    price: Annotated[
        list[str] | None,
        Option(
            metavar="X|KEY=VALUE:X",
            help="The cost of a km, for all lines or for some. By default 1. It may be repeated.",
        ),
    ] = None,
    crs: Annotated[
        str | None, _reading("--crs", metavar="CRS", help="Of the files that state none.")
    ] = None,
    column: Annotated[
        list[str] | None, _reading(metavar="ROLE=NAME", help="Name a column, as in node=Code.")
    ] = None,
    encoding: Annotated[
        str | None, _reading(metavar="NAME", help="A code page, such as cp1251.")
    ] = None,
    decimal: Annotated[Decimal | None, _reading(help="The decimal mark.")] = None,
    partial: Annotated[
        bool, _reading("--partial", help="Take a part of a map, such as a first page, for all.")
    ] = False,
) -> None:
    """Join raw lines and sites into a network file, and mark the doubtful places."""
    from kdst_stream.adapters.joining.layers import Inputs
    from kdst_stream.adapters.joining.steps import join_layers

    inputs = Inputs(routes or (), built or (), sites or ())
    settings = JoinSettings(
        snap, join_crossings, reach, candidates, detour, PriceList.of(price or ())
    )
    columns = dict(map(role_and_name, column or ()))
    reading = FileSettings(
        columns=columns, encoding=encoding, decimal=decimal, crs=crs, partial=partial
    )
    with network_file(output, inputs.paths) as write, working("joining") as progress:
        made = join_layers(inputs, settings, reading, note, progress)
        progress(f"writing {output}")
        write(made.links, made.sites, made.doubts)
    for warning in made.warnings:
        warn(warning)
    _print_summary(made, output)
    say()
    choice = "" if made.root is None else "; any other node can be the root"
    say(f"Next, solve it or give `report` the same flags{choice}:")
    say(shlex.join(_next_command(made, output)), "bold")


def _print_summary(made: "Made", output: Path) -> None:
    links = made.links.columns
    nodes = counted(made.nodes, "node")
    say(f"wrote {output}: {counted(len(made.links.shapes), 'link')} and {nodes}", "bold")
    say()
    rows = []
    for kind, count in sorted(Counter(made.kinds).items()):
        own = [row for row, other in enumerate(made.kinds) if other == kind]
        totals = (round(math.fsum(links[name][row] for row in own), 3) for name in ("km", "cost"))
        rows.append([kind, count, *totals])
    print_table(["kind", "links", "km", "cost"], rows)
    widest = f", across at most {max(made.gaps):.1f} m" if made.gaps else ""
    crossings = f"; {counted(made.crossings, 'crossing')}" if made.crossings else ""
    doubts = Counter(mark.doubt for mark in made.marks)
    listed = ", ".join(f"{count:,} {doubt}" for doubt, count in doubts.items())
    layer = "the layer 'doubts'" if doubts_path(output) == output else doubts_path(output)
    lines = {
        "read": f"{counted(made.lines, 'line')} and {counted(len(made.sites.shapes), 'site')}",
        "joined": f"{counted(len(made.gaps), 'loose end')}{widest}{crossings}",
        "merged": f"{number(round(made.repeated_km, 3))} km that were drawn twice",
        "sites": f"{made.on_line:,} on a line, {made.kinds.count('drop'):,} by a drop, "
        f"{doubts['unreached']:,} not reached",
        "doubts": f"{listed}; see {layer}" if doubts else "none",
    }
    say()
    for name, line in lines.items():
        say(f"{name:<8} {line}")


def _next_command(made: "Made", output: Path) -> list[str]:
    from kdst_stream.adapters.gis.gaps import as_argument

    words = ["kdst-stream", "solve", as_argument(output)]
    if made.root is not None:
        words += ["--root", made.root]
    if not any(made.sites.columns.get("terminal", ())):
        words += ["--terminals", "*"]
    return words
