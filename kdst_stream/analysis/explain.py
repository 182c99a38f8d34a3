"""Why is a terminal degraded, exposed or late? These are facts about the network, not a design.

By Menger's theorem, a terminal with only p disjoint paths lies behind p links (or relays, for
node-disjoint paths) that every path must cross. Of all such cuts this finds the one nearest to the
terminal.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

import numpy as np

from kdst_stream.analysis.answers import Bottleneck, CutLink, Detour, Hindrance, Outage, Weaknesses
from kdst_stream.evaluate.design import LaidDesign, needed
from kdst_stream.evaluate.failures import SingleFailures
from kdst_stream.evaluate.flow_graph import FlowGraph, find_terminal
from kdst_stream.evaluate.timing import Timing
from kdst_stream.graph.digraph import where
from kdst_stream.graph.network.flags import AVOIDED, DRAINED, hindrances, link_flags, node_flags
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.feeds import Load
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Ints

_FLAGS = {"avoided": AVOIDED, "drained": DRAINED}


def explain(
    problem: Problem, name: str, links: Sequence[Link] | None = None, trees: TreePair | None = None
) -> Bottleneck:
    """Given a design's `links` and `trees`, also say how they do under the problem's terms."""
    terminal, flows = find_terminal(problem, name), FlowGraph.of_network(problem)
    if problem.wanted[terminal] > 1:  # the answer is about all links, bought or not
        refuse_twins(problem.network)
    name, in_design = problem.network.nodes[terminal], None
    if links is not None and _has_failures(problem):
        in_design = _Examiner(FlowGraph.of_design(problem, links), terminal).weaknesses()
    examiner = _Examiner(flows, terminal)
    constraints = _BlockingConstraints(examiner)
    unused, found = constraints.judged()
    with flows.without(flows.with_copies(unused)):
        weak = examiner.weaknesses()
        answer = Bottleneck(
            terminal=name,
            wanted=int(flows.wanted[terminal]),
            paths=flows.path_count(terminal),
            links=[],
            relays=[],
            behind=[],
            exposed=weak.exposed,
            late=weak.late,
            worst=weak.worst,
            max_delay=problem.terms.max_delay,
            in_design=in_design,
            hindrances=found,
        )
    if answer.paths < answer.wanted:
        with flows.without(flows.with_copies(constraints.avoided)):
            _add_cut(flows, terminal, answer)
    if problem.room is not None:
        answer = answer._replace(full=list(full_links(problem, name)))
    if problem.terms.trees:
        safe_pair = LaidDesign.for_trees(problem).has_safe_pair(name)
        judgement = trees and LaidDesign.for_trees(problem, trees).judge_trees(trees)
        conflicts = judgement.conflicts if judgement else []
        conflict = next((entry for entry in conflicts if entry.terminal == name), None)
        return answer._replace(safe_pair=safe_pair, conflict=conflict)
    return answer


def full_links(problem: Problem, name: str) -> Iterator[Load]:
    """Those across the thinnest cut that a feed's room leaves, if the network has more to give."""
    terminal, flows = find_terminal(problem, name), FlowGraph.of_network(problem)
    network, links = problem.network, where(flows.serves[: len(flows.link)])
    assert problem.room is not None
    is_backward = flows.source[links] != network.source[flows.link[links]]
    room = problem.room[is_backward.astype(int), flows.link[links]]
    full = links[room < (problem.terms.rate or 0)]
    avoided = _BlockingConstraints(_Examiner(flows, terminal)).avoided
    full = np.setdiff1d(full, avoided)
    with flows.without(flows.with_copies(avoided)):
        allowed = flows.path_count(terminal)
    with flows.without(flows.with_copies(np.append(avoided, full))):
        if flows.path_count(terminal) == allowed:
            return
        behind = flows.thinnest_cut(terminal)[1]
    crosses = np.isin(flows.graph.head[full], behind) & ~np.isin(flows.graph.tail[full], behind)
    known = {load.key: load for load in problem.load}
    for arc in full[crosses].tolist():
        link, ends = flows.link[arc], (flows.source[arc], flows.target[arc])
        key = network.link_ids[link], network.nodes[ends[0]], network.nodes[ends[1]]
        yield known.get(key) or Load(*key, 0.0, float(problem.capacities[link]), {})


def _has_failures(problem: Problem) -> bool:
    return problem.groups is not None or problem.delays is not None


def _add_cut(flows: FlowGraph, terminal: int, found: Bottleneck) -> None:
    network, graph, layout = flows.problem.network, flows.graph, flows.layout
    names, (arcs, reached) = network.nodes, flows.thinnest_cut(terminal)
    for arc in arcs:
        if flows.is_gate(arc):
            found.relays.append(names[layout.node(int(graph.head[arc]))])
        else:
            link, ends = flows.link[arc], (names[flows.source[arc]], names[flows.target[arc]])
            found.links.append(
                CutLink(network.link_ids[link], *ends, float(flows.problem.costs[link]))
            )
    nodes = layout.node(reached)
    found.behind.extend(names[node] for node in nodes[layout.entry(nodes) == reached].tolist())


