"""A design as a JSON file, which `export` and `solve --json` write and the questions read back.

Only format 4 is written. It holds every term, the terminals, and how the network was read, so that
no later default can change what it means. Formats 1 to 3 left out whatever was the default then,
and reading one puts that back.
"""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from itertools import chain
from json.encoder import encode_basestring_ascii as quoted
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TextIO

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.text.encoding import as_utf8
from kdst_stream.adapters.tables.text.unpacking import load
from kdst_stream.model.budget import silent
from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import InputError
from kdst_stream.model.fingerprint import fingerprint
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms, with_commas
from kdst_stream.model.trees import Conflict, TreePair
from kdst_stream.model.types import MAX_K, Disjoint

FORMAT = 4
_CHUNK = 10_000  # links
_SETTINGS = {field.name for field in fields(FileSettings)}


def saved_fields(problem: Problem) -> dict[str, Any]:
    """What a file says beside the design. Each terminal has its own k, or None."""
    network, nodes = problem.network, np.flatnonzero(problem.wants)
    terminals = {
        network.nodes[node]: want if want > 0 else None
        for node, want in zip(nodes.tolist(), problem.wants[nodes].tolist(), strict=True)
    }
    mirrors = {"mirrors": network.reading.mirrors} if network.reading.mirrors else {}
    return {
        **mirrors,
        **network.reading.choices,
        "format": FORMAT,
        "terms": problem.terms.to_dict(),
        "given": sorted(problem.terms.given),
        "terminals": terminals,
        "fingerprint": fingerprint(problem),
    }


def write_saved(problem: Problem, design: Design, file: TextIO, **extra: object) -> None:
    """Write the design and `extra` on one line, without holding millions of dicts."""
    head = replace(design, links=()).to_dict() | saved_fields(problem) | extra
    del head["links"]
    file.write(json.dumps(head, allow_nan=False).removesuffix("}") + ', "links": [')
    for start in range(0, len(design.links), _CHUNK):
        chunk = ", ".join(map(_entry, design.links[start : start + _CHUNK]))
        file.write(f", {chunk}" if start else chunk)
    file.write("]}\n")
    file.flush()


def _entry(link: Link) -> str:
    """The same text as `json.dumps(link.to_dict())`, in under half the time."""
    id, source, target, cost, round_, is_built = link
    existing = ', "existing": true' if is_built else ""
    return (
        f'{{"id": {quoted(id)}, "source": {quoted(source)}, "target": {quoted(target)}, '
        f'"cost": {plain(cost)}, "round": {round_}{existing}}}'
    )


class SavedDesign(NamedTuple):
    design: Design  # as the file tells it
    terms: Terms  # up to format 3, `solve --json` may have recorded no terminals
    choices: Mapping[str, Any]  # how its network was read, as keywords of `FileSettings`
    fingerprint: str | None  # of the problem that it was made for; None before format 4
    named: Mapping[str, int | None] | None = None  # the terminals, as its maker gave them
    new_km: float | None = None


class _SavedFields(BaseModel):
    """What every format may hold. The records inside are read by their own declared keys."""

    model_config = ConfigDict(extra="allow", defer_build=True)  # the choices stand among these

    format: Annotated[int, Field(le=FORMAT)] = 1
    root: str
    roots: list[str] = []
    k: Annotated[int, Field(ge=1, le=MAX_K)]
    disjoint: Disjoint = "link"
    terminals: dict[str, int | None] | None = None
    terms: dict[str, Any] = {}
    given: list[str] = []
    fingerprint: str | None = None
    status: str = ""
    cost: float = 0.0
    lower_bound: Annotated[float, Field(ge=0)] | None = None
    links: list[Link]
    sites: list[Site] = []
    degraded: list[Degraded] = []
    exposed: list[Exposed] = []
    late: list[Late] = []
    trees: TreePair | None = None
    conflicts: list[Conflict] = []
    value: float | None = None
    value_bound: float | None = None
    new_km: float | None = None


def read_saved(path: Path) -> SavedDesign:
    text = as_utf8(load(path), None, silent).data
    try:
        file = _SavedFields.model_validate_json(text)
        terms = _terms(file)
        design, named = (
            _design(file, terms),
            Terms.of(terminals=file.terms.get("terminals")).terminals,
        )
        return SavedDesign(design, terms, _choices(file), file.fingerprint, named, file.new_km)
    except ValidationError as error:
        first = error.errors()[0]
        if any(e["loc"] == ("format",) and e["type"] == "less_than_equal" for e in error.errors()):
            raise InputError(
                f"{path}: in a format newer than {FORMAT}; upgrade to read it"
            ) from None
        cause = ": ".join([*map(str, first["loc"]), first["msg"]])
        raise InputError(f"{path}: not a design in JSON: {cause}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _terms(file: _SavedFields) -> Terms:
    if file.format > 1 and not file.terms:
        raise InputError('says it is newer than format 1, but lacks its "terms"')
    roots = file.roots or [file.root]
    terms: dict[str, Any] = {"k": file.k, "disjoint": file.disjoint, "roots": roots}
    terms |= file.terms | {"given": file.given}
    if file.format < FORMAT:
        terms = {"pay": "each-way"} | terms | {"given": list(file.terms)}
        if isinstance(column := file.terms.get("risk_groups"), str):
            terms["risk_groups"] = with_commas([column])  # it named one column, commas and all
    listed = {} if file.terminals is None else {"terminals": file.terminals}
    try:
        return Terms.of(**terms | listed)
    except (InputError, TypeError) as error:
        raise InputError(f"its terms cannot be used: {error}") from None


def _choices(file: _SavedFields) -> dict[str, Any]:
    stated = {name: x for name, x in (file.model_extra or {}).items() if name in _SETTINGS}
    if file.format < FORMAT:
        stated["literal"] = True
    choices = TypeAdapter(FileSettings).validate_python(stated).choices
    return {name: tuple(x) if isinstance(x, list) else x for name, x in choices.items()}


def _design(file: _SavedFields, terms: Terms) -> Design:
    trees = file.trees or TreePair((), ())
    for link in chain(file.links, *trees):
        if not 1 <= link.round <= MAX_K:
            raise InputError(f"link {link.id!r}: a round is from 1 to {MAX_K}")
    return Design(
        roots=terms.roots,
        k=terms.k,
        disjoint=terms.disjoint,
        cost=file.cost,
        lower_bound=file.lower_bound,
        links=tuple(file.links),
        degraded=file.degraded,
        sites=file.sites,
        exposed=file.exposed,
        late=file.late,
        pay=terms.pay,
        terms=terms,
        trees=trees if terms.trees else None,
        conflicts=file.conflicts,
        conflicts_must_be=file.status == "optimal",
        value=file.value,
        value_bound=file.value_bound,
    )
