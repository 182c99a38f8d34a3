"""Why is a terminal degraded, exposed or late? These are facts about the network, not a design.

By Menger's theorem, a terminal with only p disjoint paths lies behind p links (or relays, for
node-disjoint paths) that every path must cross. Of all such cuts this finds the one nearest to the
terminal. A group can take two paths only if it has two arcs in their flow, and a failure can slow a
terminal only if it breaks its quickest path, so few of either need be tried.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from kdst_stream.flow.graph import where
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.questions.answers import Bottleneck, CutLink, Detour, Outage, Weaknesses
from kdst_stream.questions.machinery.failures import Failures
from kdst_stream.questions.machinery.timing import Timing
from kdst_stream.questions.machinery.wiring import Wiring, find_terminal


def explain(problem: Problem, name: str, links: Sequence[Link] | None = None) -> Bottleneck:
    """Given a design's `links`, also say how they do under the groups and delays of the problem."""
    terminal, wiring = find_terminal(problem, name), Wiring.of_network(problem)
    weak, in_design = _weaknesses(wiring, terminal), None
    if links is not None and judges_designs(problem):
        in_design = _weaknesses(Wiring.of_design(problem, links), terminal)
    found = Bottleneck(
        terminal=problem.network.nodes[terminal],
        wanted=int(wiring.wanted[terminal]),
        paths=wiring.path_count(terminal),
        links=[],
        relays=[],
        behind=[],
        exposed=weak.exposed,
        late=weak.late,
        worst=weak.worst,
        max_delay=problem.terms.max_delay,
        in_design=in_design,
    )
    if found.paths < found.wanted:
        _add_cut(wiring, found)
    return found


def judges_designs(problem: Problem) -> bool:
    """Whether `explain` has any use for a design's links."""
    return problem.groups is not None or problem.delays is not None


def _add_cut(wiring: Wiring, found: Bottleneck) -> None:
    """Read the cut off the search that has just failed."""
    network, graph, layout = wiring.problem.network, wiring.graph, wiring.layout
    names, reached = network.nodes, wiring.search.reached()
    behind = np.zeros(graph.node_count, np.bool_)
    behind[reached] = True
    for arc in where(behind[graph.head] & ~behind[graph.tail] & wiring.serves).tolist():
        if wiring.is_gate(arc):
            found.relays.append(names[layout.node(int(graph.head[arc]))])
        else:
            link, ends = wiring.link[arc], (names[wiring.source[arc]], names[wiring.target[arc]])
            found.links.append(CutLink(network.link_ids[link], *ends, float(network.cost[link])))
    nodes = layout.node(reached)
    found.behind.extend(names[node] for node in nodes[layout.entry(nodes) == reached].tolist())


def _weaknesses(wiring: Wiring, terminal: int) -> Weaknesses:
    failures, problem = Failures(wiring), wiring.problem
    exposed = [] if problem.groups is None else list(_outages(wiring, failures, terminal))
    exposed.sort(key=lambda outage: (outage.paths, outage.group))
    if problem.delays is None:
        return Weaknesses(exposed, [], None)
    timing = Timing(wiring)
    detours = sorted(_detours(wiring, failures, timing, terminal), key=lambda x: -x.delay)
    late = [detour for detour in detours if detour.delay > timing.limit]
    return Weaknesses(exposed, late, detours[0] if detours else None)


def _outages(wiring: Wiring, failures: Failures, terminal: int) -> Iterator[Outage]:
    paths = wiring.path_count(terminal)
    flow = wiring.given(wiring.search.flow())
    for group, arcs in Counter(group for arc in flow for group in failures.groups[arc]).items():
        if arcs > 1:
            with wiring.without(failures.members[group]):
                left = wiring.path_count(terminal)
            if left < paths - 1:
                yield Outage(group, left)


def _detours(wiring: Wiring, failures: Failures, timing: Timing, terminal: int) -> Iterator[Detour]:
    """The quickest path as things are, and after each failure that leaves only slower ones."""
    if (path := timing.quickest(terminal)) is None:
        return
    yield Detour(None, least := timing.of(path))
    if wiring.wanted[terminal] < 2:
        return
    for failure, arc in failures.along(path).items():
        with wiring.without(failures.arcs(failure, arc)):
            detour = timing.quickest(terminal)
        if detour is not None and (delay := timing.of(detour)) > least:
            yield Detour(failure, delay)
