"""A design as JSON, CSV or GraphML."""

import json
from dataclasses import replace
from json.encoder import encode_basestring_ascii as quoted
from typing import TextIO

from kdst_stream.model.design import Design, plain

_CHUNK = 10_000  # links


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
