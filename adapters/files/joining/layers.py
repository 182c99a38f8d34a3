"""The lines and the sites of all the files that are to be joined."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.files.joining.doubts import Mark
from kdst_stream.adapters.files.maps.features import Feature, Map, as_points, table_of
from kdst_stream.adapters.files.maps.formats.crs import Projector
from kdst_stream.adapters.files.maps.geometry import metres_between
from kdst_stream.adapters.files.maps.naming import NamedLines
from kdst_stream.adapters.files.maps.points import ID, LATITUDE, LONGITUDE, Points
from kdst_stream.adapters.files.reading import read_features
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables.columns import ROLES, candidates, key_of
from kdst_stream.adapters.files.tables.nodes import NODE_ROLES
from kdst_stream.adapters.files.tables.table import Record, Table, cell_text
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted, is_up, some, truth

# What is said of a whole line is not true of its pieces, and the links are undirected.
_OF_A_WHOLE_LINE = "cost", "length", "delay", "reverse cost", "unit", "direction"
_LINK_ROLES = set(ROLES) - set(NODE_ROLES)


class Inputs(NamedTuple):
    routes: Sequence[Path] = ()
    built: Sequence[Path] = ()
    sites: Sequence[Path] = ()

    @property
    def paths(self) -> list[Path]:
        return [*self.routes, *self.built, *self.sites]


class Line(NamedTuple):
    points: Floats
    built: bool
    protected: bool
    properties: Mapping[str, Any]  # all, for prices
    carried: Mapping[str, Any]  # those that its links get


class Site(NamedTuple):
    id: str
    place: tuple[float, float]
    properties: dict[str, Any]


@dataclass
class Layers:
    lines: list[Line] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)  # in the order of their ids
    marks: list[Mark] = field(default_factory=list)
    first_site: str | None = None  # as the files have them

    @property
    def places(self) -> Floats:
        return np.reshape([site.place for site in self.sites], (-1, 2))


def read_layers(inputs: Inputs, reading: FileSettings, reach: float, note: Progress) -> Layers:
    projector = Projector(reading.crs, note, overrides=len(set(inputs.paths)) == 1)
    maps = {
        path: read_features(path, reading, projector, note) for path in dict.fromkeys(inputs.paths)
    }
    layers = Layers()
    points = _points(inputs, maps, reading.columns, note)
    for path in dict.fromkeys([*inputs.built, *inputs.routes]):
        drawn = maps[path]
        if not drawn.of_kind("line", "point"):
            raise InputError(f"{drawn.name} has no lines or points")
        if path not in inputs.sites and (others := drawn.of_kind("polygon", "")):
            kinds = ", ".join(dict.fromkeys(feature.kind or "no geometry" for feature in others))
            note(f"{drawn.name}: left out {counted(len(others), 'feature')}: {kinds}")
        chosen = reading.columns
        chosen = chosen and table_of(drawn.name, drawn.of_kind("line"), chosen).lenient().chosen
        named = NamedLines(drawn.name, drawn.of_kind("line"), points, chosen, note)
        _lead_to_named_ends(named, points, path in inputs.built, reach, layers.marks)
        layers.lines += _lines(drawn.of_kind("line"), named, path in inputs.built, note)
    placed = [record.values for record in points.records.values() if LONGITUDE in record.values]
    layers.first_site = placed[0][ID] if placed else None
    layers.sites = sorted(map(_site, placed), key=lambda site: site.id)
    return layers


def _points(
    inputs: Inputs, maps: Mapping[Path, Map], chosen: Mapping[str, str], note: Progress
) -> Points:
    """A site overrides the one point of another file that has its name."""
    sites, others = [], []
    for path, drawn in maps.items():
        if path not in inputs.sites:
            others += _alike(drawn.name, drawn.of_kind("point"), chosen)
            continue
        if not (own := drawn.of_kind("point", "polygon")):
            raise InputError(f"{drawn.name} has no points or polygons to be sites")
        if unplaced := drawn.of_kind(""):
            raise InputError(f"{drawn.name}, {unplaced[0].place}: a site needs a place")
        sites += _alike(drawn.name, own, chosen)

    def name(point: Feature) -> str:
        return cell_text(point.properties.get("id") or point.properties.get("name"))

    given, uses = set(map(name, sites)) - {""}, Counter(map(name, others))
    others = [point for point in others if name(point) not in given or uses[name(point)] > 1]
    points = Points()
    points.add("the sites", [*sites, *others], {}, note)
    return points


def _alike(name: str, features: Sequence[Feature], chosen: Mapping[str, str]) -> list[Feature]:
    """Points whose columns have the same names, whichever file they are from."""
    points = list(as_points(features))
    table = table_of(name, points, chosen).lenient()
    titles = {"node": "id", "label": "name"} | {
        r: r for r in ("terminal", "root", "role", "k", "up")
    }
    spent = {c for role in NODE_ROLES for c in candidates(table.header, role, table.chosen)}
    columns = {title: table.cells(c) for c, title in enumerate(table.header) if c not in spent}
    for role, title in titles.items():
        if (column := table.column(role)) is not None:
            columns[title] = column.tolist()
    return [
        point._replace(properties={title: cells[row] for title, cells in columns.items()})
        for row, point in enumerate(points)
    ]


def _site(values: dict[str, Any]) -> Site:
    """A terminal, unless it says that it is none."""
    own = {name: cell for name, cell in values.items() if name != "id" and _is_plain(name, cell)}
    id, place = own.pop(ID), (own.pop(LONGITUDE), own.pop(LATITUDE))
    role = cell_text(own.get("role")).lower()
    if role in ("root", "terminal", "relay"):
        del own["role"]
    if own.get("name") == id:
        del own["name"]
    said = {column: cell_text(own.get(column)) for column in ("root", "terminal")}
    for column, cell in said.items():
        if cell and truth(cell) is None:
            raise InputError(f"site {id!r}: {column} must be yes or no, not {cell!r}")
    root = role == "root" or bool(truth(said["root"]))
    terminal = not root and role != "relay" and truth(said["terminal"]) is not False
    return Site(id, place, own | {"terminal": terminal, "root": root})


def _is_plain(name: str, cell: object) -> bool:
    return not isinstance(cell, dict) and key_of(name) != ":ignore"


def _lead_to_named_ends(
    named: NamedLines, points: Points, built: bool, reach: float, marks: list[Mark]
) -> None:
    """Draw each line on to the sites that it names. What a built line names is a site."""
    for side, ids in enumerate(named.ends if named.columns else ()):
        for row, id in enumerate(ids):
            if not id or not (built or id in points):
                continue
            tip, place = named.tips[row, side], named.places[row, side]
            points.put(id, Record(named.table.place(row), {}), place)
            if (metres := metres_between(tip, place)) > reach:
                text = f"{named.table.place(row)} names {id!r}, but ends too far from it"
                marks.append(Mark("far end", tip, metres, text))
            elif metres:
                route = named.routes[row] = list(named.routes[row])
                if (route[0][0] == tip).all():
                    route[0] = np.vstack([place, route[0]])
                else:
                    route[-1] = np.vstack([route[-1], place])


def _lines(
    features: Sequence[Feature], named: NamedLines, built: bool, note: Progress
) -> Iterator[Line]:
    table = named.table
    carried = {title: table.cells(column) for title, column in _carried(table, named.columns, note)}
    up = table.column("up")
    down = [False] * table.size if up is None else [is_up(cell) is False for cell in up.tolist()]
    if any(down):
        note(f"{table.name}: left out {counted(sum(down), 'line')} marked as down")
    existing, protected = (
        carried.pop(title, [None] * table.size) for title in ("existing", "protected")
    )
    for row, (feature, route) in enumerate(zip(features, named.routes, strict=True)):
        there = built or bool(existing[row] and truth(existing[row]))
        own = {title: cells[row] for title, cells in carried.items()}
        for part in () if down[row] else route:
            yield Line(part, there, there and bool(truth(protected[row])), feature.properties, own)


def _carried(table: Table, ends: Sequence[int], note: Progress) -> Iterator[tuple[str, int]]:
    """The columns that links inherit, each under its new name."""
    ids = candidates(table.header, "id", table.chosen)[:1]
    spent = {c for role in _LINK_ROLES | {"up"} for c in candidates(table.header, role, {})}
    meanings = list(map(likely_meaning, table.header))
    if priced := [
        repr(name) for name, m in zip(table.header, meanings, strict=True) if m == "cost"
    ]:
        note(f"{table.name}: {some(priced)} is not used; links cost their km at --price")
    for column, name in enumerate(table.header):
        if column in ids:
            yield "lines", column
        elif key_of(name) == ":ignore":
            continue
        elif column not in {*spent, *ends} and meanings[column] not in _OF_A_WHOLE_LINE:
            yield (name.lower() if name.lower() in ("existing", "protected") else name), column
