"""The public face of Neo4j: stored designs and windows. The driver loads with the first call."""

import builtins
import time
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import fields
from datetime import datetime
from numbers import Integral
from typing import Any, Unpack

from kdst_stream.api import changing, routing, stored
from kdst_stream.api.asking import Questions
from kdst_stream.api.database import DEFAULT, Database, advising_on_settings
from kdst_stream.api.feeds import Feeds, FeedsFile
from kdst_stream.api.keywords import (
    KEEPING,
    SEARCH,
    TERMS,
    Policy,
    asked_terms,
    policy_of,
    sorted_into,
    takes,
)
from kdst_stream.api.subjects import Keep, Stored
from kdst_stream.api.typed import StoredKeywords
from kdst_stream.model.design import Design, Update
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Applied, Loads
from kdst_stream.model.terms import Asked
from kdst_stream.model.trees import Routes
from kdst_stream.model.windows import LEAD, Window
from kdst_stream.service.audience import Listener


def _database(design: str, settings: Mapping[str, Any] | None, **login: str | None) -> Database:
    given = {key: value for key, value in login.items() if value is not None}
    return Database(design=design, settings=dict(settings or {}), login=given)


class StoredDesign:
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
        name: str = DEFAULT,
        *,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self._database = _database(
            name, settings, uri=uri, username=username, password=password, database=database
        )

    @takes(TERMS, SEARCH, KEEPING)
    def solve(
        self,
        root: object = None,
        *,
        k: int | None = None,
        force: bool = False,
        fresh: bool = False,
        **keywords: Unpack[StoredKeywords],
    ) -> Design:
        """Solve on the graph as it is, and store the design. The terms are those of `solve`.

        A design keeps those that it has, but for those given; `fresh` forgets them.

        Raises:
            KdstError: If a watcher holds the design, unless `force` takes it away.
        """
        terms, search, keeping = sorted_into(keywords, TERMS, SEARCH, KEEPING)
        asked, policy = asked_terms(root, k=k, **terms), policy_of(search)
        with advising_on_settings():
            return stored.solve(
                self._database, asked, policy, force, fresh, Keep.of(keeping)
            ).design

    def read(self) -> Design:
        """A whole revision, judged as it stands. It has no bound if the graph has changed."""
        with advising_on_settings():
            return Stored(database=self._database).design

    def questions(
        self,
        risk_groups: str | None = None,
        delay: str | None = None,
        max_delay: float | None = None,
    ) -> Questions:
        """Ask about the design as it is stored. These terms judge one made without them."""
        asked = asked_terms(risk_groups=risk_groups, delay=delay, max_delay=max_delay)
        with advising_on_settings():
            return Questions._at_once(Stored(database=self._database, asked=asked))

    def watch(self, root: object = None, **options: Any) -> Generator[Update, None, None]:
        """Keep the design in step with the graph, and yield each update once it is stored.

        It takes the terms of `solve`, which change the design's own, and `fresh`. It also takes
        `method`, `time_limit`, `seed`, `improve`, `min_gain`, `hold_down`, `change_cost` and
        `move_cost`.

        Repairs are made, and the lease is kept, only while you wait for the next update. It stands
        by while another holds the design, and waits out a database that is down. Closing the
        generator frees the lease.
        """
        own = {field.name for field in fields(Policy)}
        policy = policy_of({name: value for name, value in options.items() if name in own})
        terms = {name: value for name, value in options.items() if name not in own}
        fresh = terms.pop("fresh", False)
        return self._updates(asked_terms(root, **terms), policy, fresh)

    def history(
        self, since: int | None = None, *, follow: bool = False
    ) -> Generator[Update, None, None]:
        """The stored updates after the revision `since`, or all. With `follow`, it never ends.

        One whose reason is "start" is the whole design, and replaces what came before. If updates
        after `since` are no longer kept, there is a warning, and the first is such a one.
        """
        if since is not None and not (isinstance(since, Integral) and 0 <= since < 2**63):
            raise InputError(f"since must be a revision, not {since!r}")
        told = stored.history(self._database, None if since is None else int(since), follow)
        return (update for update, _ in told)

    def routes(self, node: object = None) -> Routes:
        """Those of all routers or of one, with the revision from which `history` goes on."""
        at = None if node is None else str(node)
        return routing.stored_routes(self._database, every=False, node=at)[0]

    def ack(self, revision: int, step: int) -> None:
        """Say that the routers have made this step, counted from 1, and all before it."""
        routing.ack(self._database, revision, step)

    def acked(self) -> tuple[int, int]:
        """The last revision and step that `ack` was given, from which an agent goes on."""
        return routing.acked(self._database)

    def drop(self, force: bool = False) -> bool:
        """Remove the design with its history, and return whether there was one."""
        return stored.drop(self._database, force) is not None

    def __repr__(self) -> str:
        return f"<StoredDesign {self.name!r}>"

    def _updates(self, asked: Asked, policy: Policy, fresh: bool) -> Generator[Update, None, None]:
        from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase
        from kdst_stream.service.watcher import Watcher

        updates: list[Update] = []
        request = self._database.request(asked, policy.method, fresh)
        with self._database.connect() as client:
            database = Neo4jDatabase(client, request)
            with closing(Watcher(database, policy, Listener(updates.append), self.name)) as watcher:
                while True:
                    with advising_on_settings():  # but not in the caller's code, at the yield
                        pause = watcher.step()
                    yield from updates
                    updates.clear()
                    time.sleep(pause)


