"""A design as JSON, CSV, GraphML or GeoJSON, each written as a stream.

Every format tells the same things: the design's facts and terms, its links, and what there is to
say of each of its nodes.
"""

import csv
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, TextIO, TypeAlias
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from kdst_stream.adapters.files.maps.geometry import on_earth
from kdst_stream.adapters.files.saved import format_fields, saved_fields, write_json
from kdst_stream.adapters.files.text.escapes import escape_controls, guard_formula
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link, plain
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem

ExportFormat: TypeAlias = Literal["csv", "json", "graphml", "geojson"]
_Values: TypeAlias = dict[str, Any]

_GRAPHML_KEYS = {
    "graph": {
        "format": "int", "root": "string", "k": "int", "disjoint": "string", "status": "string",
        "cost": "double", "lower_bound": "double",
    },
    "node": {
        "label": "string", "x": "double", "y": "double", "terminal": "boolean", "k": "int",
        "paths": "int",
    },
    "edge": {"id": "string", "cost": "double", "round": "int"},
}  # fmt: skip
_GRAPHML_KEYS_OF_FORMAT_2 = {
    "graph": {"terms": "string", "mirrors": "string"},
    "node": {
        "root": "boolean", "site_cost": "double", "exposed_group": "string",
        "exposed_paths": "int", "late_delay": "double",
    },
    "edge": {},
}  # fmt: skip
_CSV_OF_TARGET = "k", "exposed_group", "exposed_paths", "late_delay"


def check_exportable(network: Network, kind: ExportFormat) -> None:
    """Refuse before the solve what could not be written after it."""
    if kind == "geojson" and (network.coordinates is None or not on_earth(network.coordinates)):
        raise InputError(
            "GeoJSON needs each node's longitude and latitude; give them in a table of --nodes"
        )


def write_design(problem: Problem, design: Design, file: TextIO, kind: ExportFormat) -> None:
    check_exportable(problem.network, kind)
    if kind == "json":
        write_json(design, file, **saved_fields(problem))
    else:
        writers = {"csv": _write_csv, "graphml": _write_graphml, "geojson": _write_geojson}
        writers[kind](problem, design, file)


def _write_csv(problem: Problem, design: Design, file: TextIO) -> None:
    """Names are quoted, so that one stays whole in a spreadsheet that splits at semicolons."""
    later = format_fields(replace(problem.terms, terminals=None), problem.network.reading)
    header = [*Link._fields]
    rows: Iterator[list[Any]] = (
        [*map(guard_formula, link.key), plain(link.cost), link.round] for link in design.links
    )
    if "format" in later:
        header += ["site_cost", *(f"target_{name}" for name in _CSV_OF_TARGET), "format", "terms"]
        further = _further_cells(problem, design, [later["format"], json.dumps(later["terms"])])
        rows = (row + cells for row, cells in zip(rows, further, strict=True))
    file.write(",".join(header) + "\n")
    csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(rows)


def _further_cells(problem: Problem, design: Design, once: list[Any]) -> Iterator[list[Any]]:
    """A row stays a link. A site's cost stands on the first that leaves it, so columns add up."""
    nodes = _node_values(problem, design)
    for link in design.links:
        cells = [nodes[link.source].pop("site_cost", "")]
        cells += [nodes[link.target].get(name, "") for name in _CSV_OF_TARGET]
        yield [guard_formula(cell) if isinstance(cell, str) else cell for cell in cells] + once
        once = [""] * len(once)


def _write_graphml(problem: Problem, design: Design, file: TextIO) -> None:
    facts = replace(design, links=(), degraded=()).to_dict() | {"format": 1}
    facts |= format_fields(problem.terms, problem.network.reading)
    keys = _GRAPHML_KEYS
    if facts["format"] > 1:
        facts["terms"] = json.dumps(facts["terms"])
        keys = {owner: keys[owner] | _GRAPHML_KEYS_OF_FORMAT_2[owner] for owner in keys}

    def data(owner: str, values: Mapping[str, object]) -> str:
        given = ((name, values[name]) for name in keys[owner] if values.get(name) is not None)
        return "".join(f'<data key="{owner}_{name}">{_xml(value)}</data>' for name, value in given)

    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for owner, kinds in keys.items():
        for name, kind in kinds.items():
            file.write(
                f'<key id="{owner}_{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
            )
    file.write(f'<graph edgedefault="directed">{data("graph", facts)}\n')
    for node, values in _node_values(problem, design).items():
        file.write(f"<node id={_attribute(node)}>{data('node', values)}</node>\n")
    for link in design.links:
        ends = f"source={_attribute(link.source)} target={_attribute(link.target)}"
        file.write(f"<edge {ends}>{data('edge', link.to_dict())}</edge>\n")
    file.write("</graph>\n</graphml>\n")


