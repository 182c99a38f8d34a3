"""A design as a map: a line for each purchase, and a point for each node."""

import json
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any, TextIO

import numpy as np

from kdst_stream.adapters.export import layers
from kdst_stream.adapters.export.facts import DesignFacts, Values
from kdst_stream.adapters.export.layers import Layer, columns_of
from kdst_stream.adapters.export.saved import saved_fields
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats

_COLOURS = {  # as KML has them: opacity, blue, green, red
    "new": "ff008cff", "existing": "ff909090", "red": "ff3030d0", "blue": "ffd07020",
    "both": "ffb040a0", "red-existing": "803030d0", "blue-existing": "80d07020",
    "both-existing": "80b040a0",
}  # fmt: skip


def write_geojson(facts: DesignFacts, file: TextIO) -> None:
    layers.write_geojson(_layers(facts, with_km=False), file, design=_summary(facts))


def write_geopackage(facts: DesignFacts, file: TextIO) -> None:
    layers.write_geopackage(_layers(facts), file, design=json.dumps(_summary(facts)))


def write_kml(facts: DesignFacts, file: TextIO) -> None:
    summary = {"design": json.dumps(_summary(facts))}
    layers.write_kml(_layers(facts), file, summary, _COLOURS, _style)


def as_frame(facts: DesignFacts, name: str) -> Any:
    found = {layer.name: layer for layer in _layers(facts)}
    if name not in found:
        raise InputError(f"the layer must be {' or '.join(map(repr, found))}, not {name!r}")
    try:
        geopandas = import_module("geopandas")
    except ImportError:
        raise InputError("a GeoDataFrame needs GeoPandas: pip install geopandas") from None
    shapes = geopandas.GeoSeries.from_wkb(layers.as_wkb(found[name])[0], crs="EPSG:4326")
    return geopandas.GeoDataFrame(dict(found[name].columns), geometry=shapes)


def _summary(facts: DesignFacts) -> Values:
    """The design's JSON, less what the lines say."""
    summary = (
        replace(facts.design, links=()).to_dict() | saved_fields(facts.problem) | facts.totals()
    )
    return {name: value for name, value in summary.items() if name not in ("links", "phases")}


def _style(values: Mapping[str, Any]) -> str:
    colours = [colour for colour in ("red", "blue") if values.get(colour)]
    names = ["both"] if len(colours) > 1 else colours
    if values.get("existing"):
        names.append("existing")
    return "-".join(names) or "new"


def _layers(facts: DesignFacts, with_km: bool = True) -> list[Layer]:
    nodes = facts.of_nodes()
    places = {node: np.array([[v.pop("x"), v.pop("y")]]) for node, v in nodes.items() if "x" in v}
    points = [[places[node]] if node in places else [] for node in nodes]
    of_nodes = columns_of([{"id": node} | values for node, values in nodes.items()])
    return [_links(facts, places, with_km), Layer("nodes", "point", points, of_nodes)]


def _links(facts: DesignFacts, places: Mapping[str, Floats], with_km: bool) -> Layer:
    """Each on its own route, or else straight. One that is paid once is one line for both ways."""
    network, design = facts.problem.network, facts.design
    rows: list[Values] = []
    routes: list[Route] = []
    drawn: dict[str, Values] = {}
    for link in sorted(design.links, key=lambda link: (link.round, -link.cost)):
        own, values = facts.position.get(link.id), facts.of_link(link)
        values |= {f"{tree}_from": link.source for tree in ("red", "blue") if values.get(tree)}
        both_ways = design.pay == "once" and own is not None and bool(network.undirected[own])
        if both_ways and (first := drawn.get(link.id)):
            first |= {n: x for n, x in values.items() if x and n.startswith(("red", "blue"))}
            continue
        values["directed"] = not both_ways
        rows.append(values)
        drawn[link.id] = values
        if with_km:
            values["km"] = facts.km(link)
        if network.geometry and own is not None and network.geometry[own]:
            routes.append(network.geometry[own])
            values["backward"] = network.nodes[network.source[own]] != link.source
        elif link.source in places and link.target in places:
            routes.append([np.concatenate([places[link.source], places[link.target]])])
        else:
            routes.append([])
    return Layer("links", "line", routes, columns_of(rows))
