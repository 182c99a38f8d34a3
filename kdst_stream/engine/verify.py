"""Checks a design from scratch, against a problem, trusting nothing that the design says."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.improvement import Snapshot
from kdst_stream.engine.state import State
from kdst_stream.flow.cheapest import Workspace
from kdst_stream.flow.graph import BOUGHT_IN, NONE, set_rounds, where
from kdst_stream.flow.reach import path_counts
from kdst_stream.flow.residual import DESIGN, NETWORK, View
from kdst_stream.model.design import Degraded, Design, Exposed
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.problem import Problem
from kdst_stream.solver.failures.drill import SURVEY, Drill


class Slowed(NamedTuple):
    terminal: str
    delay: float  # the worst, of those failures that leave it a path
    failure: Failure | None  # None if it is that slow with nothing failed


class Verdict(NamedTuple):
    exposed: list[Exposed]  # a group takes more than one of the paths that the links give them
    late: list[Slowed]


def faults(problem: Problem, design: Design) -> list[str]:
    """A line for each kind of fault in the design; none if it is sound."""
    state = State(problem)
    state.resume(design.links)
    return [
        *_link_faults(state, design.links),
        *_site_faults(state, design),
        *_path_faults(state, design.degraded),
        *_failure_faults(state, design),
    ]


def judge(problem: Problem, links: Iterable[Link]) -> Verdict:
    """How these links fare under the problem's groups and delay limit, were they all there is."""
    state = State(problem)
    state.resume(links)
    layers, topology = state.layers, state.topology
    layers.paths[:] = path_counts(layers.graph, DESIGN, layers.wanted)
    arcs = where(layers.graph.round > 0)
    alone = Snapshot(state).whole.restricted(layers.graph.round > 0)
    if alone.failures is None:
        return Verdict([], [])
    space = Workspace.of(alone.graph())
    set_rounds(space.graph, space.journal, np.ones(len(arcs), np.int32))
    drill = Drill.of(space, alone.failures, alone.need, 1)
    found = drill.run(SURVEY)

    def failure(number: int) -> Failure | None:
        if number < drill.schedule.groups:
            return Failure("group", topology.hazards.group_names[number])
        for arc in arcs[drill.schedule.taken_by(number)]:
            link = topology.arcs.ids[arc]
            return (
                Failure("link", link)
                if link
                else Failure("node", topology.name(layers.graph.head[arc]))
            )
        return None

    state.reporter.note_findings(found)
    slowed = where(found.slowed_by != NONE).tolist()
    late = [
        Slowed(topology.name(t), float(found.delay[t]), failure(found.slowed_by[t])) for t in slowed
    ]
    return Verdict(state.reporter.exposed.sorted(), sorted(late, key=lambda entry: entry.terminal))


def _link_faults(state: State, links: Sequence[Link]) -> Iterator[str]:
    topology, last = state.topology, state.layers.wanted.max()
    keys = Counter(link.key for link in links)
    yield from _some("links stand twice", [link.id for link in links if keys.pop(link.key, 1) > 1])
    absent, repriced, paid = [], [], set()
    for link in sorted(links, key=lambda link: (link.round, -link.cost)):
        ends = topology.ends(link.id) if link.id in topology.link_arc else None
        ways = [] if ends is None else [(ends.source, ends.target), (ends.target, ends.source)]
        if ends is None or (link.source, link.target) not in ways[: 1 + ends.undirected]:
            absent.append(link.id)
        elif link.cost != (0 if link.id in paid else ends.cost):
            repriced.append(link.id)
        if topology.terms.pay == "once":
            paid.add(link.id)
    yield from _some("links are not in the network", absent)
    yield from _some("links have another cost in the network", repriced)
    strays = [link.id for link in links if not 1 <= link.round <= last]
    yield from _some(f"links have a round outside 1 to {last}", strays)


def _site_faults(state: State, design: Design) -> Iterator[str]:
    due = state.reporter.opening().sites_added if state.topology.terms.site_cost else ()
    wrong = sorted({site.id for site in set(due) ^ set(design.sites)})
    yield from _some("sites are missing, spare or at another cost", wrong)


def _path_faults(state: State, degraded: Iterable[Degraded]) -> Iterator[str]:
    graph, wanted, name = state.layers.graph, state.layers.wanted, state.topology.name
    state.layers.paths[:] = allowed = path_counts(graph, NETWORK, wanted)
    for level in range(1, allowed.max() + 1):
        due = np.minimum(allowed, level)
        short = where(path_counts(graph, View(BOUGHT_IN, level), due) < due)
        yield from _some(f"terminals are short in round {level}", [name(t) for t in short])
    actual = {Degraded(name(t), int(wanted[t]), int(allowed[t])) for t in where(allowed < wanted)}
    wrong = sorted({entry.terminal for entry in actual ^ set(degraded)})
    yield from _some("terminals are wrongly reported as degraded or as served", wrong)


def _failure_faults(state: State, design: Design) -> Iterator[str]:
    if drill := state.drill():
        found = drill.run(SURVEY)
        state.reporter.note_findings(found)
        wronged = [state.topology.name(t) for t in where(found.wronged_by != NONE)]
        yield from _some("terminals fare worse after some failure than the network allows", wronged)
    paths = {(entry.terminal, entry.paths) for entry in state.reporter.exposed.entries.values()}
    wrong = {t for t, _ in paths ^ {(entry.terminal, entry.paths) for entry in design.exposed}}
    yield from _some("terminals are wrongly reported as exposed or as safe", sorted(wrong))
    actual, said = dict(state.reporter.late.entries.values()), dict(design.late)
    wrong = {
        t
        for t in [*actual, *said]
        if not math.isclose(actual.get(t, -1), said.get(t, -1), rel_tol=1e-8)
    }
    yield from _some("terminals are wrongly reported as late or as in time", sorted(wrong))


def _some(fault: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield f"{len(names)} {fault}, such as {names[0]!r}"
