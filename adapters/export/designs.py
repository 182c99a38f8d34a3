"""A design as JSON, CSV or GraphML, each written as a stream, or as a map or a workbook.

Every format tells the same things: the design's facts and terms, its links, and what there is to
say of each of its nodes.
"""

import csv
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, TextIO, TypeAlias

from kdst_stream.adapters.export import drawn
from kdst_stream.adapters.export.facts import DesignFacts, Key
from kdst_stream.adapters.export.layers import geopackage_writer, xml_attribute, xml_text
from kdst_stream.adapters.export.saved import FORMAT, saved_fields, write_saved
from kdst_stream.adapters.export.workbook import write_bill
from kdst_stream.adapters.gis.geometry import on_earth
from kdst_stream.adapters.tables.text.escapes import guard_formula
from kdst_stream.model.design import Design
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem

ExportFormat: TypeAlias = Literal["csv", "json", "graphml", "geojson", "gpkg", "kml", "xlsx"]

_GRAPHML_KEYS = {
    "graph": {
        "format": "int", "root": "string", "k": "int", "disjoint": "string", "status": "string",
        "cost": "double", "lower_bound": "double", "terms": "string", "mirrors": "string",
    },
    "node": {
        "label": "string", "x": "double", "y": "double", "terminal": "boolean", "k": "int",
        "paths": "int", "root": "boolean", "site_cost": "double", "exposed_group": "string",
        "exposed_paths": "int", "late_delay": "double",
    },
    "edge": {"id": "string", "cost": "double", "round": "int"},
}  # fmt: skip
_GRAPHML_NUMBERS = {"km": "double", "phase": "int"}
_MAPS = {"geojson": "GeoJSON", "gpkg": "a GeoPackage", "kml": "KML"}
_CSV_OF_TARGET = "k", "exposed_group", "exposed_paths", "late_delay"


def check_exportable(network: Network, kind: ExportFormat) -> None:
    """Refuse before the solve what could not be written after it."""
    if kind in _MAPS and (network.coordinates is None or not on_earth(network.coordinates)):
        raise InputError(
            f"{_MAPS[kind]} needs each node's longitude and latitude; "
            f"give them in a table of {option('nodes')}"
        )
    if kind == "gpkg":
        geopackage_writer()


def write_design(
    problem: Problem,
    design: Design,
    file: TextIO,
    kind: ExportFormat,
    phases: Mapping[Key, int] | None = None,
) -> None:
    check_exportable(problem.network, kind)
    writers = {
        "csv": _write_csv,
        "json": _write_json,
        "graphml": _write_graphml,
        "geojson": drawn.write_geojson,
        "gpkg": drawn.write_geopackage,
        "kml": drawn.write_kml,
        "xlsx": write_bill,
    }
    writers[kind](DesignFacts(problem, design, phases), file)


def write_json(problem: Problem, design: Design, file: TextIO, **extra: object) -> None:
    _write_json(DesignFacts(problem, design), file, **extra)


def as_saved(problem: Problem, design: Design) -> dict[str, Any]:
    """What `write_json` writes, for a design that is a part of some other answer."""
    return design.to_dict() | saved_fields(problem) | DesignFacts(problem, design).totals()


def _write_json(facts: DesignFacts, file: TextIO, **extra: object) -> None:
    write_saved(facts.problem, facts.design, file, **facts.totals(), **extra)


def _write_csv(facts: DesignFacts, file: TextIO) -> None:
    """Names are quoted, so that one stays whole in a spreadsheet that splits at semicolons."""
    terms = replace(facts.problem.terms, terminals=None)  # `target_k` tells them
    of_target = [*_CSV_OF_TARGET, *["conflict"] * terms.trees]
    header = ["id", "source", "target", "cost", "round", "site_cost"]
    header += [*(f"target_{name}" for name in of_target), "format", "terms", *facts.further]
    file.write(",".join(header) + "\n")
    rows = _csv_rows(facts, of_target, once=[FORMAT, json.dumps(terms.to_dict())])
    csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(rows)


def as_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return guard_formula(value) if isinstance(value, str) else value


def _csv_rows(facts: DesignFacts, of_target: list[str], once: list[Any]) -> Iterator[list[Any]]:
    """A row stays a link. So that columns add up, a site's cost and a link's km each stand once."""
    nodes, measured = facts.of_nodes(), set()
    for link in facts.design.links:
        row: list[Any] = [*map(guard_formula, link.key), plain(link.cost), link.round]
        row.append(nodes[link.source].pop("site_cost", ""))
        target = nodes[link.target]
        row += [as_cell(target[name]) if name in target else "" for name in of_target]
        row += once
        if facts.further:
            values = facts.of_link(link)
            if link.id in measured and values.get("km"):
                values["km"] = 0
            measured.add(link.id)
            row += [as_cell(values[name]) for name in facts.further]
        yield row
        once = ["", ""]


def _write_graphml(facts: DesignFacts, file: TextIO) -> None:
    problem, design = facts.problem, facts.design
    whole = replace(design, links=(), degraded=()).to_dict() | saved_fields(problem)
    whole["terms"] = json.dumps(whole["terms"])
    keys = {owner: dict(kinds) for owner, kinds in _GRAPHML_KEYS.items()}
    keys["edge"] |= {name: _GRAPHML_NUMBERS.get(name, "boolean") for name in facts.further}
    if design.trees is not None:
        keys["node"]["conflict"] = "boolean"

    def data(owner: str, values: Mapping[str, object]) -> str:
        given = ((name, values[name]) for name in keys[owner] if values.get(name) is not None)
        return "".join(
            f'<data key="{owner}_{name}">{xml_text(value)}</data>' for name, value in given
        )

    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for owner, kinds in keys.items():
        for name, kind in kinds.items():
            file.write(
                f'<key id="{owner}_{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
            )
    file.write(f'<graph edgedefault="directed">{data("graph", whole)}\n')
    for node, values in facts.of_nodes().items():
        file.write(f"<node id={xml_attribute(node)}>{data('node', values)}</node>\n")
    for link in design.links:
        ends = f"source={xml_attribute(link.source)} target={xml_attribute(link.target)}"
        file.write(f"<edge {ends}>{data('edge', facts.of_link(link))}</edge>\n")
    file.write("</graph>\n</graphml>\n")
