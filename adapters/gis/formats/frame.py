"""A GeoDataFrame, as the file that it could be saved to. GeoPandas itself is never imported."""

import json
from contextlib import suppress
from typing import Any

import numpy as np

from kdst_stream.adapters.gis.features import Map, feature_of, parts_of
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.gis.levels import kept_apart


def read_frame(name: str, frame: Any, projector: Projector) -> Map:
    labels = frame.index.tolist()
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    others = frame.drop(columns=frame.geometry.name).astype(object)
    names = list(map(str, others.columns))
    rows = others.where(others.notna(), None).to_numpy().tolist()
    features = [
        feature_of(f"row {label}", dict(zip(names, map(_nested, row), strict=True)), parts)
        for label, row, parts in zip(labels, rows, parts_of(np.array(frame.geometry)), strict=True)
    ]
    crs = frame.crs and frame.crs.to_string()
    return kept_apart(Map(name, projector.in_degrees(name, features, crs, usual=True)))


def _nested(cell: Any) -> Any:
    """GDAL hands on an object among a feature's properties as its JSON, and a list as an array."""
    if isinstance(cell, str) and cell.startswith("{"):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
    return cell.tolist() if isinstance(cell, np.ndarray) else cell
