"""`apply` and `load` for the feeds in Neo4j.

`apply` plans in memory, from what is stored, and that is all that a dry run does. It then leaves an
order for each feed that is to change. Whoever writes the feeds fulfils those, in turns that
overload no link: a watcher if one is running, and otherwise one of our own, until it is done.
"""

import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from kdst_stream.adapters.feeds import naming
from kdst_stream.adapters.neo4j.changing.journal import journalled
from kdst_stream.adapters.neo4j.changing.turns import Turns
from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.designs import feeds as stored
from kdst_stream.adapters.neo4j.designs.header import Header, in_known_format, read_headers
from kdst_stream.adapters.neo4j.designs.loading import StoredRevision, read_latest_revision
from kdst_stream.adapters.neo4j.designs.one_off import drop_design, read_selection
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase
from kdst_stream.analysis.subject import as_it_stands
from kdst_stream.api.database import Database
from kdst_stream.api.feeds import FeedsFile, Served, load_of, once_for_all, served
from kdst_stream.api.keywords import Policy, named_in
from kdst_stream.api.voice import Voice
from kdst_stream.engine.fitting import Fit, Wish, cost_of, fit_together
from kdst_stream.engine.readiness import check_problem
from kdst_stream.ingest.ambiguities import ambiguities, refuse
from kdst_stream.ingest.summary import notes
from kdst_stream.model.budget import silent
from kdst_stream.model.design import Design
from kdst_stream.model.errors import KdstError
from kdst_stream.model.feeds import Course, FeedChange, Loads
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.audience import Audiences
from kdst_stream.service.ports import NotReady
from kdst_stream.service.watcher import Watcher

PATIENCE = 120.0  # seconds in which no order is fulfilled
_LOOK = 0.1  # seconds between looks at the orders


def apply(
    database: Database, file: FeedsFile, policy: Policy, dry_run: bool, prune: bool
) -> Served:
    with database.connect() as client:
        feeds = _Feeds(client, database, file, prune)
        found, changes = feeds.planned(policy)
        if changes and not dry_run:
            for name in feeds.dropped:
                drop_design(client, name, force=True)
            changing = [change.feed for change in changes if change.action != "drop"]
            if changing:
                feeds.order({name: found.applied.feeds[name] for name in changing})
                _await(client, changing, policy, database.voice)
                bound = found.applied.lower_bound
                found = _Feeds(client, replace(database, voice=_quiet(database.voice))).as_stored()
                if bound is not None and bound <= found.applied.cost:
                    found = found._replace(applied=replace(found.applied, lower_bound=bound))
    return found._replace(applied=replace(found.applied, changes=changes))


def load(database: Database, each_failure: bool) -> Loads:
    with database.connect() as client:
        found = _Feeds(client, database).as_stored()
    return load_of(found, each_failure, database.voice)


def _quiet(voice: Voice) -> Voice:
    return voice._replace(tell=silent, warn=silent)


