"""The way to Neo4j: a login, and the settings that say which part of the graph is the network.

Nothing here holds a connection. Each piece of work makes its own, and the driver loads with the
first, so that work on files does not pay for it.
"""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kdst_stream.api.keywords import Keywords, named_in, toml_of
from kdst_stream.api.voice import PYTHON, Voice
from kdst_stream.ingest.posing import for_method
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import as_keyword, keywords_spelt_by
from kdst_stream.model.terms import Asked
from kdst_stream.model.types import Method

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client
    from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
    from kdst_stream.adapters.neo4j.designs.request import Request
    from kdst_stream.adapters.neo4j.server.local import LocalServer

DEFAULT = "default"  # the name of a design
WAIT = 20.0  # seconds, for another client's lock
_AS_PROPERTY = {"node": "node_id", "id": "link_id", "label": "name"}  # the role of a column


@dataclass(frozen=True, kw_only=True)
class Database:
    design: str = DEFAULT
    settings: Keywords = field(default_factory=dict)
    config: Path | None = None  # further settings, as TOML
    login: Keywords = field(default_factory=dict, repr=False)
    voice: Voice = PYTHON

    def __post_init__(self) -> None:
        if not isinstance(self.design, str) or not self.design:
            raise InputError(f"a design's name must be some text, not {self.design!r}")

    def mapping(self) -> "GraphMapping":
        """The settings that were given go before the environment's, and those before the file's."""
        from kdst_stream.adapters.neo4j.connection.settings import (
            environment_settings,
            merge_settings,
        )

        sources = {str(self.config): self._file(), "environment": environment_settings()}
        return merge_settings({**sources, "settings": self.settings})

    @property
    def is_narrowed(self) -> bool:
        """Whether it names a design or any setting, which work on all designs must not."""
        return self.design != DEFAULT or bool(self.mapping().model_fields_set)

    @contextmanager
    def connect(self, inherit: bool = False) -> Iterator["Client"]:
        """With `inherit`, use the settings that the design was made with, but for those given."""
        from kdst_stream.adapters.neo4j.connection.client import Client
        from kdst_stream.adapters.neo4j.connection.settings import Connection
        from kdst_stream.adapters.neo4j.designs.header import read_header
        from kdst_stream.adapters.neo4j.server.local import find_connection

        mapping = self.mapping()
        found = {} if "uri" in self.login else find_connection().model_dump()
        with closing(Client(Connection(**{**found, **self.login}), mapping)) as client:
            if inherit:
                client.use(read_header(client, self.design).settings_under(mapping))
            yield client

    def request(self, asked: Asked, method: Method = "auto", fresh: bool = False) -> "Request":
        """The changes to the design's terms and settings. Only what was given counts."""
        from kdst_stream.adapters.neo4j.designs.request import Request

        asked, mapping = for_method(asked, method), self.mapping()
        terms = partial(named_in, asked=asked) if asked else None
        return Request(terms, mapping if mapping.model_fields_set else None, fresh=fresh)

    def _file(self) -> dict[str, Any]:
        return {} if self.config is None else toml_of(self.config, self.voice.assume)


def as_properties(columns: Mapping[str, str]) -> dict[str, str]:
    """Roles as a file's columns have them, for a graph's properties."""
    return {_AS_PROPERTY.get(role, role): name for role, name in columns.items()}


def advising_on_settings() -> AbstractContextManager[None]:
    """Messages in this block say which keywords go in `settings=`."""
    return keywords_spelt_by(_in_settings)


def _in_settings(name: str, value: Any) -> str:
    """
    >>> _in_settings("columns", {"id": "code"}), _in_settings("where", None), _in_settings("k", 2)
    ("settings={'properties': {'link_id': 'code'}}", "settings={'where': ...}", 'k=2')
    """
    from kdst_stream.adapters.neo4j.connection.settings import GraphMapping

    if name == "columns":
        name, value = "properties", value and as_properties(value)
    if name not in GraphMapping.model_fields:
        return as_keyword(name, value)
    return f"settings={{{name!r}: {'...' if value is None else repr(value)}}}"


def local_server(folder: Path | None) -> "LocalServer":
    """A Neo4j of one's own, which need not be running."""
    from kdst_stream.adapters.neo4j.server.local import LocalServer

    return LocalServer(folder)


def server_status(folder: Path | None) -> dict[str, Any]:
    server = local_server(folder)
    process = server.process()
    facts: dict[str, Any] = {"running": process is not None, "dir": str(server.home)}
    if process:
        facts |= {"pid": process.pid, "version": server.version}
        facts |= server.connection().model_dump(include={"uri", "username"})
    return facts
