"""The files and the frames that are to be joined, each read as a map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from kdst_stream.adapters.files import read_features
from kdst_stream.adapters.frames import frame_table, is_drawn
from kdst_stream.adapters.gis.features import Map
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.gis.formats.frame import read_frame
from kdst_stream.adapters.gis.formats.wkt import read_rows
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError


@dataclass(frozen=True, eq=False)
class NamedFrame:
    name: str
    frame: Any

    def __str__(self) -> str:
        return self.name


Source: TypeAlias = Path | NamedFrame


class Inputs(NamedTuple):
    routes: Sequence[Source] = ()
    built: Sequence[Source] = ()
    sites: Sequence[Source] = ()

    @property
    def paths(self) -> list[Source]:
        return [*self.routes, *self.built, *self.sites]


def read_all(
    inputs: Inputs, reading: FileSettings, projector: Projector, note: Progress
) -> dict[Source, Map]:
    """The column that the user names for the sites' ids need only be in one of their tables."""
    maps, failed = {}, {}
    for path in dict.fromkeys(inputs.paths):
        try:
            maps[path] = _read(path, reading, projector, note)
        except InputError as error:
            if path not in inputs.sites or not reading.columns.keys() & {"node", "label"}:
                raise
            failed[path] = error
    others = {role: x for role, x in reading.columns.items() if role not in ("node", "label")}
    for path, failure in failed.items():
        if maps.keys().isdisjoint(set(inputs.sites) - failed.keys()):
            raise failure
        maps[path] = _read(path, replace(reading, columns=others), projector, note)
    return {path: maps[path] for path in inputs.paths}


def _read(source: Source, reading: FileSettings, projector: Projector, note: Progress) -> Map:
    if isinstance(source, Path):
        return read_features(source, reading, projector, note)
    if is_drawn(source.frame):
        return read_frame(source.name, source.frame, projector)
    table = frame_table(source.frame, "nodes", reading.columns)
    return read_rows(replace(table, name=source.name), projector, reading.decimal)