class _Feeds:
    """Those that there are to be, on one reading of the graph: the file's, and any that stay."""

    def __init__(
        self, client: Client, database: Database, file: FeedsFile | None = None, prune: bool = False
    ) -> None:
        self._client, self._voice = client, once_for_all(database.voice)
        self._file = file = file or FeedsFile("", {})
        self._headers = {x["name"]: in_known_format(x) for x in read_headers(client)}
        self.dropped = sorted(self._headers.keys() - file.feeds.keys()) if prune else []
        feeds = {name: x for name, x in self._headers.items() if x.is_feed and x.has_terms}
        for header in list(feeds.values())[:1]:
            client.use(header.settings_under(database.mapping()))
        others = {
            name: replace(
                header.terms, capacity=file.capacity if file.feeds else header.terms.capacity
            )
            for name, header in feeds.items()
            if name not in file.feeds and not prune
        }
        requests = {
            name: Request(partial(named_in, asked=asked), resume=False, fresh=True)
            for name, asked in file.feeds.items()
        }
        needs = [*others.values(), *(x.unresolved(Header()) for x in requests.values())]
        self._selection: Selection = read_selection(client, needs)
        self._revisions: dict[str, StoredRevision] = {}
        self.problems: dict[str, Problem] = {}
        self._is_current: dict[str, bool] = {}
        for name, request in requests.items():
            with naming(file.source, f"feeds.{name}"):
                self._pose(name, request.terms_for(Header(), self._selection))
        for name, terms in others.items():
            self._pose(name, terms)
        if file.feeds:
            refuse([*self._selection.survey(), *self._selection.twin_ambiguities()])
        unposed = feeds.keys() - self.problems.keys() - {*self.dropped}
        holdings = stored.read_holdings(client) if unposed else {}
        self._fixed = {name: holding for name, holding in holdings.items() if name in unposed}

    def _pose(self, name: str, terms: Terms) -> None:
        """A feed that has lost its root stays as it is, and keeps nobody else from changing."""
        selection, header = self._selection, self._headers.get(name, Header())
        is_new = header.readable_terms != terms
        if header.readable_terms:
            self._revisions[name] = read_latest_revision(self._client, name)
        if is_new and terms.capacity_column and selection.absent(Terms(capacity=terms.capacity)):
            raise self._file.lacks_capacity()
        try:
            used = self._revisions[name].links() if name in self._revisions else ()
            view = DesignView(selection, terms, lean=True, used=used)
        except NotReady as error:
            if is_new:
                raise
            self._voice.warn(f"the feed {name!r} is stale, and stays as it is: {error}")
            return
        self.problems[name] = problem = view.problem()
        if name in self._file.feeds:
            for unmatched in view.unmatched if is_new else ():
                selection.find(unmatched)  # says why it cannot
            check_problem(problem)
            refuse([*view.complaints, *ambiguities(problem)])
            for line in notes(problem):
                self._voice.tell(line)
        is_whole = header.get("status") in ("optimal", "feasible") and "order" not in header
        is_alike = not is_new and header.mapping.selects_as(selection.mapping)
        self._is_current[name] = is_whole and is_alike and view.fingerprint == header["fingerprint"]

    def _running(self, name: str) -> Design | None:
        """With the shortfalls that it has today."""
        if name not in self._revisions:
            return None
        design = self._revisions[name].design()
        if (
            self._is_current[name]
            or not design.terms
            or design.terms.trees != self.problems[name].terms.trees
        ):
            return design
        return as_it_stands(self.problems[name], design, silent)

    def as_stored(self) -> Served:
        designs = {name: x for name in self.problems if (x := self._running(name))}
        cost = sum(cost_of(self.problems[name], design) for name, design in designs.items())
        return served(Fit(designs, cost, None, False), self.problems, self._fixed)

    def planned(self, policy: Policy) -> tuple[Served, list[FeedChange]]:
        if all(self._is_current.values()) and not self.dropped:
            today = self.as_stored()
            if not any(row.is_over for row in today.applied.load):
                return today, []
        wishes = {name: Wish(x, self._running(name)) for name, x in self.problems.items()}
        with self._voice.computing("fitting the feeds") as progress:
            fit = fit_together(wishes, policy.time_limit, policy.seed, progress, self._fixed)
        return served(fit, self.problems, self._fixed), list(self._changes(fit.designs))

    def _changes(self, designs: Mapping[str, Design]) -> Iterator[FeedChange]:
        for name, new in designs.items():
            problem, colours = self.problems[name], Course.of(new).colours
            if name not in self._revisions:
                yield FeedChange(name, "create", added=len(colours))
                continue
            old = self._revisions[name].design()
            had, was = Course.of(old).colours, (old.terms or Terms()).to_dict()
            terms = [term for term, value in problem.terms.to_dict().items() if was[term] != value]
            if colours != had or not self._is_current[name]:
                yield FeedChange(
                    name,
                    "change" if terms else "move",
                    terms,
                    added=len(colours.keys() - had.keys()),
                    removed=len(had.keys() - colours.keys()),
                    losing=_losing(problem, old, new),
                )
        for name in self.dropped:
            removed = 0
            with suppress(KdstError):  # a damaged design can be dropped too
                removed = len(Course.of(StoredRevision(self._client, name).design()).colours)
            yield FeedChange(name, "drop", removed=removed)

    def order(self, designs: Mapping[str, Design]) -> None:
        client, mapping = self._client, self._selection.mapping
        client.run_each("schema")
        orders = [
            stored.order(name, self.problems[name].terms, mapping, Course.of(design))
            for name, design in designs.items()
        ]

        def place(run: Run) -> None:
            with journalled(run, mapping) as graph:
                stored.place(run, orders)
                graph.enter([])

        Turns(client, note=self._voice.tell).transact(place)


def _losing(problem: Problem, old: Design, new: Design) -> list[str]:
    """The terminals that the old design served better than the new one does."""
    fed, short = {link.target for link in old.links}, old.counted_short()
    named = old.terms.terminals if old.terms else None
    return sorted(
        terminal
        for terminal, paths in new.counted_short().items()
        if terminal in fed and paths < short.get(terminal, (named or {}).get(terminal) or old.k)
    )


def _await(client: Client, names: Collection[str], policy: Policy, voice: Voice) -> None:
    """Our own watcher gets the feeds only if no other has them."""
    policy = replace(policy, improve=False)
    watcher = Watcher(Neo4jDatabase(client), policy, Audiences(), None, only=names)
    left, due_by, look_at = len(names), time.monotonic() + PATIENCE, 0.0
    with closing(watcher), voice.computing("storing the feeds"):
        while (pause := watcher.step()) == 0 or left:
            if pause and (now := time.monotonic()) >= look_at:
                asked: Any = client.run("solution/asked")
                waiting = [name for name, _, order, _ in asked if order and name in names]
                if len(waiting) < left:
                    due_by = now + PATIENCE
                left, look_at = len(waiting), now + _LOOK
                if left and now > due_by:
                    raise KdstError(
                        f"nobody has taken up the change to the feed {waiting[0]!r}, which stays "
                        "on order; its status tells who holds it, and what it waits for"
                    )
            time.sleep(min(pause, _LOOK))
