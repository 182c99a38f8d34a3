"""What would these edits do? A live design of our own is edited, and then thrown away.

A node that fails with a group forwards nothing, but may still be fed. That is just what `avoid`
makes of a node, so the design gets one more rule, and an edit gives the node what the rule names.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kdst_stream.analysis.answers import Loss, Outcome, Reliance, Slowdown
from kdst_stream.analysis.standing import standing
from kdst_stream.analysis.subject import sites_of, surviving
from kdst_stream.engine.changes import Changes
from kdst_stream.engine.editing import check_batch
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.state import State
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.timing import Timing, tolerant
from kdst_stream.graph.network.naming import problem_of
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.columns import Groups, ListedColumn
from kdst_stream.model.design import Design
from kdst_stream.model.edits import (
    Edit,
    RemoveLink,
    RemoveNode,
    SetLinkState,
    SetNodeProperty,
    SetNodeState,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem, group_key
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import FOLLOWS_K, Method

_FAILED = "failed with its group"  # a column of the nodes


class Parts(NamedTuple):
    links: Iterable[str] = ()
    nodes: Iterable[str] = ()
    groups: Iterable[str] = ()


def what_if(
    problem: Problem,
    links: Sequence[Link],
    edits: Sequence[Edit],
    method: Method = "auto",
    seed: int = 0,
    judged: Problem | None = None,
    trees: TreePair | None = None,
) -> Outcome:
    """Apply `edits`, as one batch, to the design made of `links` and `trees`.

    The repair keeps the terms of `problem`. Delays are those of `judged`, by default the same.
    """
    judged = judged or problem
    failed = {e.id for e in edits if e.op == "set_node_property" and e.name == _FAILED}
    if failed:
        problem, judged = _with_rule_for_failed_nodes(problem), _with_rule_for_failed_nodes(judged)
    live = LiveDesign(problem, method, seed)
    resumed = live.start(stored=links, trees=trees)
    repair = live.apply(edits)
    after = live.design()
    refuse_twins(problem.network, after.links)
    edited = live.problem() if judged.terms == problem.terms else _edited(judged, edits)
    intact = surviving(edited, links)
    kept = [link for link in intact if link.source not in failed]
    moments = (
        _Moment(judged, links, trees),
        _Moment(edited, kept, trees),
        _Moment(edited, after.links, after.trees),
    )
    # The price of a link that is paid once may move to its other direction, which is then added.
    paid = {link.id for link in intact} if problem.terms.pay == "once" else set()
    sites = sites_of(problem, links)
    rented = {site.id for site in sites}
    if {link.key for link in resumed.added} != {link.key for link in links}:
        # The design was not whole, so what the start did is part of the repair.
        changes = Changes.between(links, after.links)
        repair = replace(
            repair,
            added=changes.added,
            removed=changes.removed,
            changed=changes.changed,
            sites_added=sorted({*after.sites} - {*sites}),
            sites_removed=sorted({*sites} - {*after.sites}),
        )
    return Outcome(
        losses=_losses(*moments),
        cost_before=math.fsum(item.cost for items in (links, sites) for item in items),
        repair=repair,
        links_bought=[link for link in repair.added if link.id not in paid],
        sites_opened=[site for site in repair.sites_added if site.id not in rented],
        slowdowns=[] if judged.delays is None else _slowdowns(*moments),
        max_delay=judged.terms.max_delay,
        on_drained=_reliances(moments[-1], after) if after.drained_in_use else [],
    )


def as_edits(
    problem: Problem, edits: Sequence[Edit], failing: Parts, draining: Parts
) -> list[Edit]:
    """The edits, the drains, and then the failures: links first, as a node takes its links."""
    failing, draining = (Parts._make(map(list, parts)) for parts in (failing, draining))
    is_looked_up = any((failing.links, failing.groups, draining.links, draining.groups))
    edited = _edited(problem, edits) if edits and is_looked_up else problem

    def nodes(parts: Parts) -> Iterable[str]:
        return dict.fromkeys(problem.network.nodes[problem.network.find(x)] for x in parts.nodes)

    drained, failed = (_members(problem, edited, parts.groups) for parts in (draining, failing))
    return [
        *edits,
        *(SetLinkState(id=x, state="drained") for x in _links(problem, edited, draining, drained)),
        *(SetNodeState(id=node, state="drained") for node in [*nodes(draining), *drained.nodes]),
        *(RemoveLink(id=link) for link in _links(problem, edited, failing, failed)),
        *(SetNodeProperty(id=node, name=_FAILED, value=True) for node in failed.nodes),
        *(RemoveNode(id=node) for node in nodes(failing)),
    ]


def _with_rule_for_failed_nodes(problem: Problem) -> Problem:
    network, terms = problem.network, problem.terms
    nobody = ListedColumn(_FAILED, [None] * len(network.nodes), "node", network.nodes)
    return replace(
        problem,
        network=replace(network, node_columns={**network.node_columns, _FAILED: nobody}),
        terms=replace(terms, avoid=(*terms.avoid, f"{_FAILED}=yes")),
    )


def _edited(problem: Problem, edits: Sequence[Edit]) -> Problem:
    state = State(replace(problem, terms=replace(problem.terms, trees=False)))
    state.edit(check_batch(state.topology, edits))
    return problem_of(state.topology)


def _links(problem: Problem, edited: Problem, parts: Parts, members: Parts) -> Iterable[str]:
    """Those that are named, and those that the groups take once the edits are made."""
    ids = edited.network.link_ids
    if unknown := set(parts.links).difference(ids):
        is_down = problem.network.down and min(unknown) in problem.network.down.links
        raise InputError(f"link {min(unknown)!r} is {'down' if is_down else 'not in the network'}")
    return dict.fromkeys([*parts.links, *members.links])


def _members(problem: Problem, edited: Problem, groups: Iterable[str]) -> Parts:
    """The links and the nodes that these groups take."""
    asked = {group_key(name): name for name in groups}
    if not asked:
        return Parts()
    if edited.groups is None:
        raise InputError(
            f"the design has no groups; name their column with {option('risk_groups')}"
        )
    if unknown := asked.keys() - _group_keys(problem) - _group_keys(edited):
        raise InputError(f"no link or node is in the group {asked[min(unknown)]!r}")

    def is_taken(its: Groups) -> bool:
        return any(group_key(name) in asked for name in its)

    network, protected = edited.network, edited.protected
    links = [link for link, its in enumerate(edited.groups) if is_taken(its)]
    return Parts(
        [network.link_ids[link] for link in links if protected is None or not protected[link]],
        [network.nodes[node] for node, its in edited.failing_node_groups.items() if is_taken(its)],
    )


def _group_keys(problem: Problem) -> set[str]:
    cells = {*(problem.groups or ()), *problem.node_groups.values()}
    return {group_key(name) for cell in cells for name in cell}


class _Moment:
    """How the terminals are fed. With trees, only their fixed paths count."""

    def __init__(
        self, problem: Problem, links: Sequence[Link], trees: TreePair | None, is_all: bool = False
    ) -> None:
        """The built links count too, unless `links` are all that there is."""
        self.links = links = links if trees or is_all else standing(problem, links)
        self.problem, self._flows = problem, FlowGraph.of_design(problem, links)
        self._terminals = np.flatnonzero(problem.wants).tolist()
        self._names = [problem.network.nodes[terminal] for terminal in self._terminals]
        self._fixed = None if trees is None else FixedPaths.of(self._flows, trees)

    @cached_property
    def paths(self) -> dict[str, int]:
        counts = self._flows.path_counts()
        if self._fixed is not None:
            counts = np.minimum(counts, self._fixed.is_whole.sum(axis=0))
        return dict(zip(self._names, counts[self._terminals].tolist(), strict=True))

    def least_delays(self) -> dict[str, float]:
        """Of those that have a path."""
        fixed = self._fixed
        least = Timing(self._flows).least() if fixed is None else fixed.delays().min(axis=0)
        delays = zip(self._names, least[self._terminals].tolist(), strict=True)
        return {terminal: delay for terminal, delay in delays if delay < math.inf}


def _losses(before: _Moment, after: _Moment, repaired: _Moment) -> list[Loss]:
    losses = []
    for terminal, paths in before.paths.items():
        left = after.paths.get(terminal, 0)
        if left < min(paths, _still_wanted(after.problem, terminal, paths)):
            losses.append(Loss(terminal, paths, left, repaired.paths.get(terminal, 0)))
    return sorted(losses, key=lambda loss: (loss.repaired - loss.before, loss.after))


def _still_wanted(problem: Problem, terminal: str, default: int) -> int:
    """A path that an edit makes unwanted is no loss."""
    if (node := problem.network.node_index.get(terminal)) is None:
        return default
    want = int(problem.wants[node])
    return problem.terms.k if want == FOLLOWS_K else want


def _reliances(repaired: _Moment, design: Design) -> list[Reliance]:
    network = repaired.problem.network
    undrained = [
        link
        for link in repaired.links
        if link.id not in network.drained_links and network.drained_nodes.isdisjoint(link.key[1:])
    ]
    left = _Moment(repaired.problem, undrained, design.trees, is_all=True).paths
    found = [Reliance(t, paths, left[t]) for t, paths in repaired.paths.items() if left[t] < paths]
    return sorted(found, key=lambda reliance: reliance.without)


def _slowdowns(*moments: _Moment) -> list[Slowdown]:
    """The terminals whose quickest path, where they have one, is slower than before."""
    had, left, repaired = (moment.least_delays() for moment in moments)
    limit, slowest = tolerant(moments[0].problem.terms.max_delay), dict[Slowdown, float]()
    for terminal, before in had.items():
        after, at_last = left.get(terminal), repaired.get(terminal)
        worst = max(after or 0.0, at_last or 0.0)
        if worst > tolerant(before):
            slowest[Slowdown(terminal, before, after, at_last, worst > limit)] = worst
    return sorted(slowest, key=slowest.__getitem__, reverse=True)
