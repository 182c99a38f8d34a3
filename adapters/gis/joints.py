"""A map as it is: lines are undirected links, and points are nodes.

A line that names its ends joins those nodes. Any other end joins whatever is at its coordinates,
to the centimetre: a point, a named end, or else a new node that is called after its place. Nothing
is snapped or split, since that would invent links; `gaps` reports what nearly joins instead.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from kdst_stream.adapters.gis.features import Feature, Map, as_points, note_left_out, table_of
from kdst_stream.adapters.gis.gaps import bridged, unjoined
from kdst_stream.adapters.gis.geometry import Place, lengths_km, name_of, place_of, tips_of
from kdst_stream.adapters.gis.naming import ENDS, NamedLines
from kdst_stream.adapters.gis.points import Points, is_marked
from kdst_stream.adapters.tables.columns import candidates, key_of
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Table, texts
from kdst_stream.adapters.tables.values import numbers
from kdst_stream.model.budget import Progress
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.words import counted, is_blank

# ArcGIS adds these, often in degrees.
_IN_MAP_UNITS = {"shapelength", "shapeleng", "shapelen", "stlength", "shapestlength"}


@collector_paused()
def as_contents(
    drawn: Map, extra: Table | None, settings: FileSettings, note: Progress
) -> Contents:
    """`extra` is the user's table of nodes, whose places count like those of points."""
    name, chosen = drawn.name, {r: c for r, c in settings.columns.items() if r != "geometry"}
    lines = [feature for feature in drawn.features if is_link(feature, chosen)]
    if not lines:
        advice = f"a file of points is for {option('nodes')}"
        raise InputError(f"{name} has no lines to be links; {advice}")
    sites, unused = drawn.of_kind("point"), list[Feature]()
    for feature in drawn.of_kind("polygon", ""):
        if not is_link(feature, chosen):
            is_site = not settings.literal and is_marked(feature, chosen)
            (sites if is_site else unused).append(feature)
    note_left_out(name, unused, note)
    points = Points()
    points.add(name, list(as_points(sites)), chosen, note)
    if extra:
        points.learn(extra)
    lines = lines if "cost" in chosen else _without_map_units(lines)
    named = NamedLines(name, lines, points, chosen, note)
    ambiguities = list(named.ambiguities())
    links, ends, routes = named.table, named.ends, named.routes
    # Nothing says that the parts of a line are joined, unless it names both its ends.
    broken = sum(len(route) > 1 and not all(own) for route, *own in zip(routes, *ends, strict=True))
    if broken:
        note(f"{name}: made a link of each separate part of {counted(broken, 'line')}")
        lines, *ends = map(list, zip(*_in_parts(lines, named, settings), strict=True))
        links, routes = table_of(name, lines, links.chosen), [line.parts for line in lines]
    ambiguities += bridged(links, routes)
    by_place = [row for row, r in enumerate(routes) if r and not (ends[0][row] and ends[1][row])]
    if by_place:
        # A point's own id outranks a line's name for its end, and the first point any later one.
        at = _named_tips(named) | {place: id for id, place in reversed(points.places.items())}
        tips = tips_of(routes).tolist()
        for row in by_place:
            for end, tip in zip(ends, map(place_of, tips[row]), strict=True):
                end[row] = end[row] or at.get(tip) or at.setdefault(tip, name_of(tip))
        note(f"{name}: joined {counted(len(by_place), 'line')} by their ends' coordinates")
        nodes = [*points.places.items(), *((id, place) for place, id in at.items())]
        if not (settings.as_drawn or settings.literal):
            ambiguities += unjoined(
                links, routes, ends, by_place, list(dict.fromkeys(nodes)), settings
            )
    return Contents(
        _with_ends(links, named.columns, ends),
        points.table(name, chosen),
        undirected=True,
        from_sheet=False,
        geometry=routes,
        ambiguities=ambiguities,
    )


def is_link(feature: Feature, chosen: Mapping[str, str]) -> bool:
    """A feature with no geometry is a link if it names its ends."""
    if feature.kind:
        return feature.kind == "line"
    names = [name for name, value in feature.properties.items() if not is_blank(value)]
    return all(candidates(names, end, chosen) for end in ENDS)


def _without_map_units(lines: list[Feature]) -> list[Feature]:
    names = {name for line in lines for name in line.properties}
    if not (unread := {name for name in names if key_of(name) in _IN_MAP_UNITS}):
        return lines
    kept = ({k: v for k, v in line.properties.items() if k not in unread} for line in lines)
    return [line._replace(properties=own) for line, own in zip(lines, kept, strict=True)]


def _named_tips(named: NamedLines) -> dict[Place, str]:
    return {
        place_of(tip): id
        for side, ids in enumerate(named.ends)
        for id, tip, route in zip(ids, named.tips[:, side].tolist(), named.routes, strict=True)
        if id and route
    }


def _in_parts(
    lines: Sequence[Feature], named: NamedLines, settings: FileSettings
) -> Iterator[tuple[Feature, str, str]]:
    """Each link with its named ends. The parts of a line share its cost by their lengths."""
    table = named.table
    cost, id = table.position("cost"), table.position("id")
    costs = None if cost is None else numbers(table, "cost", cost, settings.decimal)
    for row, (line, route, source, target) in enumerate(
        zip(lines, named.routes, *named.ends, strict=True)
    ):
        own = {}
        if cost is not None and costs is not None and table.texts(cost)[row]:
            own[table.header[cost]] = float(costs[row])
        if len(route) < 2 or (source and target):
            yield line._replace(properties=line.properties | own, parts=route), source, target
            continue
        km = lengths_km([[part] for part in route]) + 1e-12
        for number, (part, share) in enumerate(
            zip(route, (km / km.sum()).tolist(), strict=True), 1
        ):
            values = line.properties | {key: whole * share for key, whole in own.items()}
            if id is not None and table.texts(id)[row]:
                values[table.header[id]] = f"{table.texts(id)[row]}/{number}"
            ends = source * (number == 1), target * (number == len(route))
            yield Feature(f"{line.place}, part {number}", values, "line", [part]), *ends


def _with_ends(links: Table, named: Sequence[int], ends: list[list[str]]) -> Table:
    """The table with two more columns, which take the place of any that named ends."""
    header = ["" if column in named else name for column, name in enumerate(links.header)]
    width, cells = len(header), links.cells
    return replace(
        links,
        header=[*header, ":START_ID", ":END_ID"],
        cells=lambda column: cells(column) if column < width else texts(ends[column - width]),
        chosen={role: name for role, name in links.chosen.items() if role not in ENDS},
    )
