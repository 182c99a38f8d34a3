"""Prometheus metrics and health checks over HTTP: /metrics, /healthz and /readyz."""

import json
import math
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from kdst_stream.model.design import Update, gap
from kdst_stream.model.errors import KdstError
from kdst_stream.service.health import Health


class Metrics:
    def __init__(self, health: Health) -> None:
        self._health = health
        self._last: Update | None = None
        self._registry = registry = CollectorRegistry()
        self._updates = Counter("kdst_updates", "Updates published.", ["reason"], registry=registry)
        self._rounds = Counter("kdst_rounds_rerun", "Rounds that repairs ran.", registry=registry)
        self._repairs = Histogram(
            "kdst_repair_seconds",
            "The engine's time for a repair.",
            buckets=(0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10),
            registry=registry,
        )
        registry.register(self)
        ProcessCollector(registry=registry)

    def record(self, update: Update) -> None:
        self._last = update
        self._updates.labels(update.reason).inc()
        if update.reason == "repair":
            self._repairs.observe(update.seconds)
            self._rounds.inc(len(update.rounds_rerun))

    def collect(self) -> Iterable[Metric]:
        health, last = self._health, self._last
        yield _gauge("leader", "1 while this watcher holds the lease.", health.leader)
        yield _gauge("lag_seconds", "Since the design was last known to be current.", health.lag)
        yield CounterMetricFamily("kdst_rescans", "Rescans of the topology.", health.rescans)
        yield CounterMetricFamily("kdst_faults", "Steps that had to be retried.", health.faults)
        if last and health.leader:
            yield _gauge("revision", "The design's revision.", last.revision)
            yield _gauge("cost", "The design's cost.", last.cost)
            yield _gauge("gap", "(cost - lower bound) / cost.", gap(last.cost, last.lower_bound))
            yield _gauge("degraded_terminals", "Terminals short of paths.", last.degraded_count)

    def answer(self, path: str) -> tuple[int, str, bytes]:
        """The status, content type and body for a GET."""
        if path == "/metrics":
            return 200, CONTENT_TYPE_LATEST, generate_latest(self._registry)
        if path not in ("/healthz", "/readyz"):
            return 404, "text/plain", b"try /metrics, /healthz or /readyz\n"
        health = self._health
        body = json.dumps({"state": health.state, "detail": health.detail, "lag": health.lag})
        return 200 if path == "/healthz" or health.ready else 503, "application/json", body.encode()

    @contextmanager
    def served(self, host: str, port: int) -> Iterator[int]:
        """Answer on a thread for as long as the block runs. Yields the port."""
        answer = self.answer

        class Handler(BaseHTTPRequestHandler):
            timeout = 10

            def do_GET(self) -> None:
                status, content_type, body = answer(self.path.partition("?")[0])
                self.send_response(status)
                self.send_header("Content-Type", content_type)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_: object) -> None:
                """Scrapes are not news."""

        class Server(ThreadingHTTPServer):
            address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        try:
            server = Server((host, port), Handler)
        except OSError as error:
            raise KdstError(f"cannot serve metrics on {host}:{port}: {error.strerror}") from None
        with server:
            threading.Thread(target=server.serve_forever, name="metrics", daemon=True).start()
            try:
                yield server.server_port
            finally:
                server.shutdown()


def _gauge(name: str, help: str, value: float | None) -> Metric:
    return GaugeMetricFamily(f"kdst_{name}", help, math.nan if value is None else value)
