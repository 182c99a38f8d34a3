"""The points of a map as nodes.

A point goes by its id, else by its name, else by its place. Maps call many points "manhole", and
give them all the id 0, so a name that stands at several places is passed over. If no other is left,
the place is put after it. So no id depends on the order of the points.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from kdst_stream.adapters.gis.features import Feature, Map, as_points, record_of, table_of
from kdst_stream.adapters.gis.geometry import Place, metres_between, name_of, place_of
from kdst_stream.adapters.tables.columns import candidates
from kdst_stream.adapters.tables.table import Record, Table, cell_text, from_records
from kdst_stream.adapters.tables.values import numbers
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.types import Floats
from kdst_stream.model.words import some, truth

ID, LONGITUDE, LATITUDE = ":ID", ":longitude", ":latitude"


class Points:
    """The nodes that are listed, and all the names by which a line may mean them."""

    def __init__(self) -> None:
        self.records: dict[str, Record] = {}  # by id, for those of the map itself
        self.places: dict[str, Place] = {}  # by id
        self._meant: defaultdict[str, list[str]] = defaultdict(list)

    def add(
        self, name: str, points: Sequence[Feature], chosen: Mapping[str, str], note: Progress
    ) -> None:
        own = table_of(name, points, chosen).lenient()
        ids, labels = (own.column(role) for role in ("node", "label"))
        columns = [column.tolist() for column in (ids, labels) if column is not None]
        names = [[column[row] for column in columns if column[row]] for row in range(own.size)]
        places = [place_of(point.parts[0][0]) if point.parts else None for point in points]
        stands: defaultdict[str, set[Place | None]] = defaultdict(set)
        for options, place in zip(names, places, strict=True):
            if options:
                stands[options[0]].add(place)
        for options, place in zip(names, places, strict=True):
            if len(options) > 1 and len(stands[options[0]] - {None}) > 1:
                stands[options[1]].add(place)
        shared = [text for text, at in stands.items() if len(at - {None}) > 1]
        if shared:
            note(
                f"{name}: several points are called {some(list(map(repr, shared)))}; "
                "each goes by its own name, or else with its place after it"
            )
        column = own.position("node")
        spent = None if column is None or column == own.position("label") else own.header[column]
        for point, options, place in zip(points, names, places, strict=True):
            id = next((text for text in options if len(stands[text] - {None}) < 2), None)
            if id is None and place is None:
                raise InputError(f"{name}, {point.place}: has neither an id of its own nor a place")
            id = id or " ".join([*options[-1:], name_of(place or (0, 0))])
            record = record_of(point)
            if spent in record.values:  # it loses its role, but terms can still name it
                values = {f"{k}:IGNORE" if k == spent else k: v for k, v in record.values.items()}
                record = record._replace(values=values)
            self.put(id, record, point.parts[0][0] if point.parts else None)
            self._call(id, options)

    def put(self, id: str, record: Record, position: Floats | None) -> None:
        """A node that is listed twice is one, with what either says of it."""
        values: dict[str, Any] = {ID: id}
        if position is not None:
            values[LONGITUDE], values[LATITUDE] = position.tolist()
            self.places.setdefault(id, place_of(position))
        known = self.records.setdefault(id, record._replace(values={})).values
        known |= {k: v for k, v in (values | record.values).items() if known.get(k) in (None, "")}
        self._call(id, [id])

    def learn(self, table: Table) -> None:
        """Take in the user's table of nodes, whose places count like those of points."""
        ids: list[str] = table.required("node").tolist()
        labels = table.column("label")
        for id, label in zip(ids, ids if labels is None else labels.tolist(), strict=True):
            self._call(id, [id, label or id])
        columns = [table.position(role) for role in ("longitude", "latitude")]
        if found := [numbers(table, "coordinate", c, None) for c in columns if c is not None]:
            for id, position in zip(ids, np.column_stack(found), strict=True):
                if len(position) == 2 and np.isfinite(position).all():
                    self.places[id] = place_of(position)

    def __contains__(self, name: str) -> bool:
        return name in self._meant

    def meant(self, name: str, tip: Floats) -> str:
        """The id for which a line's end has this name: of several, the nearest."""
        ids = self._meant.get(name, [name])
        if len(ids) == 1 or name in ids:
            return name if name in ids else ids[0]
        if np.isnan(tip[0]) or not all(id in self.places for id in ids):
            return name
        return min(ids, key=lambda id: metres_between(self.places[id], tip))

    def table(self, name: str, chosen: Mapping[str, str]) -> Table | None:
        roles = {**chosen, "node": ID, "longitude": LONGITUDE, "latitude": LATITUDE}
        if not self.places.keys() & self.records:
            roles |= {"longitude": "", "latitude": ""}
        return from_records(name, list(self.records.values()), roles) if self.records else None

    def _call(self, id: str, names: Iterable[str]) -> None:
        for name in names:
            if id not in self._meant[name][-1:]:
                self._meant[name].append(id)


def is_marked(feature: Feature, chosen: Mapping[str, str]) -> bool:
    """Whether it says that it is a terminal or a root. Then it is a node, whatever its shape."""
    names, cells = list(feature.properties), list(feature.properties.values())

    def said(role: str) -> list[str]:
        return [cell_text(cells[column]).lower() for column in candidates(names, role, chosen)]

    has_a_role = not {"terminal", "root"}.isdisjoint(said("role"))
    wants_paths = any(k not in ("", "0") for k in said("k"))
    return has_a_role or wants_paths or any(map(truth, said("terminal") + said("root")))


def node_table(drawn: Map, chosen: Mapping[str, str], note: Progress) -> Table:
    """A map's points and polygons as a table of nodes."""
    points = Points()
    points.add(drawn.name, list(as_points(drawn.of_kind("point", "polygon", ""))), chosen, note)
    if (table := points.table(drawn.name, chosen)) is None:
        raise InputError(f"{drawn.name} has no points to be nodes")
    return table
