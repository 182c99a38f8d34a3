"""The links and the nodes of a finished drawing, as the layers of a file."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.files.joining.chains import Chains
from kdst_stream.adapters.files.joining.drawing import Drawing, distinct_pairs
from kdst_stream.adapters.files.joining.drops import UNREACHED, Ties
from kdst_stream.adapters.files.joining.layers import Line, Site
from kdst_stream.adapters.files.joining.settings import JoinSettings
from kdst_stream.adapters.files.maps.geometry import Indices, Lines, name_of, place_of
from kdst_stream.adapters.files.maps.nearby import Segments
from kdst_stream.adapters.files.tables.table import cell_text
from kdst_stream.adapters.files.writers.layers import Layer, columns_of
from kdst_stream.model.columns import groups_of
from kdst_stream.model.types import Floats

KIND = "link_kind"  # the column with route, built, drop or candidate


class Grade(NamedTuple):
    """What a stretch is. Where lines of several grades run along one, the lowest counts."""

    new: bool
    fails: bool
    price: float
    kind: str


class Joined(NamedTuple):
    links: Layer
    nodes: Layer
    ends: Indices  # by link; the sites are the first nodes


def graded(lines: Sequence[Line], settings: JoinSettings) -> tuple[list[Grade], Indices]:
    """The grades, in order, and which each line has."""
    own = []
    for line in lines:
        kind = "built" if line.built else "route"
        price = settings.prices.of_line({**line.properties, KIND: kind})
        own.append(Grade(not line.built, not line.protected, price, kind))
    rank = {grade: position for position, grade in enumerate(sorted(set(own)))}
    return list(rank), np.array([rank[grade] for grade in own], np.int64)


def linked(
    drawing: Drawing,
    lines: Sequence[Line],
    sites: Sequence[Site],
    ties: Ties,
    settings: JoinSettings,
) -> Joined:
    grades, grade = graded(lines, settings)
    chains = Chains.of(drawing, grade, ties.point[ties.point != UNREACHED])
    junctions = np.setdiff1d(chains.ends, ties.point[ties.on_line])
    places = np.r_[np.reshape([site.place for site in sites], (-1, 2)), drawing.points[junctions]]
    node = np.zeros(len(drawing.points), np.int64)
    node[junctions] = len(sites) + np.arange(len(junctions))
    node[ties.point[ties.on_line]] = np.flatnonzero(ties.on_line)

    drops = np.c_[node[ties.point[ties.dropped]], ties.dropped]
    candidates = _candidates(places[: len(sites)], settings.candidates)
    ends = np.r_[node[chains.ends], drops, candidates]
    ways = [*chains.lines.apart(len(chains.ends)), *places[np.r_[drops, candidates]]]
    for way, (source, target) in zip(ways, ends.tolist(), strict=True):
        if min(source, target) < len(sites):
            way[0], way[-1] = places[source], places[target]
    km = Lines.of(ways).km(len(ways))
    km[len(km) - len(candidates) :] *= settings.detour
    own = [grades[position] for position in chains.grades(drawing, grade).tolist()]
    for kind, pairs in ("drop", drops), ("candidate", candidates):
        own += [Grade(True, kind != "drop", settings.prices.of_line({KIND: kind}), kind)] * len(
            pairs
        )

    nodes = _nodes(sites, places)
    columns = _link_columns(nodes.columns["id"], ends, km.round(3), own)
    inherited = _inherited(
        lines, chains.of_segment[drawing.drawn[:, 0]], drawing.drawn[:, 1], len(ways)
    )
    links = Layer("links", "line", [[way] for way in ways], _beside(columns, inherited))
    return Joined(links, nodes, ends)


def _candidates(places: Floats, count: int) -> Indices:
    """Each site with each of its nearest others. A pair stands once."""
    if not (count := min(count, max(len(places) - 1, 0))):
        return np.empty((0, 2), np.int64)
    feet = Segments(places, places).nearest(places, 3e7, count, lambda f: f.point != f.segment)
    return distinct_pairs(np.sort(np.c_[feet.point, feet.segment], axis=1))[0]


def _nodes(sites: Sequence[Site], places: Floats) -> Layer:
    """A junction is called after its place."""
    ids = [site.id for site in sites]
    taken = set(ids)
    for place in places[len(sites) :].tolist():
        name = name_of(place_of(place))
        while name in taken:
            name += " junction"
        ids.append(name)
    blank = [None] * (len(ids) - len(sites))
    said = {
        name: cells + blank for name, cells in columns_of([s.properties for s in sites]).items()
    }
    return Layer(
        "nodes", "point", [[place] for place in places[:, None]], _beside({"id": ids}, said)
    )


def _link_columns(
    ids: Sequence[str], ends: Indices, km: Floats, grades: Sequence[Grade]
) -> dict[str, list[Any]]:
    return {
        "id": [f"{grade.kind}-{number}" for number, grade in enumerate(grades, 1)],
        "source": [ids[node] for node in ends[:, 0].tolist()],
        "target": [ids[node] for node in ends[:, 1].tolist()],
        "cost": [
            float(f"{x * grade.price:.12g}") for x, grade in zip(km.tolist(), grades, strict=True)
        ],
        "km": km.tolist(),
        "existing": [not grade.new for grade in grades],
        "protected": [not grade.fails for grade in grades],
        KIND: [grade.kind for grade in grades],
    }


def _inherited(
    lines: Sequence[Line], link: Indices, line: Indices, links: int
) -> dict[str, list[Any]]:
    """What a link's lines say. Where they differ it has all their values, as a list."""
    columns = {}
    pairs = distinct_pairs(np.c_[link, line])[0].tolist()
    for name, cells in columns_of([line.carried for line in lines]).items():
        members = [
            groups_of(cell) if isinstance(cell, list) else [cell_text(cell)] for cell in cells
        ]
        found: defaultdict[int, set[str]] = defaultdict(set)
        for own, drawn in pairs:
            found[own].update(members[drawn])
        columns[name] = [";".join(sorted(found[own] - {""})) or None for own in range(links)]
    return columns


def _beside(ours: dict[str, list[Any]], theirs: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Our columns, and those of the user's that have a value and another name."""
    return ours | {
        name: cells
        for name, cells in theirs.items()
        if name.lower() not in ours and any(cell not in (None, "") for cell in cells)
    }
