"""An audit as a table with a row for each terminal, or as a map that also has the weak links."""

import csv
import json
from collections import Counter
from typing import Any, TextIO

import numpy as np

from kdst_stream.adapters.export import layers
from kdst_stream.adapters.export.designs import ExportFormat, as_cell
from kdst_stream.adapters.export.layers import Layer, columns_of
from kdst_stream.adapters.export.workbook import Sheet, write_workbook
from kdst_stream.analysis.answers import Audit, Audited, Standing
from kdst_stream.model.network import Network

FORMATS: tuple[ExportFormat, ...] = "csv", "xlsx", "json", "geojson", "gpkg", "kml"


def write_audit(audit: Audit, network: Network, file: TextIO, kind: ExportFormat) -> None:
    rows = list(map(_row, audit.terminals))
    header = list(rows[0]) if rows else ["terminal"]
    if kind == "json":
        file.write(json.dumps(audit.to_dict()) + "\n")
    elif kind == "csv":
        cells = (["" if cell is None else as_cell(cell) for cell in row.values()] for row in rows)
        csv.writer(file, lineterminator="\n").writerows([header, *cells])
    elif kind == "xlsx":
        write_workbook({"Terminals": Sheet(header, [list(row.values()) for row in rows])}, file)
    elif kind == "kml":
        layers.write_kml(
            _layers(audit, network, rows), file, {}, {"weak": "ff3a1ec8"}, lambda _: "weak"
        )
    else:
        write = layers.write_geojson if kind == "geojson" else layers.write_geopackage
        write(_layers(audit, network, rows), file)


def _row(entry: Audited) -> dict[str, Any]:
    def of(standing: Standing | Audited, prefix: str) -> dict[str, Any]:
        weak = ";".join(part.id for part in standing.weak)
        cells = {name: getattr(standing, name) for name in Standing._fields} | {"weak": weak}
        return {prefix + name: cell for name, cell in cells.items()}

    own = {"terminal": entry.terminal, "label": entry.label, "wanted": entry.wanted}
    return own | of(entry, "") | (of(entry.after, "after_") if entry.after else {})


def _layers(audit: Audit, network: Network, rows: list[dict[str, Any]]) -> list[Layer]:
    assert network.coordinates is not None
    places = network.coordinates

    def through(*nodes: int) -> list[np.ndarray]:
        return [places[[*nodes]]] if np.isfinite(places[[*nodes]]).all() else []

    points = [through(network.node_index[entry.terminal]) for entry in audit.terminals]
    hanging = Counter(x.id for entry in audit.terminals for x in entry.weak if x.kind == "link")
    weak = [row for row, id in enumerate(network.link_ids) if id in hanging]
    routes = [
        (network.geometry and network.geometry[row])
        or through(network.source[row], network.target[row])
        for row in weak
    ]
    ids = [network.link_ids[row] for row in weak]
    of_points = columns_of([{"id": row["terminal"]} | row for row in rows])
    return [
        Layer("weak_links", "line", routes, {"id": ids, "terminals": [hanging[id] for id in ids]}),
        Layer("terminals", "point", points, of_points),
    ]
