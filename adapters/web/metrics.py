"""What a watcher tells its monitors: /metrics for Prometheus, and /healthz and /readyz for probes.

Counters grow as updates come. Gauges are read off each design's `Health` and last update when they
are asked for, so they stay true while the watcher's thread is stuck. A series that has no meaning,
such as a standby's cost, is left out: a 0 would pass for good news.

A watcher of all designs labels each design's series with its name. A watcher of one does not.
"""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from kdst_stream.adapters.web.server import Endpoint, Reply, serving
from kdst_stream.model.design import Update, gap
from kdst_stream.model.edits import Edit
from kdst_stream.model.feeds import Load
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.health import Health
from kdst_stream.service.ports import WatchedEngine

_GAUGES = {
    "leader": "1 while this watcher holds the lease.",
    "lag_seconds": "Since the design was last known to be current.",
    "revision": "The design's revision.",
    "cost": "The design's cost.",
    "gap": "(cost - lower bound) / cost.",
    "degraded_terminals": "Terminals short of paths.",
    "exposed_terminals": "Terminals that lose more than one path with one group.",
    "late_terminals": "Terminals that one failure can put beyond the delay limit.",
    "conflicts": "Terminals whose red and blue paths one failure can take, or that are too slow.",
    "drained_in_use": "Drained links and nodes that the design cannot do without.",
    "installed": "1 once the routers have confirmed the last change.",
    "stale": "1 while nothing can be repaired, as for want of a root or of a usable link.",
    "lost_roots": "Roots that are down or gone.",
    "links_left_out": "Links that cannot be used, since something about them cannot be read.",
    "missing_properties": "Properties that the terms name and that nothing has.",
    "ambiguities": "Unreadable or ambiguous things in the data, which are read the safe way.",
}


@dataclass
class _Design:
    health: Health
    terms: Terms = field(default_factory=Terms)
    last: Update | None = None
    reasons: set[str] = field(default_factory=set)  # of its updates so far

    def gauges(self) -> Iterator[tuple[str, float | None]]:
        last, leader = self.last, self.health.leader
        yield from [("leader", leader), ("lag_seconds", self.health.lag)]
        if not leader:
            return
        roots, links, properties, stale, cut_off, ambiguities = self.health.losses
        yield "ambiguities", ambiguities
        yield from [("stale", stale), ("lost_roots", len(roots))]
        yield from [("links_left_out", links), ("missing_properties", properties)]
        if cut_off is not None:
            yield "degraded_terminals", cut_off
        elif last:
            yield "degraded_terminals", last.degraded_count
        if last:
            yield "gap", None if stale else gap(last.cost, last.lower_bound)
            yield from [("revision", last.revision), ("cost", last.cost)]
            yield "drained_in_use", len(last.drained_in_use)
            if self.terms.risk_groups is not None:
                yield "exposed_terminals", last.exposed_count
            if self.terms.max_delay is not None:
                yield "late_terminals", last.late_count
            if self.terms.confirm:
                yield "installed", not self.health.awaits_ack
            if self.terms.trees:
                yield "conflicts", last.conflict_count


