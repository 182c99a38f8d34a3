"""OpenStreetMap's roads, as XML or PBF, through pyosmium.

Ways meet where they share a node, and nowhere else: a tunnel may pass through the very
coordinates of the street above it. GDAL is not used, because it forgets the nodes' ids, draws a
straight line over nodes that an extract lacks, and takes a closed road for an area if it has a tag
such as `historic`.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.gis.features import Feature, Map
from kdst_stream.adapters.gis.formats.extra import from_the_extra
from kdst_stream.adapters.gis.geometry import DIGITS
from kdst_stream.adapters.tables.text.unpacking import SourceFile
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted

_TAGS = "name", "highway", "surface", "ref", "bridge", "tunnel", "layer"
_NO_ROADS = "proposed", "abandoned", "razed"
# An editor marks what was deleted in a way of its own, which libosmium does not heed.
_VISIBLE, _DELETED = (
    re.compile(rb"""\s%s=["']%s["']""" % x) for x in ((b"visible", b"true"), (b"action", b"delete"))
)

Places = dict[int, tuple[int, int]]  # by node id, in units of the seventh decimal


class _Way(NamedTuple):
    id: int
    tags: dict[str, str]
    nodes: list[int]


def read_osm(source: SourceFile, kind: str, note: Progress) -> Map:
    osmium = from_the_extra("osmium", f"reading {source.name}")
    data = source.data
    if kind == "osm" and _DELETED.search(data):
        data = _DELETED.sub(b' visible="false"', _VISIBLE.sub(b"", data))

    def objects(entities: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, kind), entities)

    places: Places = {}
    try:
        roads = objects(osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
        ways = list(_ways(roads, places))
        wanted, nodes = {node for way in ways for node in way.nodes}, objects(osmium.osm.NODE)
        if min(wanted, default=0) > 0:  # the filter takes no ids below that, as editors give
            nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
        for node in nodes:
            if node.id in wanted and node.visible and (location := node.location).valid():
                places[node.id] = location.x, location.y
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{source.name} cannot be read as OSM: {error}") from None
    if clipped := sum(not all(map(places.__contains__, way.nodes)) for way in ways):
        note(f"{source.name}: left gaps in {counted(clipped, 'way')} where the file lacks nodes")
    _keep_apart(places)
    features = (
        Feature(f"way {id}", {"id": str(id)} | tags, "line", parts, is_joined=True)
        for id, tags, nodes in ways
        if (parts := _parts(nodes, places))
    )
    return Map(source.name, list(features))


def _ways(roads: Any, places: Places) -> Iterator[_Way]:
    """Overpass's `out geom` has the places on the ways themselves."""
    for way in roads:
        tags = way.tags
        if way.visible and tags["highway"] not in _NO_ROADS and tags.get("area") != "yes":
            nodes = list(way.nodes)
            if nodes and nodes[0].location.valid():
                places |= {n.ref: (n.x, n.y) for n in nodes if n.location.valid()}
            said = {key: tags[key] for key in _TAGS if key in tags}
            yield _Way(way.id, said, [node.ref for node in nodes])


def _keep_apart(places: Places) -> None:
    """Later steps know a point by its place, so two nodes at one are put a centimetre apart."""
    taken = Counter(places.values())
    for node in sorted(node for node, place in places.items() if taken[place] > 1):
        x, y = places[node]
        if taken[x, y] > 1:
            taken[x, y] -= 1
            while taken[x, y]:
                x += 1
            places[node], taken[x, y] = (x, y), 1


def _parts(nodes: Sequence[int], places: Mapping[int, tuple[int, int]]) -> list[Floats]:
    """The runs of a way whose nodes are all there."""
    runs = ([places[n] for n in run] for known, run in groupby(nodes, places.__contains__) if known)
    return [np.array(run) / 10**DIGITS for run in runs if len(run) > 1]
