"""Checks a design from scratch, against a problem, trusting nothing that the design says."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.state import State
from kdst_stream.engine.survey import survey
from kdst_stream.engine.trees.judging import tree_faults
from kdst_stream.graph.digraph import BOUGHT_IN, NONE, where
from kdst_stream.graph.network.flags import EXISTING
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import DESIGN, NETWORK, View
from kdst_stream.model.design import Degraded, Design, Exposed
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.problem import Problem
from kdst_stream.solver.failures.drill import SURVEY, Findings


class Slowed(NamedTuple):
    terminal: str
    delay: float  # the worst, of those failures that leave it a path
    failure: Failure | None  # None if it is that slow with nothing failed


class Verdict(NamedTuple):
    degraded: list[Degraded]
    exposed: list[Exposed]  # a group takes more than one of the paths that the links give them
    late: list[Slowed]


def faults(problem: Problem, design: Design) -> list[str]:
    """A line for each kind of fault in the design; none if it is sound."""
    state = State(problem)
    state.resume(design.links)
    undrained = list(_drain_faults(state, design))
    return [
        *_link_faults(state, design.links),
        *undrained,
        *_site_faults(state, design),
        *_path_faults(state, design.degraded),
        *_failure_faults(state, design),
        *(line for fault, names in tree_faults(state, design) for line in _some(fault, names)),
    ]


def judge(problem: Problem, links: Iterable[Link]) -> Verdict:
    """How these links fare under the problem's terms, were they all there is."""
    undrained = replace(problem.network, drained_links=frozenset(), drained_nodes=frozenset())
    state = State(replace(problem, network=undrained))
    state.resume([link._replace(round=1) for link in links])  # even if nobody wants their rounds
    layers, topology, reporter = state.layers, state.topology, state.reporter
    layers.paths[:] = path_counts(layers.graph, DESIGN, layers.wanted)
    reporter.note_paths(layers, where(layers.wanted > 0))
    bought = layers.graph.round > 0
    if (surveyed := survey(topology, bought, layers.paths, layers.wanted)) is None:
        return Verdict(reporter.degraded.sorted(), [], [])
    (found, schedule), arcs = surveyed, where(bought)

    def failure(number: int) -> Failure | None:
        if number < schedule.groups:
            return Failure("group", topology.groups_and_delays.group_names[number])
        for arc in arcs[schedule.taken_by(number)]:
            link = topology.arcs.ids[arc]
            return (
                Failure("link", link)
                if link
                else Failure("node", topology.name(layers.graph.head[arc]))
            )
        return None

    reporter.note_findings(found)
    slowed = where(found.slowed_by != NONE).tolist()
    late = [
        Slowed(topology.name(t), float(found.delay[t]), failure(found.slowed_by[t])) for t in slowed
    ]
    late.sort(key=lambda entry: entry.terminal)
    return Verdict(reporter.degraded.sorted(), reporter.exposed.sorted(), late)


def _link_faults(state: State, links: Sequence[Link]) -> Iterator[str]:
    topology, last = state.topology, state.layers.wanted.max()
    keys = Counter(link.key for link in links)
    yield from _some("links stand twice", [link.id for link in links if keys.pop(link.key, 1) > 1])
    absent, barred, repriced, paid = [], [], [], set()
    for link in sorted(links, key=lambda link: (link.round, -link.cost)):
        if (arc := topology.arc_for(*link.key)) == NONE:
            absent.append(link.id)
            continue
        if not topology.arcs.listed[arc] and link.target not in (link.source, *topology.roots):
            barred.append(link.id)
        price = 0 if link.id in paid else topology.graph.cost[arc]
        if link.cost != price or link.existing != bool(topology.arcs.flags[arc] & EXISTING):
            repriced.append(link.id)
        if topology.terms.pay == "once":
            paid.add(link.id)
    yield from _some("links are not in the network", absent)
    yield from _some("links are to be avoided, or are drained and not needed", barred)
    yield from _some("links have another cost in the network", repriced)
    strays = [link.id for link in links if not 1 <= link.round <= last]
    yield from _some(f"links have a round outside 1 to {last}", strays)


def _drain_faults(state: State, design: Design) -> Iterator[str]:
    """Check the design without its drained links, and then let those count that are needed."""
    if not state.relief.is_due:
        return
    layers = state.layers
    layers.paths[:] = path_counts(layers.graph, NETWORK, layers.wanted)
    alone = [*_short_rounds(state), *_wronged(state, _surveyed(state))]
    state.lift_relief()
    if len(state.relief.arcs):
        yield from (f"without what is drained, {fault}" for fault in alone)


def _site_faults(state: State, design: Design) -> Iterator[str]:
    due = state.reporter.opening().sites_added if state.topology.terms.site_cost else ()
    wrong = sorted({site.id for site in set(due) ^ set(design.sites)})
    yield from _some("sites are missing, spare or at another cost", wrong)


def _short_rounds(state: State) -> Iterator[str]:
    graph, allowed, name = state.layers.graph, state.layers.paths, state.topology.name
    for level in range(1, allowed.max() + 1):
        due = np.minimum(allowed, level)
        short = where(path_counts(graph, View(BOUGHT_IN, level), due) < due)
        yield from _some(f"terminals are short in round {level}", [name(t) for t in short])


def _path_faults(state: State, degraded: Iterable[Degraded]) -> Iterator[str]:
    graph, wanted, name = state.layers.graph, state.layers.wanted, state.topology.name
    state.layers.paths[:] = allowed = path_counts(graph, NETWORK, wanted)
    yield from _short_rounds(state)
    actual = {Degraded(name(t), int(wanted[t]), int(allowed[t])) for t in where(allowed < wanted)}
    wrong = sorted({entry.terminal for entry in actual ^ set(degraded)})
    yield from _some("terminals are wrongly reported as degraded or as served", wrong)


def _surveyed(state: State) -> Findings | None:
    drill = state.drill()
    return drill and drill.run(SURVEY)


def _wronged(state: State, found: Findings | None) -> Iterator[str]:
    wronged = [state.topology.name(t) for t in where(found.wronged_by != NONE)] if found else []
    yield from _some("terminals fare worse after some failure than the network allows", wronged)


def _failure_faults(state: State, design: Design) -> Iterator[str]:
    state.reporter.note_findings(found := _surveyed(state))
    yield from _wronged(state, found)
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
