"""pandas DataFrames in, by the rules of a sheet. pandas itself is never imported."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from kdst_stream.adapters.assembly.assemble import assemble
from kdst_stream.adapters.tables.columns import listed
from kdst_stream.adapters.tables.formats import matrix
from kdst_stream.adapters.tables.formats.neo4j_exports import sheet_contents
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import (
    NEEDED,
    Contents,
    Kind,
    Table,
    cell_text,
    header_row,
    without_filler,
)
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.words import is_blank

_NAMES = {"links": "the frame", "nodes": "the frame of nodes"}


def is_frame(value: object) -> bool:
    return hasattr(value, "iloc") and hasattr(value, "columns")


def is_drawn(frame: Any) -> bool:
    """Whether it is a GeoDataFrame with shapes."""
    return getattr(frame, "active_geometry_name", None) is not None


def _names_its_ends(frame: Any, chosen: Mapping[str, str]) -> bool:
    """By plain ids, as a table of links does; and with no points among them, as a map has."""
    cells = (str(cell) for row in frame.head(1).itertuples() for cell in row)
    is_plain = not any(cell.startswith("{") for cell in cells)
    has_points = (frame.geom_type == "Point").any()
    return is_plain and not has_points and _has_header(frame, "links", chosen)


def from_frame(frame: Any, settings: FileSettings, nodes: Table | None, note: Progress) -> Network:
    if is_drawn(frame):
        if not _names_its_ends(frame, settings.columns):
            from kdst_stream.adapters.gis.formats.crs import Projector
            from kdst_stream.adapters.gis.formats.frame import read_frame
            from kdst_stream.adapters.gis.joints import as_contents

            drawn = read_frame("the frame", frame, Projector(settings.crs, note))
            return assemble(as_contents(drawn, nodes, settings, note), nodes, settings, note)
        if frame.crs and frame.crs.is_projected and not settings.crs:
            settings = replace(settings, crs=frame.crs.to_string())
    return assemble(_contents(frame, settings, note), nodes, settings, note)


def frame_of_nodes(frame: Any, settings: FileSettings, note: Progress) -> Table:
    if not is_drawn(frame):
        return frame_table(frame, "nodes", settings.columns)
    from kdst_stream.adapters.gis.formats.crs import Projector
    from kdst_stream.adapters.gis.formats.frame import read_frame
    from kdst_stream.adapters.gis.points import node_table

    if not _has_header(frame, "nodes", settings.columns):
        frame = frame.rename_axis("id")
    drawn = read_frame(_NAMES["nodes"], frame, Projector(settings.crs, note, overrides=False))
    return node_table(drawn, settings.columns, note)


def _contents(frame: Any, settings: FileSettings, note: Progress) -> Contents:
    chosen, width = settings.columns, frame.shape[1]
    is_table = _has_header(frame, "links", chosen)
    numbered = list(frame.columns) == list(range(width))
    if numbered and width in (2, 3) and not is_table and not _has_empty_diagonal(frame):
        frame = frame.set_axis(["source", "target", "cost"][:width], axis=1)
        note(f"the frame's columns have no names, and are read as {', '.join(frame.columns)}")
    elif not is_table:
        for indexed in False, True:  # the rows' names may be in a column or in the index
            head = [[*map(cell_text, row)] for _, row in _rows(frame.head(matrix.SAMPLE), indexed)]
            forced = settings.format == "matrix" and indexed == _starts_with_costs(frame)
            if forced or (settings.format != "matrix" and matrix.find_header(head)):
                rows = _rows(frame, indexed)
                return matrix.read_matrix("the frame", rows, settings, "point", note)
    return sheet_contents(frame_table(frame, "links", settings.columns))


def _has_empty_diagonal(frame: Any) -> bool:
    diagonal = (frame.iloc[n, n] for n in range(len(frame)))
    return len(frame) == frame.shape[1] and all(is_blank(cell) or cell == 0 for cell in diagonal)


def _starts_with_costs(frame: Any) -> bool:
    return bool(frame.shape[1] and frame.dtypes.iloc[0].kind in "iuf")


def frame_table(frame: Any, kind: Kind, chosen: Mapping[str, str]) -> Table:
    """A named index counts as columns, and an unnamed one as the ids of nodes that lack any."""
    labels, name = frame.index, _NAMES[kind]
    if any(level is not None and level not in frame.columns for level in labels.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif kind == "nodes" and not _has_header(frame, kind, chosen):
        frame = frame.rename_axis("id").reset_index()
    else:
        frame = frame.copy()  # a column may be read later
    header = _header(frame)
    if not _has_header(frame, kind, chosen):
        flags = option("columns", dict.fromkeys(NEEDED[kind], "NAME"))
        raise InputError(
            f"{name} has the columns {listed(header)}; name the right ones with {flags}"
        )

    def cells(position: int) -> list[object]:
        return _cells(frame.iloc[:, position])

    table = Table(name, header, len(frame), cells, lambda r: f"row {labels[r]}", chosen, typed=True)
    return without_filler(table)


def _has_header(frame: Any, kind: Kind, chosen: Mapping[str, str]) -> bool:
    header = _header(frame)
    levels = [""] * (len(header) - frame.shape[1])
    first = [[*levels, *map(str, row)] for row in frame.head(1).itertuples(index=False, name=None)]
    return header_row([header, *first], kind, chosen) == 0


def _header(frame: Any) -> list[str]:
    """The columns' names, after those of the index."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return [cell_text(name) for name in (*levels, *frame.columns)]


def _cells(series: Any) -> list[object]:
    gaps = series.isna().tolist()
    return [None if gap else cell for cell, gap in zip(series.tolist(), gaps, strict=True)]


def _rows(frame: Any, indexed: bool) -> Iterator[tuple[str, list[object]]]:
    """The frame as a sheet would show it, each row after its place."""
    yield "its header", [*[""] * indexed, *frame.columns]
    for label, row in frame.astype(object).iterrows():
        yield f"row {label}", [*[label] * indexed, *_cells(row)]
