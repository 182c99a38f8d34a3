"""A design's own node: its terms, its settings, and a summary of its last revision.

Format 4 has every term, as JSON, and which of them the user gave. Formats 2 and 3 have only those
that differ from the defaults of their day, which are those of `Terms`. Format 1 spells out its few
in properties, which later ones keep for queries. The networks of all three are read `literal`ly.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeGuard

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.model.design import SHORTFALLS, Design, Update
from kdst_stream.model.encoding import from_json, plain
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.feeds import Course, Order
from kdst_stream.model.options import option
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import MAX_K

NEWEST_FORMAT = 4
WRITING = "writing"
STALE = "stale"

_NAMES_SHOWN = 5


class Damaged(KdstError):
    """A design's terms or settings cannot be read."""


class Header(dict[str, Any]):
    """The properties of a KdstDesign node; empty if there is none."""

    @property
    def revision(self) -> int:
        revision = self.get("revision")
        return revision if type(revision) is int else 0

    @property
    def k(self) -> int:
        """The k that is asked for, which a `set_k` edit may have changed since the last write."""
        return next(k for k in (self.get("edited_k"), self.get("k"), 2) if is_path_count(k))

    @property
    def drained_in_use(self) -> list[str]:
        ids = self.get("drained_in_use")
        return list(map(str, ids)) if isinstance(ids, list) else []

    @property
    def has_terms(self) -> bool:
        """Not so if there is no design, or its first writer died."""
        return "root" in self or "terms" in self

    @property
    def terms(self) -> Terms:
        if not self.has_terms:
            raise self.incomplete()
        try:
            if self.get("format") == NEWEST_FORMAT:
                terms = Terms.of(**json.loads(self["terms"]))
            elif self.get("format") in (2, 3):
                terms = Terms.of_format_3(json.loads(self["terms"]))
            elif isinstance(self["root"], str):
                terminals, disjoint = self.get("terminals"), self["disjoint"]
                terms = Terms.of(self["root"], terminals=terminals, disjoint=disjoint)
            else:
                terms = Terms()
        except (KeyError, TypeError, ValueError, RecursionError):
            terms = Terms()
        if not terms.roots:
            raise self._damaged("terms")
        return replace(terms, k=self.k)

    @property
    def readable_terms(self) -> Terms | None:
        """For a caller that can go on beside a design that is missing, incomplete or damaged."""
        with suppress(Damaged):
            return self.terms if self.has_terms else None
        return None

    @property
    def mapping(self) -> GraphMapping:
        try:
            is_older = self.has_terms and self.get("format") != NEWEST_FORMAT
            return GraphMapping.from_stored(self, literal=is_older)
        except (ValueError, TypeError, RecursionError):
            raise self._damaged("settings") from None

    @property
    def awaited(self) -> tuple[int, int]:
        """Under `confirm`, the last revision that changed the trees, and its number of steps."""
        return position(self.get("awaited"))

    @property
    def acked(self) -> tuple[int, int]:
        return position(self.get("acked"))

    @property
    def is_feed(self) -> bool:
        """Or is on order to become one."""
        return self.get("feed") is True

    @property
    def order(self) -> Order | None:
        if "order" not in self:
            return None
        terms = self.as_ordered().terms
        try:
            course = from_json(Course | None, json.loads(self["order"])["course"])  # type: ignore[arg-type]
            return Order(self["order_id"], terms, course)
        except (KeyError, ValueError):
            raise self._damaged("orders") from None

    def as_ordered(self) -> "Header":
        """With the terms and settings that are on order, if any are."""
        if "order" not in self:
            return self
        try:
            merged = self | json.loads(self["order"])["properties"]
        except (KeyError, TypeError, ValueError, RecursionError):
            raise self._damaged("orders") from None
        return Header({name: value for name, value in merged.items() if value is not None})

    @property
    def is_too_new(self) -> bool:
        found = self.get("format")
        return type(found) is int and found > NEWEST_FORMAT

    def settings_under(self, given: GraphMapping) -> GraphMapping:
        """The design's own, changed by those given; unless those select other nodes altogether."""
        own = self.mapping
        is_apart = "node_label" in given.model_fields_set and given.node_label != own.node_label
        return given if is_apart else own.overlaid(given)

    def incomplete(self) -> Damaged:
        return Damaged(f"the design {self['name']!r} is incomplete; run `solve` or `watch`")

    def _damaged(self, part: str) -> Damaged:
        return Damaged(
            f"the {part} of the design {self['name']!r} are damaged; `solve` gives it new ones"
        )


