"""Who is degraded, exposed or late under a design, found by simulating each single failure."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from kdst_stream.evaluate.design import LaidDesign
from kdst_stream.evaluate.simulation.run import SURVEY, Simulation
from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.residual import DESIGN
from kdst_stream.model.design import Degraded, Exposed
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints


class Slowed(NamedTuple):
    terminal: str
    delay: float  # the worst, of those failures that leave it a path
    failure: Failure | None  # None if it is that slow with nothing failed


class Verdict(NamedTuple):
    degraded: list[Degraded]
    exposed: list[Exposed]  # a group takes more than one of their paths
    late: list[Slowed]
    wronged: list[str]  # the network does better for them than the design, under some failure


def judge(problem: Problem, links: Iterable[Link]) -> Verdict:
    """How these links fare under the problem's terms, were they all there is.

    A drained link still works, so it counts.
    """
    undrained = replace(problem.network, drained_links=frozenset(), drained_nodes=frozenset())
    laid = LaidDesign(replace(problem, network=undrained))
    laid.buy(link._replace(round=1) for link in links)  # even if nobody wants their rounds
    laid.forget_the_rest()
    return verdict_on(laid, laid.paths(DESIGN))


def verdict_on(laid: LaidDesign, paths: Ints) -> Verdict:
    """`paths` are those that each vertex is due with nothing failed."""
    topology, wanted, name = laid.topology, laid.wanted, laid.topology.name
    short = where(paths < wanted).tolist()
    degraded = sorted(Degraded(name(t), int(wanted[t]), int(paths[t])) for t in short)
    if (failures := topology.failures(wanted)) is None:
        return Verdict(degraded, [], [], [])
    simulation = Simulation.of(Workspace.of(laid.graph), failures, paths, int(wanted.max()))
    found, schedule = simulation.run(SURVEY), simulation.schedule
    groups = topology.groups_and_delays.group_names

    def failure(number: int) -> Failure | None:
        if number < schedule.groups:
            return Failure("group", groups[number])
        return next(map(topology.failure_of, schedule.taken_by(number).tolist()), None)

    exposed = [
        Exposed(name(t), groups[found.group[t]], int(found.paths[t]))
        for t in where(found.group != NONE).tolist()
    ]
    late = [
        Slowed(name(t), float(found.delay[t]), failure(found.slowed_by[t]))
        for t in where(found.slowed_by != NONE).tolist()
    ]
    wronged = [name(t) for t in where(found.wronged_by != NONE).tolist()]
    return Verdict(degraded, sorted(exposed), sorted(late, key=lambda x: x.terminal), wronged)
