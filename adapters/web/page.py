"""Put the page together.

Users' text enters it only as JSON with `<` escaped, and the scripts show it only as text nodes
or on a canvas. The content policy allows these scripts alone, by hash. A report may make no request
at all, and the live map only to its own server, but for images from a tile server that the user
has named.
"""

import base64
import hashlib
import json
from collections.abc import Iterator
from importlib.resources import files
from string import Template
from typing import TextIO

from kdst_stream.adapters.web.base_map import page_base_map
from kdst_stream.adapters.web.base_map.tiles import Tiles
from kdst_stream.adapters.web.data import page_data
from kdst_stream.adapters.web.planning import page_downtime, page_phases
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.phases.answer import Phases
from kdst_stream.analysis.standing import with_built
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem

_LIBRARIES = ["cytoscape.min.js", "layout-base.js", "cose-base.js", "cytoscape-fcose.js"]
_SCRIPTS = [  # in the order in which they need each other
    *(f"model/{name}" for name in ["fixed", "flows", "model"]),
    *(f"panel/{name}" for name in ["text", "words"]),
    *(f"drawing/{name}" for name in ["layout", "courses", "labels", "styles", "picture"]),
    *(f"drawing/{name}" for name in ["base_map", "map"]),
    *(f"panel/{name}" for name in ["colourings", "phases", "downtime", "paths", "details"]),
    *(f"panel/{name}" for name in ["summary", "lists", "panel"]),
]
_OWN_SCRIPTS = {"report": ["report"], "live": ["live/banner", "live/feed", "live/live"]}
_SLICE = 500  # entries of a list that are encoded at a time

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def write_report(
    problem: Problem,
    design: Design,
    title: str,
    file: TextIO,
    *,
    tiles: Tiles | None = None,
    phases: Phases | None = None,
    availability: Availability | None = None,
) -> None:
    from kdst_stream.adapters.web.answers import judged, page_answers

    design = judged(problem, design)
    idle = with_built(problem, design).links[len(design.links) :]
    data = page_data(problem, design, title, idle=idle) | {
        "answers": page_answers(problem, design, idle),
        "baseMap": page_base_map(problem.network, tiles),
        "phases": phases and page_phases(problem, design, phases),
        "downtime": availability and page_downtime(problem, availability),
    }
    file.write(_page("report", as_json(data), "'none'", tiles))


def live_page(tiles: Tiles | None) -> str:
    return _page("live", "null", "'self'", tiles)


def as_json(value: object) -> str:
    """In small pieces, since the encoder holds the interpreter, and a repair may be waiting."""
    return "".join(_pieces(value))


def _pieces(value: object) -> Iterator[str]:
    """A list of records goes one at a time, since each may hold long lists of its own."""
    if isinstance(value, dict) and value:
        for position, (key, entry) in enumerate(value.items()):
            yield ("," if position else "{") + _encode(str(key)) + ":"
            yield from _pieces(entry)
        yield "}"
    elif isinstance(value, list) and value:
        step = 1 if isinstance(value[0], dict) else _SLICE
        for first in range(0, len(value), step):
            yield ("," if first else "[") + _encode(value[first : first + step])[1:-1]
        yield "]"
    else:
        yield _encode(value)


def _page(kind: str, data: str, may_ask: str, tiles: Tiles | None) -> str:
    """`may_ask` is the policy's `connect-src`: where the scripts may send requests."""
    scripts = list(map(_library, _LIBRARIES))
    scripts += [_asset(f"{name}.js") for name in _SCRIPTS + _OWN_SCRIPTS[kind]]
    return Template(_asset("page.html")).substitute(
        kind=kind,
        may_ask=may_ask,
        images=f"data: {tiles.origin}" if tiles else "data:",
        hashes=" ".join(map(_hash, scripts)),
        style=_asset("page.css") + (_asset("live/live.css") if kind == "live" else ""),
        data=data.replace("<", "\\u003c"),
        scripts="\n".join(f"<script>{script}</script>" for script in scripts),
    )


def _library(name: str) -> str:
    licence = _asset(f"vendor/{name.partition('.')[0]}.LICENSE")
    return f"/* {name}\n{licence}*/\n{_asset(f'vendor/{name}')}"


def _asset(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text("utf-8")


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