def read_header(client: Client, design: str) -> Header:
    records = client.run("solution/header", design=design)
    return in_known_format(Header(records[0]["header"] if records else {}))


def in_known_format(header: Header) -> Header:
    if header.is_too_new:
        raise KdstError(
            f"the design {header['name']!r} is stored in format {header['format']}, which is "
            f"newer than the format {NEWEST_FORMAT} that this kdst-stream knows; "
            "upgrade kdst-stream"
        )
    return header


def read_headers(client: Client) -> list[Header]:
    """Those of all designs, whatever their format."""
    return [Header(record["header"]) for record in client.run("solution/designs")]


def design_names(client: Client) -> list[str]:
    return [header["name"] for header in read_headers(client)]


def prepare(client: Client, design: str) -> Header:
    """Before any write: refuse a newer format, and for a new design create our constraints."""
    if not (header := read_header(client, design)):
        client.run_each("schema")
    return header


def require_header(client: Client, design: str) -> Header:
    if header := read_header(client, design):
        return header
    others = ", ".join(map(repr, design_names(client)))
    advice = f"{option('design')} takes {others}" if others else "`solve` or `watch` makes one"
    raise InputError(f"there is no design named {design!r}; {advice}")


def stored_terms(terms: Terms, mapping: GraphMapping) -> dict[str, Any]:
    """The properties from which `Header` reads these again."""
    whole = {name: value for name, value in terms.to_dict().items() if name != "k"}
    return mapping.stored() | {
        "format": NEWEST_FORMAT,
        "root": terms.roots[0],
        "disjoint": terms.disjoint,
        "terminals": None if terms.terminals is None else list(terms.terminals),
        "feed": True if terms.rate else None,
        "rate": plain(terms.rate),
        "terms": json.dumps(whole | {"given": sorted(terms.given)}),
    }


def summary(terms: Terms, state: Design | Update) -> dict[str, Any]:
    """The properties that each revision sets. A count is there only under its term."""
    return {
        "status": state.status,
        "k": terms.k,
        "cost": plain(state.cost),
        "lower_bound": plain(state.lower_bound),
        **{x.total: state.total(x) if x.applies(terms) else None for x in SHORTFALLS},
        "drained_in_use": list(state.drained_in_use) or None,
        **{name: plain(getattr(state, name, None)) for name in ("value", "value_bound")},
    }


def replaced(header: Header, terms: Terms, mapping: GraphMapping) -> list[str]:
    """How these terms and settings differ from a design's own, in the words of the flags."""
    old = dict(_flags(header.terms, header.mapping))
    return [
        f"{flag} {_shown(old.get(flag))} becomes {_shown(value)}"
        for flag, value in _flags(terms, mapping)
        if old.get(flag) != value
    ]


def position(stored: object) -> tuple[int, int]:
    """A revision and one of its steps."""
    is_sound = isinstance(stored, list) and list(map(type, stored)) == [int, int]
    return (stored[0], stored[1]) if isinstance(stored, list) and is_sound else (0, 0)


def is_path_count(value: object) -> TypeGuard[int]:
    return type(value) is int and 1 <= value <= MAX_K


def _flags(terms: Terms, mapping: GraphMapping) -> Iterator[tuple[str, object]]:
    settings = mapping.model_dump(exclude={"listing", "literal"})
    settings["mirrors"] = "merge" if mapping.merges else "keep"
    for role, name in settings.pop("properties").items():
        yield f"{option('properties')} {role}", name
    for name, value in (replace(terms, ports=()).to_dict() | settings).items():
        yield option(name), value


def _shown(value: object) -> str:
    if isinstance(value, Mapping):
        value = [name if own is None else f"{name}={own}" for name, own in value.items()]
    if isinstance(value, list | tuple) and value:
        rest = f" and {len(value) - _NAMES_SHOWN:,} more" if len(value) > _NAMES_SHOWN else ""
        return ",".join(value[:_NAMES_SHOWN]) + rest
    if isinstance(value, bool):
        return "on" if value else "off"
    return "unset" if value is None or value in ([], ()) else str(value)
