"""Where the database is, and what the user's graph calls things."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
)
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    NoDecode,
    SettingsConfigDict,
    SettingsError,
)

from kdst_stream.model.errors import InputError


class Connection(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NEO4J_", env_ignore_empty=True)

    uri: str = ""
    username: str = "neo4j"
    password: SecretStr | None = None
    database: str | None = None


def _quotable(name: str) -> str:
    r"""Cypher reads \u0060 as a backtick even inside backticks, so a backslash cannot be quoted."""
    if not name or re.search("[\\\\\0-\x1f\x7f\ud800-\udfff]", name):
        raise ValueError(f"{name!r} is empty, or holds a backslash or a control character")
    return name


def _not_ours(name: str) -> str:
    if name == "KDST_EDGE" or name.startswith("Kdst"):
        raise ValueError(f"{name!r} is reserved for kdst-stream's own data")
    return name


def _as_list(value: object) -> object:
    return value.split("|") if isinstance(value, str) else value


def _as_text(value: object) -> object:
    """A value as Cypher's toString() writes it."""
    return str(value).lower() if isinstance(value, int | float) else value


Name: TypeAlias = Annotated[str, AfterValidator(_quotable)]
Names: TypeAlias = Annotated[
    list[Annotated[Name, AfterValidator(_not_ours)]], BeforeValidator(_as_list), Field(min_length=1)
]
Filter: TypeAlias = dict[Name, Annotated[str, BeforeValidator(_as_text)]]


class Properties(BaseModel):
    """The name of the property that plays each role."""

    model_config = ConfigDict(extra="forbid")

    node_id: Name = "id"
    terminal: Name = "terminal"
    k: Name = "k"
    root: Name = "root"
    name: Name = "name"
    longitude: Name = "longitude"
    latitude: Name = "latitude"
    link_id: Name = "id"
    cost: Name = "cost"
    up: Name = "up"
    undirected: Name = "undirected"


class GraphMapping(BaseModel):
    """Which part of the user's graph is the network. What is created gets the first of Names."""

    model_config = ConfigDict(extra="forbid")

    node_label: Annotated[Names, NoDecode] = ["Node"]
    link_type: Annotated[Names, NoDecode] = ["LINK"]
    properties: Properties = Properties()
    where: Filter = {}
    link_where: Filter = {}
    undirected: bool = False


class _Environment(BaseSettings, GraphMapping):
    model_config = SettingsConfigDict(
        env_prefix="KDST_", env_nested_delimiter="__", env_ignore_empty=True
    )


def environment_settings() -> dict[str, Any]:
    try:
        return EnvSettingsSource(_Environment)()
    except SettingsError as error:
        raise InputError(f"a KDST_ variable is not JSON: {error}") from None


def merge_settings(sources: Mapping[str, Mapping[str, Any]]) -> GraphMapping:
    """Settings by the place that gave them. Later places win, and for properties role by role."""
    merged: dict[str, Any] = {}
    for place, settings in sources.items():
        checked = _checked(settings, place).model_dump(exclude_unset=True)
        if "properties" in checked:
            checked["properties"] = merged.get("properties", {}) | checked["properties"]
        merged |= checked
    return GraphMapping.model_validate(merged)


def _checked(settings: Mapping[str, Any], place: str) -> GraphMapping:
    try:
        return GraphMapping.model_validate(settings)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            known = (Properties if len(first["loc"]) > 1 else GraphMapping).model_fields
            cause = f"unknown; choose from {', '.join(known)}"
        name = ".".join(part for part in first["loc"] if isinstance(part, str))
        raise InputError(f"{place}: {name}: {cause}") from None
