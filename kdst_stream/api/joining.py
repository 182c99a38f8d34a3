"""A network from raw layers."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TypeAlias

from kdst_stream.adapters.export.network import network_file
from kdst_stream.adapters.joining.settings import JoinSettings, PriceList
from kdst_stream.adapters.tables.settings import Decimal, FileSettings
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network

Files: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

_FLAGS = re.compile(
    r"--(snap|join-crossings|reach|candidates|detour|price|built|sites|crs|encoding)\b"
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
    price: float | Mapping[str, float] | Iterable[str | float] = 1.0,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    partial: bool = False,
) -> Network:
    """Join raw lines and sites into a network, as `kdst-stream make-network` does.

    Solve it with `pay="once"`, `protected="protected"` and `existing="existing"`. Sites that could
    not be reached, and what had to be assumed, are given as warnings.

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
    from kdst_stream.adapters.joining.layers import Inputs
    from kdst_stream.adapters.joining.steps import join_layers

    inputs, notes = Inputs(*map(_paths, (routes, built, sites))), list[str]()
    try:
        settings = JoinSettings(snap, join_crossings, reach, candidates, detour, _prices(price))
        reading = FileSettings(
            columns=columns or {}, encoding=encoding, decimal=decimal, crs=crs, partial=partial
        )
        with nullcontext() if output is None else network_file(Path(output), inputs.paths) as write:
            made = join_layers(inputs, settings, reading, notes.append)
            if write:
                write(made.links, made.sites, made.doubts)
    except InputError as error:
        raise InputError(_with_keywords(str(error))) from None
    for note in (*notes, *made.warnings):
        warnings.warn(_with_keywords(note), stacklevel=2)
    return made.network(str(output or inputs.paths[0]))


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files or ()))


def _prices(price: float | Mapping[str, float] | Iterable[str | float]) -> PriceList:
    if isinstance(price, Mapping):
        return PriceList.of(f"{lines}:{amount}" for lines, amount in price.items())
    several = isinstance(price, Iterable) and not isinstance(price, str)
    return PriceList.of(map(str, price if several else [price]))  # type: ignore[arg-type]


def _with_keywords(message: str) -> str:
    message = re.sub(r"--crs (EPSG:\d+)", r"crs='\1'", message)
    message = message.replace("--partial", "partial=True")
    return _FLAGS.sub(lambda flag: flag[1].replace("-", "_") + "=", message)
