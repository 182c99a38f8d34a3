"""A network from raw layers: lines along which links can be built, lines that are, and sites."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from kdst_stream.adapters.export.network import doubts_path as doubts_path
from kdst_stream.adapters.export.network import network_file
from kdst_stream.adapters.frames import is_frame
from kdst_stream.adapters.joining.settings import JoinSettings, PriceList
from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.api.keywords import Frame, Keywords
from kdst_stream.api.reading import file_settings
from kdst_stream.api.voice import PYTHON, Voice
from kdst_stream.model.network import Network
from kdst_stream.model.options import About, options_of

if TYPE_CHECKING:
    from kdst_stream.adapters.joining.sources import Source
    from kdst_stream.adapters.joining.steps import Made as Made

Files: TypeAlias = str | os.PathLike[str] | Frame | Iterable[str | os.PathLike[str] | Frame] | None
Price: TypeAlias = float | Mapping[str, float] | Iterable[str | float]

JOINING = options_of(
    JoinSettings,
    snap=About("An end within so many metres of another line joins it.", "M"),
    join_crossings=About("Join lines that cross. By default that is a bridge."),
    reach=About("A site gets a drop to the nearest line within so many metres.", "M"),
    drop=About("A drop this short never fails, and other streets this near get one too.", "M"),
    candidates=About("Add a straight link from each site to so many of its nearest.", "N"),
    detour=About("How many times the distance such a link is long.", "X"),
)


def make_network(
    routes: Files = None,
    output: str | os.PathLike[str] | None = None,
    *,
    built: Files = None,
    sites: Files = None,
    snap: float = 5.0,
    join_crossings: bool = False,
    reach: float = 1000.0,
    drop: float = 100.0,
    candidates: int = 0,
    detour: float = 1.3,
    price: Price = 1.0,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    partial: bool = False,
) -> Network:
    """Join raw lines and sites into a network, as `kdst-stream make-network` does.

    Sites that could not be reached, and what had to be assumed, are given as warnings.

    Args:
        routes: One file or GeoDataFrame or several, of lines along which links can be built.
        output: A .gpkg or .geojson file to write the network and its doubtful places to.
        built: Lines that are there already.
        sites: The terminals: points, polygons, or a table with coordinates.
        snap: An end within so many metres of another line joins it.
        join_crossings: Whether lines that only cross are joined.
        reach: A site gets a drop to the nearest line within so many metres.
        drop: A drop this short never fails, and other streets this near get one too.
        candidates: Add a straight link from each site to so many of its nearest.
        detour: How many times the distance such a link is long.
        price: The cost of a km, or several, as in `{"": 40, "surface=asphalt": 90}`.
        crs: The coordinate system of the files that state none.
        partial: Whether a part of a map, such as the first page of an answer, will do; and
            whether to go on without the sites that have no place.
    """
    layers = [_sources(routes, "routes"), _sources(built, "built"), _sources(sites, "sites")]
    joining = {"snap": snap, "join_crossings": join_crossings, "reach": reach}
    joining |= {"drop": drop, "candidates": candidates, "detour": detour}
    reading = {"crs": crs, "columns": columns or {}, "encoding": encoding, "partial": partial}
    reading |= {"decimal": decimal}
    made = join(layers, None if output is None else Path(output), price, joining, reading, PYTHON)
    return made.network(str(output or next(path for paths in layers for path in paths)))


def join(
    layers: Iterable[Sequence["Source"]],
    output: Path | None,
    price: Price,
    joining: Keywords,
    reading: Keywords,
    voice: Voice,
) -> "Made":
    """`layers` are the files of routes, of built lines and of sites."""
    from kdst_stream.adapters.joining.sources import Inputs
    from kdst_stream.adapters.joining.steps import join_layers

    inputs, settings = Inputs(*layers), JoinSettings(**joining, prices=_prices(price))
    files = [path for path in inputs.paths if isinstance(path, Path)]
    writing = nullcontext() if output is None else network_file(output, files)
    with writing as write, voice.working("joining") as progress:
        made = join_layers(inputs, settings, file_settings(reading), voice.assume, progress)
        if write:
            progress(f"writing {output}")
            write(made.links, made.sites, made.doubts)
    for warning in made.warnings:
        voice.warn(warning)
    return made


def _sources(files: Any, role: str) -> list["Source"]:
    from kdst_stream.adapters.joining.sources import NamedFrame

    is_one = isinstance(files, str | os.PathLike) or is_frame(files)
    listed = [files] if is_one else files or ()
    return [NamedFrame(f"the frame of {role}", x) if is_frame(x) else Path(x) for x in listed]


def _prices(price: Price) -> PriceList:
    if isinstance(price, Mapping):
        return PriceList.of(f"{lines}:{amount}" for lines, amount in price.items())
    if isinstance(price, Iterable) and not isinstance(price, str):
        return PriceList.of(map(str, price))
    return PriceList.of([str(price)])
