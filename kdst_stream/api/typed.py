"""The keywords of `keywords.py`, written out for type checkers by scripts/generate.py."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from kdst_stream.api.keywords import Frame
from kdst_stream.model.design import Design


class _Terms(TypedDict, total=False):
    roots: Iterable[object] | None
    terminals: Mapping[Any, int | None] | Iterable[object] | str | None
    disjoint: Literal["link", "node"] | None
    pay: Literal["each-way", "once"] | None
    site_cost: str | None
    risk_groups: str | Sequence[str] | None
    delay: str | None
    max_delay: float | str | None
    existing: str | None
    protected: str | None
    stubs: str | None
    avoid: Iterable[str] | str | None
    trees: bool | None
    confirm: bool | None
    budget: float | str | None
    weight: str | None


class _Search(TypedDict, total=False):
    method: Literal["auto", "paper", "rounding", "exact"]
    seed: int
    time_limit: float


class _Keeping(TypedDict, total=False):
    keep: Design | str | Path | None
    change_cost: float | None


class FigureKeywords(TypedDict, total=False):
    availability: str | None
    length: str | None
    cuts: float | None
    repair_hours: float | None
    group_availability: float | str | None
    length_unit: str | None


class ReadingKeywords(TypedDict, total=False):
    nodes: str | Path | Frame | None
    undirected: bool | None
    columns: Mapping[str, str] | None
    format: Literal["csv", "xlsx", "graphml", "gml", "json", "stp", "geojson", "edgelist", "matrix"] | None  # fmt: skip  # noqa: E501
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    sheet: str | None
    mirrors: Literal["merge", "keep"] | None
    repeats: Literal["merge", "keep"] | None
    group_separator: str | None
    crs: str | None
    trench: float | None
    ignore: Iterable[str] | str | None
    exact_names: bool | None
    partial: bool | None
    as_drawn: bool | None


class StoredKeywords(_Terms, _Search, _Keeping, total=False):
    pass


class EngineKeywords(_Terms, _Search, ReadingKeywords, total=False):
    pass


class FeedsKeywords(ReadingKeywords, total=False):
    time_limit: float
    seed: int


class CompareKeywords(ReadingKeywords, FigureKeywords, total=False):
    pass


class AuditKeywords(_Terms, CompareKeywords, total=False):
    pass


class SolveKeywords(StoredKeywords, ReadingKeywords, total=False):
    pass
