"""A process that keeps designs live, over a stream of edits to a file or over Neo4j.

Whatever wants to hear of updates joins the `audience`: the metrics, the live map, and whatever the
front prints with. A service speaks through the log, since nobody waits at its terminal.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from kdst_stream.adapters.edits import open_edits
from kdst_stream.api.compiling import compile_all
from kdst_stream.api.database import Database
from kdst_stream.api.keywords import Keywords, Policy
from kdst_stream.api.reading import opened
from kdst_stream.api.subjects import posed
from kdst_stream.api.voice import LOG, log
from kdst_stream.graph.compiler.process import announcing, process
from kdst_stream.ingest.doubles import without_twins
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.options import option
from kdst_stream.model.terms import Asked
from kdst_stream.service.audience import Audiences
from kdst_stream.service.health import Health as Health
from kdst_stream.service.improvement_loop import ImprovementLoop
from kdst_stream.service.pacing import utc_now as utc_now
from kdst_stream.service.ports import LEASE_SECONDS as LEASE_SECONDS
from kdst_stream.service.ports import WatchedEngine as WatchedEngine
from kdst_stream.service.shutdown import Shutdown
from kdst_stream.service.stream import follow
from kdst_stream.service.watcher import Watcher

_RECALLED = 30  # updates from before a restart, for the map


class Watch:
    def __init__(self, policy: Policy) -> None:
        self.policy, self.audience, self.shutdown = policy, Audiences(), Shutdown()
        self.refused = 0  # batches of edits
        self._health, self._servers, self._has_map = Health(), ExitStack(), False

    def serve_metrics(self, host: str, port: int, names: Sequence[str], by_design: bool) -> int:
        """Returns the port, which for 0 is any free one. It answers under the other `names` too."""
        from kdst_stream.adapters.web.metrics import Metrics

        metrics = Metrics(self._health, by_design=by_design)
        self.audience.append(metrics)
        return self._servers.enter_context(metrics.served(host, port, names))

    def serve_map(
        self,
        host: str,
        port: int,
        names: Sequence[str] = (),
        tiles: str | None = None,
        tiles_credit: str | None = None,
    ) -> str:
        """The same for the live map. Returns its address."""
        from kdst_stream.adapters.web import Tiles
        from kdst_stream.adapters.web.live import LiveMap

        live_map = LiveMap(Tiles.of(tiles, tiles_credit))
        self.audience.append(live_map)
        port = self._servers.enter_context(live_map.served(host, port, names))
        self._has_map = True
        return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"

    def over_file(
        self,
        file: Path,
        reading: Keywords,
        asked: Asked,
        edits: str,
        batch: int | None,
        keep_up: Callable[[], None],
    ) -> None:
        """Until the edits end.

        What the audience hears is the only record, so after each update `keep_up` may hold the
        next edits back for a reader that is far behind.
        """

        def publish(update: Update, edits: Sequence[Edit]) -> None:
            with self.shutdown.shielded():
                self.audience.record(file.name, update, edits)
            keep_up()

        if asked.get("confirm"):
            raise InputError(f"{option('confirm', True)} is for Neo4j, where `ack` is heard")
        source = open_edits(edits, batch, log.info, trim=True)
        # Any edit may make the design depend on what is ambiguous, so the worse reading holds.
        network = without_twins(opened(file, {**reading, "wary": True}, log.info))
        problem = posed(network, asked, self.policy.method, LOG)
        with (
            _quick_to_repair(),
            closing(ImprovementLoop(problem, self.policy, progress=log.info)) as loop,
        ):
            self.audience.open(file.name, problem, loop.live, self._health)
            publish(loop.start(self.policy.time_limit), ())
            log.info("reading edits from %s", source.name)
            follow(loop, source, publish, self._refuse, self._health)

    def over_database(
        self,
        database: Database,
        asked: Asked,
        *,
        fresh: bool = False,
        every: bool = False,
        most: int | None = None,
        lease: float = LEASE_SECONDS,
        trust_journal: bool = False,
    ) -> None:
        """Until a signal ends it. With `every`, it serves all designs, up to `most` of them."""
        from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase

        request = None if every else database.request(asked, self.policy.method, fresh)
        with _quick_to_repair(), database.connect() as client:
            watched = Neo4jDatabase(
                client,
                request,
                lease_seconds=lease,
                trust_journal=trust_journal,
                coordinates=self._has_map,
                recalled=_RECALLED if self._has_map else 0,
            )
            Watcher(
                watched,
                self.policy,
                self.audience,
                design=None if every else database.design,
                most=most or math.inf,
                shutdown=self.shutdown,
                health=self._health,
                before_standby=compile_all,
            ).run()

    def close(self) -> None:
        self._servers.close()

    def _refuse(self, error: EditError) -> None:
        self.refused += 1
        log.error("%s; refused", error)


@contextmanager
def _quick_to_repair() -> Iterator[None]:
    """A repair should wait neither for its machine code, nor for a search to give up the GIL."""
    sys.setswitchinterval(0.0002)
    with announcing(log.info):
        process.begin_compiling()
        yield
