"""`make-network`: from raw layers to a network file.

Joining has to guess, so the summary counts each kind of guess, and the file marks the places.
"""

import math
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from kdst_stream.api.joining import JOINING, doubts_path, join
from kdst_stream.api.keywords import READING
from kdst_stream.cli.options.groups import Flags, with_groups
from kdst_stream.cli.printing.console import CONSOLE, counted, number, print_table, say

if TYPE_CHECKING:
    from kdst_stream.api.joining import Made

_OF_LAYERS = "crs", "columns", "encoding", "decimal", "partial"


class JoinFlags(Flags, options=JOINING, panel="Joining"):
    """How lines and sites meet."""


class LayerFlags(
    Flags, options=[x for x in READING if x.name in _OF_LAYERS], panel="Reading the layers"
):
    """They hold for all the files."""


@with_groups
def make_network(
    *,
    routes: Annotated[
        list[Path] | None,
        Argument(metavar="ROUTES", help="Lines along which links can be built, such as roads."),
    ] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="OUT", help="A .gpkg or a .geojson file.")
    ],
    built: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Lines that are there already. May be repeated."),
    ] = None,
    sites: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Terminals: points, polygons, or a table with coordinates. May be repeated.",
        ),
    ] = None,
    joining: JoinFlags,
    price: Annotated[
        list[str] | None,
        Option(
            metavar="X|KEY=VALUE:X",
            help="The cost of a km, for all lines or for some. By default 1. May be repeated.",
        ),
    ] = None,
    reading: LayerFlags,
) -> None:
    """Join raw lines and sites into a network file, and mark the doubtful places."""
    layers = routes or [], built or [], sites or []
    made = join(layers, output, price or (), joining, reading, CONSOLE)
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
        "sites": f"{made.on_line:,} on a line, {made.dropped:,} by a drop, "
        f"{doubts['unreached']:,} not reached",
        "doubts": f"{listed}; see {layer}" if doubts else "none",
    }
    say()
    for name, line in lines.items():
        say(f"{name:<8} {line}")


def _next_command(made: "Made", output: Path) -> list[str]:
    file = f"./{output}" if str(output).startswith("-") else str(output)  # or it would be a flag
    words = ["kdst-stream", "solve", file]
    if made.root is not None:
        words += ["--root", made.root]
    if not any(made.sites.columns.get("terminal", ())):
        words += ["--terminals", "*"]
    return words
