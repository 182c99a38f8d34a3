"""A network from raw layers: lines along which links can be built, lines that are, and sites."""

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from kdst_stream.adapters.export.network import doubts_path as doubts_path
from kdst_stream.adapters.export.network import network_file
from kdst_stream.adapters.joining.settings import JoinSettings, PriceList
from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.api.keywords import Keywords
from kdst_stream.api.reading import file_settings
from kdst_stream.api.voice import PYTHON, Voice
from kdst_stream.model.network import Network
from kdst_stream.model.options import About, options_of

if TYPE_CHECKING:
    from kdst_stream.adapters.joining.steps import Made as Made

Files: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None
Price: TypeAlias = float | Mapping[str, float] | Iterable[str | float]

JOINING = options_of(
    JoinSettings,
    snap=About("An end within so many metres of another line joins it.", "M"),
    join_crossings=About("Join lines that cross. By default that is a bridge."),
    reach=About("A site gets a drop to the nearest line within so many metres.", "M"),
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
        routes: One file or several, of lines along which links can be built.
        output: A .gpkg or .geojson file to write the network and its doubtful places to.
        built: Lines that are there already.
        sites: The terminals: points, polygons, or a table with coordinates.
        snap: An end within so many metres of another line joins it.
        join_crossings: Whether lines that only cross are joined.
        reach: A site gets a drop to the nearest line within so many metres.
        candidates: Add a straight link from each site to so many of its nearest.
        detour: How many times the distance such a link is long.
        price: The cost of a km, or several, as in `{"": 40, "surface=asphalt": 90}`.
        crs: The coordinate system of the files that state none.
        partial: Whether a part of a map, such as the first page of an answer, will do.
    """
    layers = [_paths(files) for files in (routes, built, sites)]
    joining = {"snap": snap, "join_crossings": join_crossings, "reach": reach}
    joining |= {"candidates": candidates, "detour": detour}
    reading = {"crs": crs, "columns": columns or {}, "encoding": encoding, "partial": partial}
    reading |= {"decimal": decimal}
    made = join(layers, None if output is None else Path(output), price, joining, reading, PYTHON)
    return made.network(str(output or next(path for paths in layers for path in paths)))


def join(
    layers: Iterable[list[Path]],
    output: Path | None,
    price: Price,
    joining: Keywords,
    reading: Keywords,
    voice: Voice,
) -> "Made":
    """`layers` are the files of routes, of built lines and of sites."""
    from kdst_stream.adapters.joining.layers import Inputs
    from kdst_stream.adapters.joining.steps import join_layers

    inputs, settings = Inputs(*layers), JoinSettings(**joining, prices=_prices(price))
    writing = nullcontext() if output is None else network_file(output, inputs.paths)
    with writing as write, voice.working("joining") as progress:
        made = join_layers(inputs, settings, file_settings(reading), voice.assume, progress)
        if write:
            progress(f"writing {output}")
            write(made.links, made.sites, made.doubts)
    for warning in made.warnings:
        voice.warn(warning)
    return made


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files or ()))


def _prices(price: Price) -> PriceList:
    if isinstance(price, Mapping):
        return PriceList.of(f"{lines}:{amount}" for lines, amount in price.items())
    if isinstance(price, Iterable) and not isinstance(price, str):
        return PriceList.of(map(str, price))
    return PriceList.of([str(price)])
