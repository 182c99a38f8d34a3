"""Is a design what it says it is? It is checked against the network, and believed in nothing.

A design is sound if its links are there at its prices, if each round gives the terminals the paths
that the network allows, if no failure leaves one worse off than the network would, and if its
shortfalls are exactly those that it reports. `faults` checks all that. `with_shortfalls` asks the
same evaluator, and puts the answers in place of what a design claims.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from kdst_stream.evaluate.design import LaidDesign, LastResort
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.simulation.verdict import Verdict, judge, verdict_on
from kdst_stream.evaluate.timing import tolerant
from kdst_stream.graph.digraph import BOUGHT_IN, NONE, where
from kdst_stream.graph.network.flags import EXISTING
from kdst_stream.graph.residual import View
from kdst_stream.model.design import Degraded, Design, Late, Site
from kdst_stream.model.feeds import Course
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem, group_key
from kdst_stream.model.trees import Conflict, TreePair
from kdst_stream.model.types import Ints

_Faults = Iterator[tuple[str, Sequence[str]]]
"""Each kind of fault, with the names of those that have it."""

_WRONGED = "terminals fare worse after some failure than the network allows"


def faults(problem: Problem, design: Design) -> list[str]:
    """A line for each kind of fault in the design; none if it is sound."""
    if problem.terms.budget is not None:
        return _under_a_budget(problem, design, problem.terms.budget)
    if problem.terms.rate is not None:
        return _of_a_feed(problem, design)
    laid, undrained = LaidDesign(problem), list[str]()
    last_resort = laid.last_resort(design.links)
    if len(last_resort.arcs):  # the design must also be all that it can be once those go down
        laid.buy(design.links)
        paths = laid.paths()
        undrained = [
            *_lines(_short_rounds(laid, paths)),
            *_lines(iter([(_WRONGED, verdict_on(laid, paths).wronged)])),
        ]
        laid.admit(last_resort)
    laid.buy(design.links)
    paths = laid.paths()
    return [
        *_lines(_link_faults(laid, design.links)),
        *(f"without what is drained, {line}" for line in undrained),
        *_lines(_site_faults(laid, design)),
        *_lines(_short_rounds(laid, paths)),
        *_lines(_false_reports(verdict_on(laid, paths), design)),
        *(_lines(_tree_faults(laid, design)) if problem.terms.trees else ()),
    ]


def _under_a_budget(problem: Problem, design: Design, budget: float) -> list[str]:
    """It owes a terminal only what it says that it gives."""
    laid = LaidDesign(problem)
    laid.admit(laid.last_resort(design.links))
    laid.buy(design.links)
    claims = _false_reports(judge(problem, design.links), design)
    found = _lines(chain(_link_faults(laid, design.links), _site_faults(laid, design), claims))
    return found + ["the cost is over the budget"] * (design.cost > tolerant(budget))


def _of_a_feed(problem: Problem, design: Design) -> list[str]:
    """It may do without paths for want of room, and must have each that it claims."""
    laid, actual = LaidDesign(problem), with_shortfalls(problem, design)
    laid.admit(
        LastResort(
            np.array(
                laid.topology.arcs.with_copies(laid.topology.drained_arcs().tolist()), np.int32
            )
        )
    )
    laid.buy(design.links)
    said, wanted, index = design.counted_short(), problem.wanted, problem.network.node_index
    short = [
        t for t, paths in actual.counted_short().items() if paths < said.get(t, wanted[index[t]])
    ]
    own = Course.of(design).colours
    claims = [
        ("terminals have fewer paths than are reported", sorted(short)),
        (
            "terminals are late and reported as in time",
            sorted(actual.slow - design.slow - said.keys()),
        ),
        (
            "links carry more than their capacity",
            [x.id for x in problem.load if x.is_over and x.key in own],
        ),
    ]
    return _lines(chain(_link_faults(laid, design.links), _site_faults(laid, design), claims))


def _lines(found: _Faults) -> list[str]:
    return [f"{len(names)} {fault}, such as {names[0]!r}" for fault, names in found if names]


def _link_faults(laid: LaidDesign, links: Sequence[Link]) -> _Faults:
    topology, last = laid.topology, laid.wanted.max()
    keys = Counter(link.key for link in links)
    yield "links stand twice", [link.id for link in links if keys.pop(link.key, 1) > 1]
    absent, barred, repriced, paid = [], [], [], set()
    # Where one payment buys both ways, the price is on the entry that comes first.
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
    yield "links are not in the network", absent
    yield "links are to be avoided, or are drained and not needed", barred
    yield "links have another cost in the network", repriced
    strays = [link.id for link in links if not 1 <= link.round <= last]
    yield f"links have a round outside 1 to {last}", strays


def _site_faults(laid: LaidDesign, design: Design) -> _Faults:
    topology, arcs = laid.topology, laid.topology.arcs
    bought = where((laid.graph.round > 0) & arcs.is_link & (arcs.original == NONE))
    forwarding = np.unique(topology.ends(bought).source)
    rented = forwarding[topology.rent[forwarding] != 0].tolist()
    due = {Site(topology.names[node], float(topology.rent[node])) for node in rented}
    wrong = sorted({site.id for site in due ^ set(design.sites)})
    yield "sites are missing, spare or at another cost", wrong


def _short_rounds(laid: LaidDesign, allowed: Ints) -> _Faults:
    """The links of the first r rounds give a terminal r paths, if the network has so many."""
    for level in range(1, allowed.max() + 1):
        due = np.minimum(allowed, level)
        short = where(laid.paths(View(BOUGHT_IN, level), due) < due).tolist()
        yield f"terminals are short in round {level}", list(map(laid.topology.name, short))


def _false_reports(actual: Verdict, design: Design) -> _Faults:
    wrong = {entry.terminal for entry in set(actual.degraded) ^ set(design.degraded)}
    yield "terminals are wrongly reported as degraded or as served", sorted(wrong)
    yield _WRONGED, actual.wronged
    # Of equally bad groups, another may be named.
    left, said = ({(x.terminal, x.paths) for x in xs} for xs in (actual.exposed, design.exposed))
    wrong = {terminal for terminal, _ in left ^ said}
    yield "terminals are wrongly reported as exposed or as safe", sorted(wrong)
    delays = {entry.terminal: entry.delay for entry in actual.late}
    wrong = _other_delays(delays, dict(design.late))
    yield "terminals are wrongly reported as late or as in time", sorted(wrong)


def _other_delays(one: Mapping[str, float], other: Mapping[str, float]) -> set[str]:
    """The terminals that are in only one of these, or whose delays differ by more than rounding."""
    both = one.keys() & other.keys()
    unequal = {t for t in both if not math.isclose(one[t], other[t], rel_tol=1e-8)}
    return unequal | (one.keys() ^ other.keys())


def _tree_faults(laid: LaidDesign, design: Design) -> _Faults:
    trees = design.trees or TreePair((), ())
    bought = {link.key for link in design.links}
    for colour, tree in trees._asdict().items():
        fed = Counter(link.target for link in tree)
        yield f"nodes have two {colour} upstreams", [node for node in fed if fed[node] > 1]
        strays = [link.id for link in tree if link.key not in bought]
        yield f"links of the {colour} tree are not in the design", strays
    conflicts, unfed = laid.judge_trees(trees)
    yield "terminals lack a red or a blue path", unfed
    both = conflicts, design.conflicts
    wrong = _other_delays(*({x.terminal: x.delay or 0.0 for x in entries} for entries in both))
    wrong |= {terminal for terminal, _, _ in _shared(conflicts) ^ _shared(design.conflicts)}
    yield "terminals are wrongly reported as in conflict or as safe", sorted(wrong - {*unfed})


def _shared(conflicts: Sequence[Conflict]) -> set[tuple[str, str, str]]:
    """Each terminal with each thing that its paths share. Case does not matter in a group."""
    return {
        (conflict.terminal, kind, group_key(id) if kind == "group" else id)
        for conflict in conflicts
        for kind, id in conflict.shared
    }


def with_shortfalls(problem: Problem, design: Design) -> Design:
    """With the shortfalls that its own links leave, whatever the network could have given."""
    verdict = judge(problem, design.links)
    late = [Late(entry.terminal, entry.delay) for entry in verdict.late]
    design = replace(design, degraded=verdict.degraded, exposed=verdict.exposed, late=late)
    return design if design.trees is None else _with_tree_shortfalls(problem, design, design.trees)


def _with_tree_shortfalls(problem: Problem, design: Design, trees: TreePair) -> Design:
    """A terminal whose red or blue path is broken has only the other, whatever else is bought."""
    network, wanted, in_use = problem.network, problem.wanted, set(design.drained_in_use)
    conflicts, unfed = LaidDesign.for_trees(problem, trees).judge_trees(trees)
    if unfed and in_use:  # that counts only the drained parts which a repair would keep
        links, nodes = network.drained_links - in_use, network.drained_nodes - in_use
        working = replace(
            problem, network=replace(network, drained_links=links, drained_nodes=nodes)
        )
        conflicts = LaidDesign.for_trees(working, trees).judge_trees(trees).conflicts
    fixed = FixedPaths.of(FlowGraph.of_design(problem, design.links), trees)
    whole, least = fixed.is_whole.sum(axis=0), fixed.delays().min(axis=0)
    degraded, late = {x.terminal: x for x in design.degraded}, dict(design.late)
    for terminal in where(whole < np.minimum(wanted, 2)).tolist():
        name = network.nodes[terminal]
        degraded[name] = Degraded(name, int(wanted[terminal]), int(whole[terminal]))
    is_late = (wanted > 0) & (whole == 1) & (least > tolerant(problem.terms.max_delay))
    for terminal in where(is_late).tolist():
        name = network.nodes[terminal]
        late[name] = max(float(least[terminal]), late.get(name, 0.0))
    return replace(
        design,
        degraded=sorted(degraded.values()),
        late=sorted(map(Late._make, late.items())),
        conflicts=conflicts,
    )
