"""Put the page together.

Users' text enters it only as JSON with `<` escaped, and the scripts show it only as text nodes
or on a canvas. The content policy allows these scripts alone, by hash, and no request at all.
"""

import base64
import hashlib
import json
from importlib.resources import files
from string import Template
from typing import TextIO

from kdst_stream.adapters.report.data import page_data
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem

_LIBRARIES = ["cytoscape.min.js", "layout-base.js", "cose-base.js", "cytoscape-fcose.js"]
_SCRIPTS = ["model.js", "layout.js", "labels.js", "map.js", "panel.js"]


def write_report(problem: Problem, design: Design, title: str, file: TextIO) -> None:
    scripts = [*map(_library, _LIBRARIES), *map(_asset, _SCRIPTS)]
    data = json.dumps(page_data(problem, design, title), separators=(",", ":"), allow_nan=False)
    page = Template(_asset("page.html")).substitute(
        hashes=" ".join(map(_hash, scripts)),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),
        scripts="\n".join(f"<script>{script}</script>" for script in scripts),
    )
    file.write(page)


def _library(name: str) -> str:
    licence = _asset(f"vendor/{name.partition('.')[0]}.LICENSE")
    return f"/* {name}\n{licence}*/\n{_asset(f'vendor/{name}')}"


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