class StoredFeeds:
    """The feeds of a database. It takes the login and `settings` as `StoredDesign` does."""

    def __init__(self, *, settings: Mapping[str, Any] | None = None, **login: str | None) -> None:
        if unknown := login.keys() - {"uri", "username", "password", "database"}:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        self._database = _database(DEFAULT, settings, **login)

    def apply(
        self,
        feeds: Feeds,
        *,
        capacity: str | float | None = None,
        dry_run: bool = False,
        prune: bool = False,
        time_limit: float = 10.0,
        seed: int = 0,
    ) -> Applied:
        """Make the stored designs match a feeds file, or the same as a dict.

        `Applied.changes` tells what changed, or under `dry_run` what would. `prune` drops every
        design that the feeds lack.
        """
        from kdst_stream.api import stored_feeds

        file = FeedsFile.of(feeds, capacity, self._database.voice)
        policy = policy_of({"time_limit": time_limit, "seed": seed})
        with advising_on_settings():
            return stored_feeds.apply(self._database, file, policy, dry_run, prune).applied

    def load(self, each_failure: bool = False) -> Loads:
        """What each direction carries, and with `each_failure` its worst after any one."""
        from kdst_stream.api import stored_feeds

        with advising_on_settings():
            return stored_feeds.load(self._database, each_failure)


class Windows:
    """The windows of a database, which hold for all its designs.

    It takes the login and `settings` as `StoredDesign` does, and connects to nothing until used.
    """

    def __init__(
        self,
        *,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self._database = _database(
            DEFAULT, settings, uri=uri, username=username, password=password, database=database
        )

    def add(
        self,
        name: str,
        start: datetime | str,
        end: datetime | str,
        *,
        links: Iterable[object] = (),
        nodes: Iterable[object] = (),
        groups: Iterable[object] = (),
        risk_groups: str | None = None,
        lead: float = LEAD,
        force: bool = False,
        dry_run: bool = False,
        replace: bool = False,
    ) -> Window:
        """Store a window, and return it with the `losses` of paths that it will cause.

        Times need a zone, and `start` may be "now". `risk_groups` is the property that has the
        groups; by default that of the designs.

        Raises:
            CutOff: If a terminal would be cut off, exposed or late, unless `force`. Its `window`
                has the losses.
        """
        parts = {"links": links, "nodes": nodes, "groups": groups, "risk_groups": risk_groups}
        window = {"name": name, "start": start, "end": end, "lead": lead, **parts}
        window |= {"dry_run": dry_run, "overwrite": replace}
        with advising_on_settings():
            return changing.add_window(self._database, window, force)

    def list(self) -> builtins.list[Window]:  # from Python 3.14, `list` would be this method
        """Those that have not ended, the soonest first."""
        return changing.windows(self._database)[1]

    def remove(self, name: str) -> None:
        """Cancel a window, or end it early."""
        changing.remove_window(self._database, name)
