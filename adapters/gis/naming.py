"""The ends that the lines of a map name, as far as the drawing bears them out.

A line with "from" and "to" says twice where it ends: by name, and by where it is drawn. The names
count, since lines are often drawn short of their nodes. But a name that is believed wrongly joins
what is apart, and so invents a path. So an end that lies far from its node is ambiguous, and
columns that are mostly half filled, or are OpenStreetMap's tags, name no ends at all.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from kdst_stream.adapters.gis.features import Feature, positions, stitched, table_of
from kdst_stream.adapters.gis.geometry import (
    drawn_backward,
    great_circle_km,
    locate_ends,
    on_earth,
    place_of,
    tips_of,
)
from kdst_stream.adapters.gis.points import ID, Points
from kdst_stream.adapters.tables.columns import column_option, key_of
from kdst_stream.adapters.tables.table import Record, cell_text
from kdst_stream.adapters.tables.text.json_text import flattened, lowered
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.words import counted, some

ENDS = "source", "target"

_OF_OSM = {"highway", "railway", "waterway", "power", "manmade", "osmid"}
_TAGS_OF_OSM = {"source", "destination", "from", "to"}
_FAR_KM = 1


class NamedLines:
    """Lines with the ids of the nodes that they name. `points` learns the nodes they describe."""

    def __init__(
        self,
        name: str,
        lines: Sequence[Feature],
        points: Points,
        chosen: Mapping[str, str],
        note: Progress,
    ) -> None:
        self._points = points
        self.routes = [stitched(line.parts) for line in lines]
        self.tips = tips_of(self.routes)  # by line, at its source and at its target
        self.table = table_of(name, lines, chosen)
        self.columns = self._columns(note)
        self.ends = [[""] * len(lines), [""] * len(lines)]  # "" for an end that is not named
        self.places = np.full_like(self.tips, np.nan)  # of the nodes at those ends
        if self.columns:
            self._add_described(lines)
            for side, column in enumerate(self.columns):
                names = self.table.texts(column).tolist()
                self.ends[side] = list(map(points.meant, names, self.tips[:, side]))
            self._place(note)

    def ambiguities(self) -> Iterator[Ambiguity]:
        if self.columns:
            yield from self._of_far_ends()
            yield from self._of_other_ids()

    def _columns(self, note: Progress) -> list[int]:
        """The two that name ends. To OpenStreetMap a `source` is where the data is from."""
        table = self.table
        columns = [column for column in map(table.position, ENDS) if column is not None]
        if len(columns) < 2:
            return []
        sources, targets = map(table.texts, columns)
        names = {*sources.tolist(), *targets.tolist()} - {""}
        if table.chosen.keys() & ENDS or not all(self.routes) or not names:
            return columns
        keys = list(map(key_of, table.header))
        tags = not _OF_OSM.isdisjoint(keys) and {keys[c] for c in columns} <= _TAGS_OF_OSM
        filled = Counter(((sources != "").astype(int) + (targets != "")).tolist())
        listed = sum(name in self._points for name in names)
        if 2 * listed < len(names) and (tags or filled[1] > filled[2]):
            flags = column_option(source=table.choice(columns[0]), target=table.choice(columns[1]))
            titles = " and ".join(repr(table.header[column]) for column in columns)
            note(f"{table.name}: {titles} seem to name no ends; if they do, use {flags}")
            self.table = replace(table, chosen={**table.chosen, "source": "", "target": ""})
            return []
        return columns

    def _add_described(self, lines: Sequence[Feature]) -> None:
        """An end that is an object describes its node, as in the Open Fibre Data Standard."""
        for line, column in product(lines, self.columns):
            end = line.properties.get(self.table.header[column])
            id = cell_text(lowered(end).get("id")) if isinstance(end, dict) else ""
            if id and id not in self._points.records:
                at = lowered(lowered(end).get("location")).get("coordinates")
                try:
                    position = positions([at])[0] if at else None
                    if position is not None and not on_earth(np.nan_to_num(position, nan=999)):
                        raise ValueError
                except (TypeError, ValueError, IndexError, OverflowError):
                    cause = "each position must be [longitude, latitude]"
                    raise InputError(f"{self.table.name}, {line.place}: {cause}") from None
                self._points.put(id, Record(line.place, flattened(end or {})), position)

    def _place(self, note: Progress) -> None:
        """An unlisted node lies where its lines end, and is the point that stands there."""
        points, names = self._points, list(dict.fromkeys(["", *self.ends[0], *self.ends[1]]))
        index = {name: node for node, name in enumerate(names)}
        ends = np.array([[index[name] for name in side] for side in self.ends])
        nowhere = np.nan, np.nan
        places = np.array([points.places.get(name, nowhere) for name in names])
        leaves = np.isnan(places[:, 0]) & (np.bincount(ends.ravel(), minlength=len(names)) == 1)
        places[0], leaves[0] = np.inf, False  # an end without a name is no node
        for _ in range(2):  # a leaf lies at the end that its neighbour leaves free
            places[leaves] = np.nan
            locate_ends(self.tips, ends, places)
        places[0] = np.nan
        self.places = places[ends.T]
        backward = drawn_backward(self.tips, self.places)
        self.tips[backward] = self.tips[backward, ::-1]
        if not (unnamed := {id: at for id, at in points.places.items() if id not in index}):
            return
        unlisted = {n: place_of(places[index[n]]) for n in names[1:] if n not in points}
        crowd = Counter([*unlisted.values(), *unnamed.values()])
        point_at = {place: id for id, place in unnamed.items() if crowd[place] == 2}
        if same := {name: point_at[at] for name, at in unlisted.items() if at in point_at}:
            self.ends = [[same.get(name, name) for name in side] for side in self.ends]
            pairs = some([f"{name!r} for {id!r}" for name, id in same.items()])
            note(f"{self.table.name}: lines call the points at their ends by other ids: {pairs}")

    def _of_far_ends(self) -> Iterator[Ambiguity]:
        table = self.table
        apart = great_circle_km(self.tips.reshape(-1, 2), self.places.reshape(-1, 2))
        apart = np.nan_to_num(apart).reshape(-1, 2)
        if not (far := int((apart > _FAR_KM).any(axis=1).sum())):
            return
        row, side = divmod(int(apart.argmax()), 2)
        advice = (
            f"draw it on to there, or empty its {table.header[self.columns[side]]!r} if it "
            "does not get there"
        )
        listed = any(name in self._points for end in self.ends for name in end)
        if not listed and 2 * far >= table.size:  # "start" and "end" may be dates
            flag = column_option(source="")
            advice = f"if those are no nodes, {flag} joins lines by their coordinates"
        others = f" (and so for {counted(far - 1, 'more line')})" if far > 1 else ""
        yield Ambiguity(
            "names",
            f"{table.name}, {table.place(row)}: joins {self.ends[side][row]!r}, but its end and "
            f"that node are {apart[row, side]:,.0f} km apart{others}; {advice}, or use "
            f"{option('exact_names', True)} to believe the names",
        )

    def _of_other_ids(self) -> Iterator[Ambiguity]:
        """Lines that name no point may name another of the points' properties."""
        names = {name for end in self.ends for name in end if name}
        strays = {name for name in names if name not in self._points}
        records = [r for id, r in self._points.records.items() if id not in names]
        if not strays or (nodes := self._points.table(self.table.name, {})) is None:
            return
        for column, title in enumerate(nodes.header):
            if title != ID and strays <= {cell_text(r.values.get(title)) for r in records}:
                text = f"the lines' ends are not the points' ids; if they are their {title!r}"
                flag = column_option(node=nodes.choice(column))
                yield Ambiguity("names", f"{nodes.name}: {text}, use {flag}")
                return
