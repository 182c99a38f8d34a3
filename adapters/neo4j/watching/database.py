"""What the designs of one process share in Neo4j: a line, a probe, the leases and the sources."""

from collections.abc import Sequence
from contextlib import suppress

from kdst_stream.adapters.neo4j.connection import locks
from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.probe import Probe
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.lease import Leases
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.designs.saving import Writer
from kdst_stream.adapters.neo4j.watching.held_design import Neo4jStore
from kdst_stream.adapters.neo4j.watching.shared_graph import Neo4jSource
from kdst_stream.model.design import Update
from kdst_stream.service.ports import LEASE_SECONDS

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
        """`request` is what is asked of a lone design. With none, each is served as it is stored.

        With `coordinates`, the networks of the designs say where their nodes are. A design
        is loaded with the last `recalled` updates of its history.
        """
        self.client, self.leases = client, Leases(client, patience, lease_seconds)
        client.limit_reads(silence)
        self._request, self._portion, self.recalled = request, Portion(batch), recalled
        self._trust_journal, self._coordinates = trust_journal, coordinates
        self._probe = Probe(client, self.leases.holder)
        self._sources: list[Neo4jSource] = []
        self._indexed = self._upgraded = False

    def store(self, design: str) -> Neo4jStore:
        return Neo4jStore(self, design, self._request)

    def vacant(self) -> Sequence[str]:
        names: list[str] = self.client.run("lease/vacant")[0]["names"]
        if names and not self._indexed:
            with suppress(locks.Blocked):  # the designs can do without it for now
                locks.write(self.client, PATIENCE, "solution/index")
                self._indexed = True
        return names

    def probe(self) -> None:
        self._probe.look(settle_ambiguities=True)
        self.leases.reconcile(self._probe.journal.held)

    def keep_leases(self, seconds: float) -> None:
        self.leases.keep(seconds)

    def write(self, updates: Sequence[tuple[str, Update | None]]) -> None:
        stores = {store.name: store for source in self._sources for store in source.readers}
        revisions = [stores[name].revised(update) for name, update in updates]
        self.writer(stores[revisions[0].stored.name].source).write(revisions)

    def close(self) -> None:
        self.leases.close()

    def source(self, mapping: GraphMapping) -> Neo4jSource:
        """The one that designs with these settings share."""
        for source in self._sources:
            if source.reads_as(mapping):
                return source
        client = self.client.using(mapping)
        source = Neo4jSource(client, self._probe, self._trust_journal, self._coordinates)
        self._sources.append(source)
        return source

    def upgrade(self) -> None:
        """Make the index and the names that are lacking where an earlier release made a design."""
        if not self._upgraded:
            self.client.run_each("schema")
            self._upgraded = True

    def prune(self) -> None:
        """Forget the sources that no design reads any more."""
        self._sources = [source for source in self._sources if source.readers]

    def writer(self, source: Neo4jSource) -> Writer:
        return Writer(source.client, self.leases, source.element, self._portion)