def _xml(value: object) -> str:
    return "true" if value is True else escape(escape_controls(str(value)))


def _attribute(text: str) -> str:
    return quoteattr(escape_controls(text))


def _write_geojson(problem: Problem, design: Design, file: TextIO) -> None:
    facts = replace(design, links=()).to_dict() | saved_fields(problem)
    del facts["links"]
    file.write(f'{{"type": "FeatureCollection", "design": {json.dumps(facts)}, "features": [')
    for position, (geometry, values) in enumerate(_features(problem, design)):
        feature = {"type": "Feature", "geometry": geometry, "properties": values}
        file.write(f"{',' if position else ''}\n{json.dumps(feature, allow_nan=False)}")
    file.write("\n]}\n")


def _features(problem: Problem, design: Design) -> Iterator[tuple[_Values | None, _Values]]:
    """A line for each purchase, on its link's own route or else straight, and then the nodes."""
    network, nodes = problem.network, _node_values(problem, design)
    places = {node: [v.pop("x"), v.pop("y")] for node, v in nodes.items() if "x" in v}
    position = dict(zip(network.link_ids, range(len(network.link_ids)), strict=True))
    drawn: set[str] = set()
    for link in sorted(design.links, key=lambda link: (link.round, -link.cost)):
        own = position.get(link.id)  # a stored design may have outlived a link
        both_ways = design.pay == "once" and own is not None and bool(network.undirected[own])
        if both_ways and link.id in drawn:
            continue
        drawn.add(link.id)
        values = link.to_dict() | {"directed": not both_ways}
        lines = []
        if network.geometry and own is not None and network.geometry[own]:
            lines = [line.tolist() for line in network.geometry[own]]
            values["backward"] = network.nodes[network.source[own]] != link.source
        elif link.source in places and link.target in places:
            lines = [[places[link.source], places[link.target]]]
        yield _geometry("LineString", lines), values
    for node, values in nodes.items():
        yield _geometry("Point", [places[node]] if node in places else []), {"id": node} | values


def _geometry(kind: str, parts: list[Any]) -> _Values | None:
    if len(parts) > 1:
        return {"type": f"Multi{kind}", "coordinates": parts}
    return {"type": kind, "coordinates": parts[0]} if parts else None


def _node_values(problem: Problem, design: Design) -> dict[str, _Values]:
    network, wanted = problem.network, problem.wanted.tolist()
    short = {entry.terminal: entry.paths for entry in design.degraded}
    ends = (end for link in design.links for end in (link.source, link.target))
    nodes: dict[str, _Values] = {name: {} for name in (*design.roots, *ends, *short)}
    for name, values in nodes.items():
        if (node := network.node_index.get(name)) is None:
            continue  # a stored design may have outlived a node
        if network.labels and network.labels[node]:
            values["label"] = network.labels[node]
        if wanted[node]:
            values.update(terminal=True, k=wanted[node], paths=short.get(name, wanted[node]))
        if network.coordinates is not None and not np.isnan(network.coordinates[node]).any():
            values.update(zip("xy", network.coordinates[node].tolist(), strict=True))
    for root in design.roots:
        nodes[root]["root"] = True
    for site in design.sites:
        nodes.setdefault(site.id, {})["site_cost"] = plain(site.cost)
    for terminal, group, paths in design.exposed:
        nodes.setdefault(terminal, {}).update(exposed_group=group, exposed_paths=paths)
    for terminal, delay in design.late:
        nodes.setdefault(terminal, {})["late_delay"] = plain(delay)
    return nodes