class _Examiner:
    """The groups and failures that leave one terminal exposed or late, on the arcs not hidden.

    A group can take two paths only if it has two arcs in their flow, and a failure can slow a
    terminal only if it breaks its quickest path, so few of either need be tried.
    """

    def __init__(self, flows: FlowGraph, terminal: int) -> None:
        self.flows, self.terminal = flows, terminal
        self._failures, self._timing = SingleFailures(flows), Timing(flows)

    def weaknesses(self) -> Weaknesses:
        exposed = [] if self.flows.problem.groups is None else list(self._outages())
        exposed.sort(key=lambda outage: (outage.paths, outage.group))
        if not self._timing.is_asked:
            return Weaknesses(exposed, [], None)
        detours = sorted(self._detours(), key=lambda detour: -detour.delay)
        late = [detour for detour in detours if detour.delay > self._timing.limit]
        return Weaknesses(exposed, late, detours[0] if detours else None)

    def _outages(self) -> Iterator[Outage]:
        flows, failures, terminal = self.flows, self._failures, self.terminal
        paths = flows.path_count(terminal)
        flow = flows.given(flows.search.flow())
        for group, arcs in Counter(group for arc in flow for group in failures.groups[arc]).items():
            if arcs > 1:
                with flows.without(failures.members[group]):
                    left = flows.path_count(terminal)
                if left < paths - 1:
                    yield Outage(group, left)

    def _detours(self) -> Iterator[Detour]:
        """The quickest path as things are, and after each failure that leaves only slower ones."""
        flows, failures, timing, terminal = self.flows, self._failures, self._timing, self.terminal
        if (path := timing.quickest(terminal)) is None:
            return
        least = timing.of(path)
        yield Detour(None, least)
        if flows.wanted[terminal] < 2:
            return
        for failure, arc in failures.along(path).items():
            with flows.without(failures.arcs(failure, arc)):
                detour = timing.quickest(terminal)
            if detour is not None and (delay := timing.of(detour)) > least:
                yield Detour(failure, delay)


class _BlockingConstraints:
    """Whether it is what is avoided or drained that keeps one terminal from faring better.

    It is, if the terminal fares worse with those arcs hidden. Those that it cannot spare are then
    the cause. `examiner` has the flow graph of a whole network.
    """

    def __init__(self, examiner: _Examiner) -> None:
        flows = examiner.flows
        self._examiner, self._flows = examiner, flows
        self._of_link, self._of_node = link_flags(flows.problem), node_flags(flows.problem)
        ends = self._of_node[flows.source], self._of_node[flows.target]
        flags = hindrances(self._of_link[flows.link], *ends)
        self.avoided = where(flags & AVOIDED > 0)
        self._drained = where(flags & (AVOIDED | DRAINED) == DRAINED)

    def judged(self) -> tuple[Ints, list[Hindrance]]:
        """The arcs that a design may not use for the terminal, and what does it harm.

        A design may use drained arcs that give the terminal another path.
        """
        _, avoided = self._cause("avoided", self.avoided)
        with self._flows.without(self._flows.with_copies(self.avoided)):
            helpful, drained = self._cause("drained", self._drained)
        is_relief = drained is not None and drained.makes == "degraded"
        unused = np.setdiff1d(self._drained, helpful) if is_relief else self._drained
        return np.append(self.avoided, unused), [x for x in (avoided, drained) if x is not None]

    def _cause(
        self, kind: Literal["avoided", "drained"], arcs: Ints
    ) -> tuple[Ints, Hindrance | None]:
        flows, examiner = self._flows, self._examiner
        harms: dict[Literal["degraded", "exposed", "late"], Callable[[], list[float]]] = {
            "degraded": lambda: [-flows.path_count(examiner.terminal)],
            "exposed": lambda: [-x.paths for x in examiner.weaknesses().exposed],
            "late": lambda: [x.delay for x in examiner.weaknesses().late],
        }  # each list has the worst first, and the less the better
        for makes, harm in harms.items() if len(arcs) else ():
            helpful = self._helpful(arcs, harm)
            if len(helpful):
                paths = flows.path_count(examiner.terminal)
                with flows.without(flows.with_copies(arcs)):
                    without = flows.path_count(examiner.terminal)
                return helpful, Hindrance(
                    kind, *self._names(helpful, _FLAGS[kind]), makes, paths, without
                )
        return arcs[:0], None

    def _helpful(self, arcs: Ints, harm: Callable[[], list[float]]) -> Ints:
        """Of these arcs, a set that does the terminal as much good as all do, with none spare."""
        flows, least = self._flows, harm()

        def can_spare(some: Ints) -> bool:
            with flows.without(flows.with_copies(some)):
                return harm() <= least

        return needed(arcs[::-1], can_spare)

    def _names(self, arcs: Ints, flag: int) -> tuple[list[str], list[str]]:
        """The links and the nodes whose flag bars these arcs. An avoided node may still be fed."""
        flows, network = self._flows, self._flows.problem.network
        links, nodes = np.unique(flows.link[arcs]), np.unique(flows.source[arcs])
        if flag == DRAINED:
            nodes = np.union1d(nodes, flows.target[arcs])
        return (
            [network.link_ids[link] for link in links[self._of_link[links] & flag > 0].tolist()],
            [network.nodes[node] for node in nodes[self._of_node[nodes] & flag > 0].tolist()],
        )
