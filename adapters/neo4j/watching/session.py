"""What the designs of one process share in Neo4j: a client, a probe, the leases and the sources.

So a step of a watcher costs one statement to look for commits and one to renew the leases, and a
rescan one reading for each set of settings, however many designs there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.probe import Probe
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.lease import Leases
from kdst_stream.adapters.neo4j.designs.saving import Writer
from kdst_stream.adapters.neo4j.watching.shared_graph import Neo4jSource
from kdst_stream.model.design import Update


@dataclass(eq=False)
class Session:
    client: Client
    leases: Leases
    portion: Portion  # of the rows that one commit writes
    trust_journal: bool
    coordinates: bool  # whether the networks of the designs say where their nodes are
    recalled: int  # how many of the last updates of its history a design is loaded with

    def __post_init__(self) -> None:
        self.probe = Probe(self.client, self.leases.holder)
        self._sources: list[Neo4jSource] = []
        self._upgraded = False

    def source(self, mapping: GraphMapping) -> Neo4jSource:
        """The one that designs with these settings share."""
        for source in self._sources:
            if source.reads_as(mapping):
                return source
        client = self.client.using(mapping)
        source = Neo4jSource(client, self.probe, self.trust_journal, self.coordinates)
        self._sources.append(source)
        return source

    def upgrade(self) -> None:
        """Make the index and the names that are lacking where an earlier release made a design."""
        if not self._upgraded:
            self.client.run_each("schema")
            self._upgraded = True

    def prepare(self, source: Neo4jSource) -> None:
        """Have the server plan a repair's statements, or the first would wait seconds for that."""
        if not source.is_prepared:
            self.writer(source).prepare()
            source.prepare()

    def prune(self) -> None:
        """Forget the sources that no design reads any more."""
        self._sources = [source for source in self._sources if source.readers]

    def writer(self, source: Neo4jSource) -> Writer:
        return Writer(source.client, self.leases, source.element, self.portion)

    def write(self, updates: Sequence[tuple[str, Update | None]]) -> None:
        """The designs are all of one source."""
        sources = {store.name: source for source in self._sources for store in source.readers}
        source = sources[updates[0][0]]
        stores = {store.name: store for store in source.readers}
        self.writer(source).write([stores[name].revised(update) for name, update in updates])