class Metrics:
    """An Audience. `health` is that of the process."""

    def __init__(self, health: Health, by_design: bool = False) -> None:
        self._health, self._by_design = health, by_design
        self._designs: dict[str, _Design] = {}
        self._labels = labels = ["design"] if by_design else []
        self._registry = registry = CollectorRegistry()
        self._updates = Counter(
            "kdst_updates", "Updates published.", [*labels, "reason"], registry=registry
        )
        self._rounds = Counter(
            "kdst_rounds_rerun", "Rounds that repairs ran.", labels, registry=registry
        )
        self._repairs = Histogram(
            "kdst_repair_seconds",
            "The engine's time for a repair.",
            labels,
            buckets=(0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10),
            registry=registry,
        )
        registry.register(self)
        ProcessCollector(registry=registry)

    def wait(self, name: str, health: Health) -> None:
        self._designs[name] = _Design(health)

    def open(
        self,
        name: str,
        problem: Problem,
        engine: WatchedEngine,
        health: Health,
        down: Collection[str] = (),
    ) -> None:
        self._designs.setdefault(name, _Design(health)).terms = problem.terms

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        design, own = self._designs[name], self._own_labels(name)
        design.last = update
        design.reasons.add(update.reason)
        self._updates.labels(*own, update.reason).inc()
        if update.reason == "repair":
            (self._repairs.labels(*own) if own else self._repairs).observe(update.seconds)
            (self._rounds.labels(*own) if own else self._rounds).inc(len(update.rounds_rerun))

    def note(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        self._designs[name].last = update

    def close(self, name: str) -> None:
        if not self._by_design:
            return
        reasons = self._designs.pop(name).reasons
        for reason in reasons:
            self._updates.remove(name, reason)
        if "repair" in reasons:
            self._repairs.remove(name)
            self._rounds.remove(name)

    def collect(self) -> Iterable[Metric]:
        health = self._health
        yield CounterMetricFamily("kdst_rescans", "Rescans of the topology.", health.rescans)
        yield CounterMetricFamily("kdst_faults", "Steps that had to be retried.", health.faults)
        yield from _of_the_links(health.load)
        gauges = {
            gauge: GaugeMetricFamily(f"kdst_{gauge}", help, labels=self._labels)
            for gauge, help in _GAUGES.items()
        }
        designs = self._designs.copy()
        if self._by_design:
            held = sum(design.health.leader for design in designs.values())
            yield GaugeMetricFamily("kdst_designs", "Designs that this watcher holds.", held)
            for name in sorted({*health.designs} - designs.keys()):  # as a standby has none
                gauges["leader"].add_metric([name], 0)
        elif not designs:
            designs[""] = _Design(health)
        for name, design in designs.items():
            for gauge, value in design.gauges():
                shown = math.nan if value is None else value
                gauges[gauge].add_metric(self._own_labels(name), shown)
        yield from (family for family in gauges.values() if family.samples)

    def served(
        self, host: str, port: int, names: Sequence[str] = ()
    ) -> AbstractContextManager[int]:
        return serving(Endpoint("metrics", self.answer, for_monitors=True), host, port, names)

    def answer(self, path: str, query: Mapping[str, str]) -> Reply:
        if path == "/metrics":
            return Reply(HTTPStatus.OK, CONTENT_TYPE_LATEST, generate_latest(self._registry))
        if path not in ("/healthz", "/readyz"):
            return Reply.saying(HTTPStatus.NOT_FOUND, "try /metrics, /healthz or /readyz")
        health, designs = self._health, self._designs.copy()
        others: dict[str, Any] = {}
        if self._by_design and (asked := query.get("design")):
            if asked not in designs:
                return Reply.saying(HTTPStatus.NOT_FOUND, "this watcher has no such design")
            health, others = designs[asked].health, {"design": asked}
        elif self._by_design:
            others = {"designs": {name: _facts(own.health) for name, own in designs.items()}}
        is_well = path == "/healthz" or health.ready
        status = HTTPStatus.OK if is_well else HTTPStatus.SERVICE_UNAVAILABLE
        return Reply(status, "application/json", json.dumps(_facts(health) | others).encode())

    def _own_labels(self, name: str) -> list[str]:
        return [name] if self._by_design else []


def _of_the_links(load: Sequence[Load]) -> Iterator[Metric]:
    if not load:
        return
    over = sum(row.is_over for row in load)
    yield GaugeMetricFamily("kdst_overloaded_links", "Directions over their capacity.", over)
    shares = GaugeMetricFamily(
        "kdst_link_utilisation",
        "Load / capacity, of each direction that carries a feed.",
        labels=["link", "source", "target"],
    )
    for row in load:
        shares.add_metric(row.key, row.share)
    yield shares


def _facts(health: Health) -> dict[str, Any]:
    return {"state": health.state, "detail": health.detail, "lag": health.lag}
