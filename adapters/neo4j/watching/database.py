"""Neo4j as the `Database` of a watcher, and `solve` by the same means."""

import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

from kdst_stream.adapters.neo4j.connection import locks
from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.silence import LONGEST
from kdst_stream.adapters.neo4j.designs.feeds import read_holdings
from kdst_stream.adapters.neo4j.designs.lease import (
    GATE,
    ONE_OFF_PATIENCE,
    Leases,
    held_by,
    read_lease,
)
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.watching.held_design import Neo4jStore
from kdst_stream.adapters.neo4j.watching.session import Session
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.design import Design, Update
from kdst_stream.model.feeds import Holding
from kdst_stream.model.problem import Problem
from kdst_stream.service.improvement_loop import Earlier, Policy, solve_once
from kdst_stream.service.ports import LEASE_SECONDS, Vacancies

PATIENCE = 2.0  # seconds that a watcher's write waits for a lock
SILENCE = 10.0  # seconds that it waits for an answer to a read


class Neo4jDatabase:
    def __init__(
        self,
        client: Client,
        request: Request | None = None,
        *,
        lease_seconds: float = LEASE_SECONDS,
        trust_journal: bool = False,
        coordinates: bool = False,
        recalled: int = 0,
        patience: float = PATIENCE,
        silence: float = SILENCE,
        batch: int = BATCH,
    ) -> None:
        """`request` is what is asked of a lone design. With none, each is served as stored."""
        self.client, self.leases = client, Leases(client, patience, lease_seconds)
        client.limit_reads(silence)
        self._session = Session(
            client, self.leases, Portion(batch), trust_journal, coordinates, recalled
        )
        self._request, self._indexed = request, False

    def store(self, design: str, as_stored: bool = False) -> Neo4jStore:
        return Neo4jStore(self._session, design, None if as_stored else self._request)

    @property
    def feeds_tenure(self) -> int | None:
        return self.leases.gate_epoch

    def holdings(self) -> Mapping[str, Holding]:
        return read_holdings(self.client, in_transit=True)

    def vacant(self) -> Vacancies:
        [(names, feeds, designs)] = self.client.run(
            "lease/vacant", gate=GATE, holder=self.leases.holder
        )
        if names and not self._indexed:
            with suppress(locks.Blocked):  # the designs can do without it for now
                locks.write(self.client, PATIENCE, "solution/index")
                self._indexed = True
        return Vacancies(names, set(feeds), designs)

    def probe(self) -> None:
        self._session.probe.look(settle=True)
        self.leases.reconcile(self._session.probe.journal.held)

    def keep_leases(self, seconds: float) -> None:
        self.leases.keep(seconds)

    def write(self, updates: Sequence[tuple[str, Update | None]]) -> None:
        self._session.write(updates)

    def close(self) -> None:
        self.leases.close()


class Solved(NamedTuple):
    problem: Problem
    design: Design
    seconds: dict[str, float]  # to read, to solve and to write


def solve_design(
    client: Client,
    name: str,
    request: Request,
    policy: Policy,
    progress: Progress = silent,
    force: bool = False,
    earlier: Earlier | None = None,
) -> Solved:
    """Read, solve and write, under the design's lease: a watcher's first turn, and no more."""
    request = replace(request, resume=False)
    with closing(
        Neo4jDatabase(
            client, request, trust_journal=True, patience=ONE_OFF_PATIENCE, silence=LONGEST
        )
    ) as database:
        store = database.store(name)
        if store.acquire(force):
            raise held_by(name, read_lease(client, name).holder)
        began = time.perf_counter()
        store.source.rescan()
        problem = store.load().problem
        seconds = {"read": time.perf_counter() - began}
        design, seconds["solve"] = solve_once(problem, policy, progress, earlier)
        began = time.perf_counter()
        store.replace(design)
        return Solved(problem, design, seconds | {"write": time.perf_counter() - began})
