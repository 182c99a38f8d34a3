"""A design as a JSON file, which `export` and `solve --json` write and the questions read back.

Format 1 knows one root, k and disjointness. A design with any other term, or of a network read
with a later setting, says `"format": 2` and carries its `terms` whole, so that a program that knows
only format 1 refuses it instead of misreading it. Built, protected and avoided links, and trees,
make it format 3 in the same way.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from json.encoder import encode_basestring_ascii as quoted
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TextIO

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from kdst_stream.adapters.files.text.encoding import as_utf8
from kdst_stream.adapters.files.text.unpacking import load
from kdst_stream.model.budget import silent
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link, plain
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Mirrors, Reading, Repeats
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import MAX_K, Disjoint

NEWEST_FORMAT = 4
_CHUNK = 10_000  # links


def format_fields(terms: Terms, reading: Reading | None = None) -> dict[str, Any]:
    """What a design's JSON must say beyond format 1. For most designs, nothing."""
    reading = reading or Reading()
    fields: dict[str, Any] = {"mirrors": reading.mirrors} if reading.mirrors else {}
    fields |= reading.choices
    return fields | {"format": NEWEST_FORMAT, "terms": terms.to_dict()}


def saved_fields(problem: Problem) -> dict[str, Any]:
    """What an export says beside the design. Each terminal has its own k, or None."""
    nodes = np.flatnonzero(problem.wants)
    terminals = {
        problem.network.nodes[node]: want if want > 0 else None
        for node, want in zip(nodes.tolist(), problem.wants[nodes].tolist(), strict=True)
    }
    later = format_fields(problem.terms, problem.network.reading)
    return {"format": 1, "terminals": terminals} | later


def write_json(design: Design, file: TextIO, **extra: object) -> None:
    """Write `design.to_dict()` and `extra` on one line, without holding millions of dicts."""
    later = format_fields(design.terms) if design.terms else {}
    fields = replace(design, links=()).to_dict() | later | extra
    del fields["links"]
    file.write(json.dumps(fields, allow_nan=False).removesuffix("}") + ', "links": [')
    for start in range(0, len(design.links), _CHUNK):
        chunk = ", ".join(map(_entry, design.links[start : start + _CHUNK]))
        file.write(f", {chunk}" if start else chunk)
    file.write("]}\n")
    file.flush()


def _entry(link: Link) -> str:
    id, source, target, cost, round_, is_built = link
    existing = ', "existing": true' if is_built else ""
    return (
        f'{{"id": {quoted(id)}, "source": {quoted(source)}, "target": {quoted(target)}, '
        f'"cost": {plain(cost)}, "round": {round_}{existing}}}'
    )


@dataclass(frozen=True)
class SavedDesign:
    terms: Terms  # `solve --json` records no terminals in format 1
    links: list[Link]
    choices: Mapping[str, Any]  # how its network was read, as keywords of `read_network`
    trees: TreePair | None
    drained_in_use: Sequence[str]


class _Entry(NamedTuple):
    id: str
    source: str
    target: str
    cost: float
    round: int
    existing: bool = False


class _Trees(BaseModel):
    red: list[_Entry]
    blue: list[_Entry]


class _Choices(BaseModel):
    mirrors: Mirrors | None = None
    repeats: Repeats | None = None
    group_separator: Annotated[str, Field(min_length=1)] | None = None
    crs: Annotated[str, Field(min_length=1)] | None = None
    trench: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None


class _File(_Choices):
    format: Annotated[int, Field(le=NEWEST_FORMAT)] = 1
    root: str
    roots: list[str] = []
    k: Annotated[int, Field(ge=1, le=MAX_K)]
    disjoint: Disjoint = "link"
    terminals: dict[str, int | None] | None = None
    terms: dict[str, Any] = {}
    links: list[_Entry]
    trees: _Trees | None = None
    drained_in_use: list[str] = []


def read_saved(path: Path) -> SavedDesign:
    try:
        file = _File.model_validate_json(as_utf8(load(path), None, silent).data)
    except ValidationError as error:
        first = error.errors()[0]
        if any(e["loc"] == ("format",) and e["type"] == "less_than_equal" for e in error.errors()):
            raise InputError(
                f"{path}: in a format newer than {NEWEST_FORMAT}; upgrade to read it"
            ) from None
        cause = ": ".join([*map(str, first["loc"]), first["msg"]])
        raise InputError(f"{path}: not a design in JSON: {cause}") from None
    if file.format > 1 and not file.terms:
        raise InputError(f'{path}: says it is newer than format 1, but lacks its "terms"')
    stated: dict[str, Any] = {"k": file.k, "disjoint": file.disjoint}
    stated["roots"] = file.roots or [file.root]
    listed = {} if file.terminals is None else {"terminals": file.terminals}
    try:
        terms = Terms.of(**stated | file.terms | listed)
    except (InputError, TypeError) as error:
        raise InputError(f"{path}: its terms cannot be used: {error}") from None
    choices = file.model_dump(include=set(_Choices.model_fields), exclude_none=True)
    trees = None
    if file.trees is not None:
        trees = TreePair(*(tuple(_links(path, tree)) for _, tree in file.trees))
    return SavedDesign(terms, _links(path, file.links), choices, trees, file.drained_in_use)


def _links(path: Path, entries: Sequence[_Entry]) -> list[Link]:
    for entry in entries:
        if not 1 <= entry.round <= MAX_K:
            raise InputError(f"{path}: link {entry.id!r}: a round is from 1 to {MAX_K}")
    return list(map(Link._make, entries))
