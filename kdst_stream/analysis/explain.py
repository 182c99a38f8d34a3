"""Why is a terminal degraded, exposed or late? These are facts about the network, not a design.

By Menger's theorem, a terminal with only p disjoint paths lies behind p links (or relays, for
node-disjoint paths) that every path must cross. Of all such cuts this finds the one nearest to the
terminal.
"""

from collections.abc import Sequence

import numpy as np

from kdst_stream.analysis.answers import Bottleneck, CutLink
from kdst_stream.analysis.machinery.barriers import Barriers
from kdst_stream.analysis.machinery.weaknesses import Examiner
from kdst_stream.analysis.machinery.wiring import Wiring, find_terminal
from kdst_stream.graph.digraph import where
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Conflict, TreePair


def explain(
    problem: Problem, name: str, links: Sequence[Link] | None = None, trees: TreePair | None = None
) -> Bottleneck:
    """Given a design's `links` and `trees`, also say how they do under the problem's terms."""
    terminal, wiring = find_terminal(problem, name), Wiring.of_network(problem)
    if problem.wanted[terminal] > 1:  # the answer is about all links, bought or not
        refuse_twins(problem.network)
    name, in_design = problem.network.nodes[terminal], None
    if links is not None and _has_failures(problem):
        in_design = Examiner(Wiring.of_design(problem, links), terminal).weaknesses()
    examiner = Examiner(wiring, terminal)
    barriers = Barriers(examiner)
    unused, found = barriers.judged()
    with wiring.without(wiring.with_copies(unused)):
        weak = examiner.weaknesses()
        answer = Bottleneck(
            terminal=name,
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
            hindrances=found,
        )
    if answer.paths < answer.wanted:
        with wiring.without(wiring.with_copies(barriers.avoided)):
            wiring.path_count(terminal)
            _add_cut(wiring, answer)
    if problem.terms.trees:
        safe_pair, conflict = _of_trees(problem, name, trees)
        return answer._replace(safe_pair=safe_pair, conflict=conflict)
    return answer


def _has_failures(problem: Problem) -> bool:
    return problem.groups is not None or problem.delays is not None


def _of_trees(
    problem: Problem, name: str, trees: TreePair | None
) -> tuple[bool | None, Conflict | None]:
    from kdst_stream.engine.trees.judging import has_safe_pair, judgement

    conflicts = [] if trees is None else judgement(problem, trees).conflicts
    return has_safe_pair(problem, name), next((x for x in conflicts if x.terminal == name), None)


def _add_cut(wiring: Wiring, found: Bottleneck) -> None:
    """Read the cut off the search that has just failed."""
    network, graph, layout = wiring.problem.network, wiring.graph, wiring.layout
    names, reached = network.nodes, wiring.search.reached()
    behind = np.zeros(graph.node_count, np.bool_)
    behind[reached] = True
    for arc in where(
        behind[graph.head] & ~behind[graph.tail] & wiring.serves & (graph.round == 0)
    ).tolist():
        if wiring.is_gate(arc):
            found.relays.append(names[layout.node(int(graph.head[arc]))])
        else:
            link, ends = wiring.link[arc], (names[wiring.source[arc]], names[wiring.target[arc]])
            found.links.append(
                CutLink(network.link_ids[link], *ends, float(wiring.problem.costs[link]))
            )
    nodes = layout.node(reached)
    found.behind.extend(names[node] for node in nodes[layout.entry(nodes) == reached].tolist())
