"""The lines and the sites of all the files that are to be joined."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.gis.features import Feature, Map, as_points, note_left_out, table_of
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.gis.geometry import lines_of, metres_between
from kdst_stream.adapters.gis.levels import Levels, storeys_of
from kdst_stream.adapters.gis.naming import NamedLines
from kdst_stream.adapters.gis.points import ID, LATITUDE, LONGITUDE, Points, is_marked
from kdst_stream.adapters.gis.trenches.precision import USUAL_WIDTH, trench_width
from kdst_stream.adapters.joining.candidates import outliers
from kdst_stream.adapters.joining.columns import (
    inherited,
    inherited_as,
    money_columns,
    says_yes,
    states_of,
)
from kdst_stream.adapters.joining.doubts import DoubtfulPlace
from kdst_stream.adapters.joining.settings import JoinSettings, PriceList
from kdst_stream.adapters.joining.sources import Inputs, Source, read_all
from kdst_stream.adapters.tables.columns import (
    NODE_ROLES,
    candidates,
    column_option,
    meaningful_names,
)
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Record, Table, cell_text
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted, some, truth

_NAMED = 100  # sites in one message


class RawLine(NamedTuple):
    points: Floats
    built: bool
    protected: bool
    feature: Feature  # that it is part of
    storeys: Floats
    carried: Mapping[str, Any]  # the properties that its links get
    is_lead: bool = False  # drawn by us, from a line to what it should reach

    @property
    def properties(self) -> Mapping[str, Any]:
        return self.feature.properties


class RawSite(NamedTuple):
    id: str
    place: tuple[float, float]
    properties: dict[str, Any]


@dataclass
class RawLayers:
    lines: list[RawLine] = field(default_factory=list)
    sites: list[RawSite] = field(default_factory=list)  # in the order of their ids
    marks: list[DoubtfulPlace] = field(default_factory=list)
    first_site: str | None = None  # as the files have them

    @property
    def places(self) -> Floats:
        return np.reshape([site.place for site in self.sites], (-1, 2))

    @property
    def levels(self) -> Levels:
        """Of the lines, and then of one more that is on the ground."""
        features = [*(line.feature for line in self.lines), Feature("", {}, "", [])]
        return Levels(features, np.array([*(line.storeys for line in self.lines), (0.0, 0.0)]))


def read_layers(
    inputs: Inputs, reading: FileSettings, settings: JoinSettings, note: Progress
) -> RawLayers:
    projector = Projector(reading.crs, note, overrides=len(set(inputs.paths)) == 1)
    maps = read_all(inputs, reading, projector, note)
    layers = RawLayers()
    points = _points(inputs, maps, reading, note)
    for path in dict.fromkeys([*inputs.built, *inputs.routes]):
        drawn = maps[path]
        if not drawn.of_kind("line", "point"):
            raise InputError(f"{drawn.name} has no lines or points")
        if path not in inputs.sites:
            others = [f for f in drawn.of_kind("polygon", "") if not _is_site(f, reading)]
            note_left_out(drawn.name, others, note)
        chosen = reading.columns
        chosen = chosen and table_of(drawn.name, drawn.of_kind("line"), chosen).lenient().chosen
        named = NamedLines(drawn.name, drawn.of_kind("line"), points, chosen, note)
        built = path in inputs.built
        leads = _lead_to_named_ends(named, points, built, settings, layers.marks)
        layers.lines += _lines(drawn.of_kind("line"), named, leads, built, reading, note)
        if path not in inputs.built:
            _check_money(named.table, settings.prices, note)
    placed = [record.values for record in points.records.values() if LONGITUDE in record.values]
    layers.first_site = placed[0][ID] if placed else None
    layers.sites = sorted(map(_site, placed), key=lambda site: site.id)
    if settings.candidates:
        layers.sites = _without_outliers(layers, settings.reach, reading, note)
    return layers


def _without_outliers(
    layers: RawLayers, reach: float, reading: FileSettings, note: Progress
) -> list[RawSite]:
    """Candidates would run across the globe to a site whose place is a slip."""
    far, km = outliers(layers.places)
    if not len(far) or 1000 * km <= reach:
        return layers.sites
    ids = [layers.sites[site].id for site in far.tolist()]
    cause = f"up to {km:,.0f} km from all the others"
    _leave_out(ids, cause, f", or believe that with {option('reach', 20_000_000)}", reading, note)
    return [site for site in layers.sites if site.id not in ids]


def _leave_out(
    names: Sequence[str], cause: str, other_way: str, reading: FileSettings, note: Progress
) -> None:
    sites = f"{counted(len(names), 'site')} {cause}: {some(list(map(repr, names)), _NAMED)}"
    if not reading.partial:
        advice = f"a site needs a place that is right; go on without with {option('partial', True)}"
        raise InputError(f"{sites}; {advice}{other_way}")
    note(f"left out {sites}")


def _points(
    inputs: Inputs, maps: Mapping[Source, Map], reading: FileSettings, note: Progress
) -> Points:
    """A site overrides the one point of another file that has its name."""
    sites, others = [], []
    for path, drawn in maps.items():
        if path not in inputs.sites:
            others += _alike(
                drawn.name, [f for f in drawn.features if _is_site(f, reading)], reading
            )
            continue
        if not (own := drawn.of_kind("point", "polygon")):
            raise InputError(f"{drawn.name} has no points or polygons to be sites")
        if unplaced := drawn.of_kind(""):
            table = table_of(drawn.name, unplaced, reading.columns).lenient()
            called = table.column("node"), table.column("label")
            names = [
                next((x[row] for x in called if x is not None and x[row]), site.place)
                for row, site in enumerate(unplaced)
            ]
            _leave_out(list(map(str, names)), f"of {drawn.name} with no place", "", reading, note)
        sites += _alike(drawn.name, own, reading)

    def name(point: Feature) -> str:
        return cell_text(point.properties.get("id") or point.properties.get("name"))

    given, uses = set(map(name, sites)) - {""}, Counter(map(name, others))
    others = [point for point in others if name(point) not in given or uses[name(point)] > 1]
    points = Points()
    points.add("the sites", [*sites, *others], {}, note)
    return points


def _is_site(feature: Feature, reading: FileSettings) -> bool:
    """Of those in a file of lines."""
    is_area = feature.kind == "polygon"
    return feature.kind == "point" or (is_area and is_marked(feature, reading.columns))


def _alike(name: str, features: Sequence[Feature], reading: FileSettings) -> list[Feature]:
    """Points whose columns have the same names, whichever file they are from."""
    points = list(as_points(features))
    table = table_of(name, points, reading.columns).lenient()
    titles = {"node": "id", "label": "name"} | {r: r for r in ("terminal", "root", "role", "k")}
    spent = {c for role in NODE_ROLES for c in candidates(table.header, role, table.chosen)}
    columns = {}
    for position, own in enumerate(meaningful_names(table.header)):
        if own and position not in spent:
            cells = set(table.texts(position).tolist()) - {""}
            if title := inherited_as(own, cells, of_links=False):
                columns[title] = table.cells(position)
    for role, title in titles.items():
        if (column := table.column(role)) is not None:
            columns[title] = column.tolist()
    states = states_of(table, False, reading)
    columns["up"] = np.select([states.down, states.drained], ["down", "drained"], "").tolist()
    return [
        point._replace(properties={title: cells[row] for title, cells in columns.items()})
        for row, point in enumerate(points)
    ]


def _site(values: dict[str, Any]) -> RawSite:
    """A terminal, unless it says that it is none."""
    own = {
        name: cell for name, cell in values.items() if name != "id" and not isinstance(cell, dict)
    }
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
    return RawSite(id, place, own | {"terminal": terminal, "root": root})


def _lead_to_named_ends(
    named: NamedLines,
    points: Points,
    built: bool,
    settings: JoinSettings,
    marks: list[DoubtfulPlace],
) -> dict[int, list[Floats]]:
    """Draw each line on to the sites that it names. What a built line names is a site.

    Returns by line what is too long to pass for a slip of the pen, and so is yet to be built.
    On a map that is drawn coarsely, a slip is as long as its lines may be off.
    """
    leads: dict[int, list[Floats]] = {}
    width = trench_width(lines_of(named.routes)[0]) if named.columns else USUAL_WIDTH
    slip = settings.snap if width == USUAL_WIDTH else max(settings.snap, width / 2)
    for side, ids in enumerate(named.ends if named.columns else ()):
        for row, id in enumerate(ids):
            if not id or not (built or id in points):
                continue
            tip, place = named.tips[row, side], named.places[row, side]
            points.put(id, Record(named.table.place(row), {}), place)
            if (metres := metres_between(tip, place)) > settings.reach:
                text = f"{named.table.place(row)} names {id!r}, but ends too far from it"
                marks.append(DoubtfulPlace("far end", tip, metres, text))
            elif metres > slip:
                leads.setdefault(row, []).append(np.array([tip, place]))
            elif metres:
                route = named.routes[row] = list(named.routes[row])
                if (route[0][0] == tip).all():
                    route[0] = np.vstack([place, route[0]])
                else:
                    route[-1] = np.vstack([route[-1], place])
    return leads


def _lines(
    features: Sequence[Feature],
    named: NamedLines,
    leads: Mapping[int, Sequence[Floats]],
    built: bool,
    reading: FileSettings,
    note: Progress,
) -> Iterator[RawLine]:
    table = named.table
    states = states_of(table, True, reading)
    existing = (built | says_yes(table, "existing")) & ~states.down
    if states.down.any():
        note(f"{table.name}: left out {counted(int(states.down.sum()), 'line')} marked as down")
    if planned := int((existing & states.planned).sum()):
        note(f"{table.name}: took {counted(planned, 'line')} marked as planned for not built yet")
    existing &= ~states.planned
    protected = existing & says_yes(table, "protected")
    carried = {title: table.cells(column) for title, column in inherited(table, named.columns)}
    if states.drained.any():
        carried["up"] = np.where(states.drained, "drained", "").tolist()
    storeys = storeys_of(features)
    if aloft := int(storeys.any(axis=1).sum()):
        note(f"{table.name}: took {counted(aloft, 'line')} for bridges or tunnels")
    for row in np.flatnonzero(~states.down).tolist():
        own = {title: cells[row] for title, cells in carried.items()}
        whose = features[row], storeys[row], own
        for part in named.routes[row]:
            yield RawLine(part, bool(existing[row]), bool(protected[row]), *whose)
        yield from (RawLine(lead, False, False, *whose, True) for lead in leads.get(row, ()))


def _check_money(lines: Table, prices: PriceList, note: Progress) -> None:
    """A line's own price does not tell what its pieces cost, nor drops and candidates."""
    if not (money := money_columns(lines)) or lines.chosen.get("cost") == "":
        return
    unused = some(list(map(repr, money)))
    text = f"{lines.name}: {unused} is not used; links cost their km at {option('price')}"
    if prices == PriceList.of(()):
        raise InputError(f"{text}. Give that, or {column_option(cost='')} to go by length alone")
    note(text)
