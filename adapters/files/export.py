"""A design as JSON, CSV or GraphML, each written as a stream."""

import csv
import json
from collections.abc import Mapping
from dataclasses import replace
from json.encoder import encode_basestring_ascii as quoted
from typing import Literal, TextIO, TypeAlias
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from kdst_stream.adapters.files.escapes import escape_controls, guard_formula
from kdst_stream.model.design import Design, Link, plain
from kdst_stream.model.problem import Problem

ExportFormat: TypeAlias = Literal["csv", "json", "graphml"]

FORMAT = 1  # of the JSON and GraphML files
_CHUNK = 10_000  # links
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


def write_design(problem: Problem, design: Design, file: TextIO, kind: ExportFormat) -> None:
    if kind == "json":
        write_json(design, file, format=FORMAT, terminals=_terminals(problem))
    elif kind == "csv":
        write_csv(design, file)
    else:
        write_graphml(problem, design, file)


def write_json(design: Design, file: TextIO, **extra: object) -> None:
    """Write `design.to_dict()` and `extra` on one line, without holding millions of dicts."""
    fields = replace(design, links=()).to_dict() | extra
    del fields["links"]
    file.write(json.dumps(fields, allow_nan=False).removesuffix("}") + ', "links": [')
    for start in range(0, len(design.links), _CHUNK):
        chunk = ", ".join(
            f'{{"id": {quoted(link)}, "source": {quoted(source)}, "target": {quoted(target)}, '
            f'"cost": {plain(cost)}, "round": {round_}}}'
            for link, source, target, cost, round_ in design.links[start : start + _CHUNK]
        )
        file.write(f", {chunk}" if start else chunk)
    file.write("]}\n")
    file.flush()


def write_csv(design: Design, file: TextIO) -> None:
    """Names are quoted, so that one stays whole in a spreadsheet that splits at semicolons."""
    file.write(",".join(Link._fields) + "\n")
    csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(
        (*map(guard_formula, link.key), plain(link.cost), link.round) for link in design.links
    )


def write_graphml(problem: Problem, design: Design, file: TextIO) -> None:
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for owner, keys in _GRAPHML_KEYS.items():
        for name, kind in keys.items():
            file.write(
                f'<key id="{owner}_{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
            )
    facts = replace(design, links=(), degraded=()).to_dict() | {"format": FORMAT}
    file.write(f'<graph edgedefault="directed">{_data("graph", facts)}\n')
    for node, values in _node_values(problem, design).items():
        file.write(f"<node id={_attribute(node)}>{_data('node', values)}</node>\n")
    for link in design.links:
        ends = f"source={_attribute(link.source)} target={_attribute(link.target)}"
        file.write(f"<edge {ends}>{_data('edge', link.to_dict())}</edge>\n")
    file.write("</graph>\n</graphml>\n")


def _terminals(problem: Problem) -> dict[str, int | None]:
    """Each terminal's own k, or None if it follows the design's."""
    nodes = np.flatnonzero(problem.wants)
    return {
        problem.network.nodes[node]: want if want > 0 else None
        for node, want in zip(nodes.tolist(), problem.wants[nodes].tolist(), strict=True)
    }


def _node_values(problem: Problem, design: Design) -> dict[str, dict[str, object]]:
    network, wanted = problem.network, problem.wanted.tolist()
    short = {entry.terminal: entry.paths for entry in design.degraded}
    ends = (end for link in design.links for end in (link.source, link.target))
    nodes: dict[str, dict[str, object]] = {name: {} for name in (design.root, *ends, *short)}
    for name, values in nodes.items():
        if (node := network.node_index.get(name)) is None:
            continue  # a stored design may have outlived a node
        values["label"] = network.labels[node] if network.labels else None
        if wanted[node]:
            values.update(terminal="true", k=wanted[node], paths=short.get(name, wanted[node]))
        if network.coordinates is not None and not np.isnan(network.coordinates[node]).any():
            values.update(zip("xy", network.coordinates[node].tolist(), strict=True))
    return nodes


def _data(owner: str, values: Mapping[str, object]) -> str:
    return "".join(
        f'<data key="{owner}_{name}">{escape(escape_controls(str(values[name])))}</data>'
        for name in _GRAPHML_KEYS[owner]
        if values.get(name) is not None
    )


def _attribute(text: str) -> str:
    return quoteattr(escape_controls(text))
