"""Designs in Neo4j: solved, read and watched. The driver loads with the first call."""

import time
import warnings
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import fields
from numbers import Integral
from typing import TYPE_CHECKING, Any

from kdst_stream.analysis.subject import as_it_stands
from kdst_stream.api.asking import Questions
from kdst_stream.api.reading import in_python_errors
from kdst_stream.api.solving import asked_terms
from kdst_stream.ingest.posing import for_method
from kdst_stream.model.budget import silent
from kdst_stream.model.design import Design, Update
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.types import Method
from kdst_stream.service.audience import Listener
from kdst_stream.service.improvement_loop import Policy

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client
    from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
    from kdst_stream.adapters.neo4j.designs.request import Request


class Connected:
    """A login and settings, from which each call makes a connection of its own."""

    def __init__(
        self,
        *,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self._settings = dict(settings or {})
        login = {"uri": uri, "username": username, "password": password, "database": database}
        self._login: dict[str, Any] = {
            key: value for key, value in login.items() if value is not None
        }

    def _mapping(self) -> "GraphMapping":
        from kdst_stream.adapters.neo4j.connection.settings import (
            environment_settings,
            merge_settings,
        )

        return merge_settings({"environment": environment_settings(), "settings": self._settings})

    @contextmanager
    def _connect(self, inherit: str | None = None) -> Iterator["Client"]:
        """It takes the settings of the design that `inherit` names, but for those given."""
        from kdst_stream.adapters.neo4j.connection.client import Client
        from kdst_stream.adapters.neo4j.connection.settings import Connection
        from kdst_stream.adapters.neo4j.designs.header import read_header
        from kdst_stream.adapters.neo4j.server.local import find_connection

        found = {} if "uri" in self._login else find_connection().model_dump()
        mapping = self._mapping()
        with closing(Client(Connection(**found | self._login), mapping)) as client:
            if inherit:
                client.use(read_header(client, inherit).settings_under(mapping))
            yield client


class StoredDesign(Connected):
    """A design in Neo4j, by its name. Making this object connects to nothing.

    Args:
        name: Designs live side by side.
        uri, username, password, database: By default the `NEO4J_` variables, and without a URI
            the server of `kdst-stream db start`.
        settings: Which part of the graph is the network, with the keys of the TOML file.
            By default the `KDST_` variables. A design keeps its own, but for those that are given.
    """

    def __init__(
        self,
        name: str = "default",
        *,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(name, str) or not name:
            raise InputError(f"a design's name must be text, not {name!r}")
        self.name = name
        super().__init__(
            uri=uri, username=username, password=password, database=database, settings=settings
        )

    def solve(
        self,
        root: object = None,
        *,
        method: Method = "auto",
        time_limit: float = 10.0,
        seed: int = 0,
        force: bool = False,
        fresh: bool = False,
        **terms: Any,
    ) -> Design:
        """Solve on the graph as it is, and store the design. The terms are those of `solve`.

        A design keeps those that it has, but for those given; `fresh` forgets them.

        Raises:
            KdstError: If a watcher holds the design, unless `force` takes it away.
        """
        from kdst_stream.adapters.neo4j.watching.database import solve_design

        request, policy = (
            self._request(root, terms, method, fresh),
            Policy(method, seed, time_limit),
        )
        with in_python_errors(), self._connect() as client:
            return solve_design(client, self.name, request, policy, force=force).design

    def read(self) -> Design:
        """A whole revision, judged as it stands. It has no bound if the graph has changed."""
        from kdst_stream.adapters.neo4j.designs.one_off import read_design

        with self._connect(inherit=self.name) as client:
            problem, design = read_design(client, self.name, _warn)
        return as_it_stands(problem, design, _warn)

    def questions(
        self,
        risk_groups: str | None = None,
        delay: str | None = None,
        max_delay: float | None = None,
    ) -> Questions:
        """Ask about the design as it is stored. These terms judge one made without them."""
        from kdst_stream.adapters.neo4j.designs.one_off import read_design

        def read(properties: Sequence[str]) -> Network:
            with self._connect(inherit=self.name) as client:
                return read_design(client, self.name, silent, properties=properties)[0].network

        with self._connect(inherit=self.name) as client:
            problem, design = read_design(client, self.name, _warn, risk_groups, delay)
        return Questions.of(problem, design, risk_groups, delay, max_delay, read)

    def watch(self, root: object = None, **options: Any) -> Generator[Update, None, None]:
        """Keep the design in step with the graph, and yield each update once it is stored.

        It takes the terms of `solve`, which change the design's own, and `fresh`. It also takes
        `method`, `time_limit`, `seed`, `improve`, `min_gain`, `hold_down` and `change_cost`.

        Repairs are made, and the lease is kept, only while you wait for the next update. It stands
        by while another holds the design, and waits out a database that is down. Closing the
        generator frees the lease.
        """
        own = {field.name for field in fields(Policy)}
        policy = Policy(**{name: value for name, value in options.items() if name in own})
        terms = {name: value for name, value in options.items() if name not in own}
        fresh = terms.pop("fresh", False)
        return self._updates(self._request(root, terms, policy.method, fresh), policy)

    def history(
        self, since: int | None = None, *, follow: bool = False
    ) -> Generator[Update, None, None]:
        """The stored updates after the revision `since`, or all. With `follow`, it never ends.

        One whose reason is "start" is the whole design, and replaces what came before. If updates
        after `since` are no longer kept, there is a warning, and the first is such a one.
        """
        if since is not None and not (isinstance(since, Integral) and 0 <= since < 2**63):
            raise InputError(f"since must be a revision, not {since!r}")
        return self._history(None if since is None else int(since), follow)

    def drop(self, force: bool = False) -> bool:
        """Remove the design with its history, and return whether there was one."""
        from kdst_stream.adapters.neo4j.designs.one_off import drop_design

        with self._connect() as client:
            return drop_design(client, self.name, force) is not None

    def __repr__(self) -> str:
        return f"<StoredDesign {self.name!r}>"

    def _history(self, since: int | None, follow: bool) -> Generator[Update, None, None]:
        from kdst_stream.adapters.neo4j.designs.history import Reader

        with self._connect(inherit=self.name) as client:
            reader = Reader(client, self.name, since, _warn)
            yield from (told.update for told in (reader.follow() if follow else reader.news()))

    def _updates(self, request: "Request", policy: Policy) -> Generator[Update, None, None]:
        from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase
        from kdst_stream.service.watcher import Watcher

        updates: list[Update] = []
        with self._connect() as client:
            database = Neo4jDatabase(client, request)
            with closing(Watcher(database, policy, Listener(updates.append), self.name)) as watcher:
                while True:
                    pause = watcher.step()
                    yield from updates
                    updates.clear()
                    time.sleep(pause)

    def _request(
        self, root: object, terms: Mapping[str, Any], method: Method, fresh: bool
    ) -> "Request":
        from kdst_stream.adapters.neo4j.designs.request import Request

        asked, mapping = for_method(asked_terms(root, **terms), method), self._mapping()
        settings = mapping if mapping.model_fields_set else None
        return Request((lambda _: asked) if asked else None, settings, fresh=fresh)


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=4)
