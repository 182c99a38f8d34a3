"""Where the database is, and what the user's graph calls things."""

import json
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    NoDecode,
    SettingsConfigDict,
    SettingsError,
)

from kdst_stream.ingest.directions import are_sides
from kdst_stream.ingest.doubles import Listing
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Mirrors, Repeats

LINK_ROLES = "link_id", "cost", "up", "undirected"
_PART = "some of the settings, which others may complete"


class Connection(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NEO4J_", env_ignore_empty=True)

    uri: str = ""
    username: str = "neo4j"
    password: SecretStr | None = None
    database: str | None = None

    def __init__(self, **given: Any) -> None:
        """Some drivers take http:// too, and fail only when the line is first used."""
        super().__init__(**given)
        if self.uri and not re.match(r"(?i)\s*(bolt|neo4j)(\+s|\+ssc)?://", self.uri):
            raise InputError(
                "NEO4J_URI must begin with bolt:// or neo4j://, or their +s or +ssc form, as in "
                "bolt://localhost:7687; the address of Neo4j's browser, on port 7474, will not do"
            )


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
NameOrNone: TypeAlias = Annotated[str, AfterValidator(lambda name: name and _quotable(name))]
Names: TypeAlias = Annotated[
    list[Annotated[Name, AfterValidator(_not_ours)]], BeforeValidator(_as_list), Field(min_length=1)
]
Filter: TypeAlias = dict[Name, Annotated[str, BeforeValidator(_as_text)]]


class PropertyRoles(BaseModel):
    """The name of the property that plays each role. Empty text says that none does."""

    model_config = ConfigDict(extra="forbid")

    node_id: Name = "id"
    terminal: NameOrNone = "terminal"
    k: NameOrNone = "k"
    root: NameOrNone = "root"
    name: NameOrNone = "name"
    longitude: NameOrNone = "longitude"
    latitude: NameOrNone = "latitude"
    link_id: NameOrNone = "id"
    cost: NameOrNone = "cost"
    up: NameOrNone = "up"
    undirected: NameOrNone = "undirected"
    node_up: NameOrNone | None = None  # by default the same as `up`


class GraphMapping(BaseModel):
    """Which part of the user's graph is the network. What is created gets the first of Names."""

    model_config = ConfigDict(extra="forbid")

    node_label: Annotated[Names, NoDecode] = ["Node"]
    link_type: Annotated[Names, NoDecode] = ["LINK"]
    properties: PropertyRoles = PropertyRoles()
    where: Filter = {}
    link_where: Filter = {}
    undirected: bool = False
    link_label: Annotated[Names | None, NoDecode] = None  # for links that are nodes
    port_type: Annotated[Names | None, NoDecode] = None  # for links between ports
    mirrors: Mirrors | None = None
    repeats: Repeats | None = None
    group_separator: Annotated[str, Field(min_length=1)] | None = None
    ignore: Annotated[list[str], BeforeValidator(_as_list), NoDecode] = []
    exact_names: bool = False
    literal: bool = False  # by the defaults of formats 1 to 3, for the designs made under them
    listing: Listing | None = None  # what a scan has made of mirrors, where `mirrors` is open

    @model_validator(mode="after")
    def _check_ends(self, info: ValidationInfo) -> Self:
        types = self.link_type
        if self.link_label and info.context != _PART and not len(types) == len(set(types)) == 2:
            raise ValueError(
                f"{option('link_label')} needs two link types, as in "
                f"{option('link_type', 'A_END|Z_END')}: the first "
                "leads to a link's source, and the second to its target"
            )
        is_open = not ("undirected" in self.model_fields_set or self.literal or info.context)
        if self.link_label and is_open and are_sides(*types):
            self.undirected = True
        return self

    @property
    def is_direct(self) -> bool:
        """Whether a link is one relationship from its source to its target."""
        return not (self.link_label or self.port_type)

    def roles(self, of_links: bool) -> dict[str, str]:
        """The properties of links, or of nodes, that these settings read, each with what for."""
        names = self.properties.model_dump()
        names["node_up"] = self.state_name(of_links=False)
        filter = "link_where" if of_links else "where"
        own = {name: role for role, name in names.items() if (role in LINK_ROLES) == of_links}
        return dict.fromkeys(getattr(self, filter), option(filter)) | own

    def may_overlap(self, other: "GraphMapping") -> bool:
        """Whether one node could be selected by both."""
        agree = all(other.where.get(key, value) == value for key, value in self.where.items())
        return agree and not set(self.node_label).isdisjoint(other.node_label)

    @property
    def merges(self) -> bool:
        return (self.mirrors or self.listing) == "merge"

    @property
    def filters(self) -> dict[str, Filter]:
        """As the parameters of a statement."""
        return {"where": self.where, "link_where": self.link_where}

    def names(self, role: str) -> bool:
        """Whether the property with this role was chosen, and is not left to the data."""
        return role in self.properties.model_fields_set

    def state_name(self, of_links: bool) -> str:
        """The property in the role of a state, or empty text if there is none."""
        names = self.properties
        name = names.up if of_links or names.node_up is None else names.node_up
        return "" if name in self.ignore else name

    def said(self) -> dict[str, Any]:
        """All that differs from the defaults, or that keeps the data from deciding."""
        said = self.model_dump(exclude_defaults=True, exclude={"listing", "properties"})
        for name in sorted(self.model_fields_set & {"undirected", "node_label"}):
            said[name] = getattr(self, name)
        chosen = self.properties.model_fields_set & {"cost", "up", "undirected"}
        roles = self.properties.model_dump(exclude_defaults=True)
        roles |= self.properties.model_dump(include=chosen)
        return said | {"properties": roles} if roles else said

    def overlaid(self, given: "GraphMapping") -> "GraphMapping":
        """These settings, changed by those that were given."""
        changes = given.model_dump(exclude_unset=True)
        mapping = merge_settings({"the design's settings": self.said(), "settings": changes})
        return mapping.deciding(self.listing) if mapping.selects_as(self) else mapping

    def selects_as(self, other: "GraphMapping") -> bool:
        """Whether both take the same nodes and links, with the same directions."""
        which = {"node_label", "link_type", "link_label", "port_type", "where", "link_where"}
        own, theirs = (x.model_dump(include=which | {"undirected"}) for x in (self, other))
        return own == theirs

    def deciding(self, listing: Listing | None) -> Self:
        return self.model_copy(update={"listing": listing})

    def pricing_by(self, name: str) -> Self:
        if name == self.properties.cost:
            return self
        return self.model_copy(
            update={"properties": self.properties.model_copy(update={"cost": name})}
        )

    def stored(self) -> dict[str, str | None]:
        """As properties of a design."""
        settings = json.dumps(self.said(), sort_keys=True)
        return {"mapping": settings, "mirrors": self.mirrors or self.listing}

    @classmethod
    def from_stored(cls, properties: Mapping[str, Any], literal: bool) -> Self:
        """Formats 1 to 3 are `literal`. They do not say whether mirrors were merged on request."""
        said, mirrors = json.loads(properties.get("mapping", "{}")), properties.get("mirrors")
        if literal:
            said |= {"literal": True, "mirrors": "merge" if mirrors == "merge" else "keep"}
        return cls.model_validate({**said, "listing": None if "mirrors" in said else mirrors})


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
        checked = _checked(settings, place, _PART).model_dump(exclude_unset=True)
        if "properties" in checked:
            checked["properties"] = merged.get("properties", {}) | checked["properties"]
        merged |= checked
    return _checked(merged, "settings")


def _checked(settings: Mapping[str, Any], place: str, context: str | None = None) -> GraphMapping:
    try:
        return GraphMapping.model_validate(settings, context=context)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            model = PropertyRoles if len(first["loc"]) > 1 else GraphMapping
            known = [name for name in model.model_fields if name not in ("literal", "listing")]
            cause = f"unknown; choose from {', '.join(known)}"
        name = ".".join(part for part in first["loc"] if isinstance(part, str))
        raise InputError(f"{place}: {name}: {cause}" if name else cause) from None
