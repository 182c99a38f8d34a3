"""What would these edits do? A live design of our own is edited, and then thrown away."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import (
    AddLink,
    Edit,
    RemoveLink,
    RemoveNode,
    SetDelay,
    SetRiskGroups,
    for_each_edit,
)
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Method
from kdst_stream.questions.answers import Loss, Outcome, Slowdown
from kdst_stream.questions.machinery.timing import Timing, tolerant
from kdst_stream.questions.machinery.wiring import Wiring
from kdst_stream.questions.subject import surviving

Number = TypeVar("Number", int, float)


def what_if(
    problem: Problem,
    links: Sequence[Link],
    edits: Sequence[Edit],
    method: Method = "auto",
    seed: int = 0,
    judged: Problem | None = None,
) -> Outcome:
    """Apply `edits`, as one batch, to the design made of `links`.

    The repair keeps the terms of `problem`. Delays are those of `judged`, by default the same.
    """
    judged = judged or problem
    live = LiveDesign(problem, method, seed)
    live.start(stored=links)
    before = live.design()
    repair = live.apply(edits)
    edited = live.problem()
    kept = surviving(edited, before.links)
    moments = [
        Wiring.of_design(problem, before.links),
        Wiring.of_design(edited, kept),
        Wiring.of_design(edited, live.design().links),
    ]
    # The price of a link that is paid once may move to its other direction, which is then added.
    paid = {link.id for link in kept} if problem.terms.pay == "once" else set()
    rented = {site.id for site in before.sites}
    return Outcome(
        losses=_losses(moments),
        cost_before=before.cost,
        repair=repair,
        links_bought=[link for link in repair.added if link.id not in paid],
        sites_opened=[site for site in repair.sites_added if site.id not in rented],
        slowdowns=[] if judged.delays is None else _slowdowns(judged, edits, moments),
        max_delay=judged.terms.max_delay,
    )


def with_failures(
    problem: Problem,
    edits: Sequence[Edit],
    links: Iterable[str] = (),
    nodes: Iterable[str] = (),
    groups: Iterable[str] = (),
) -> list[Edit]:
    """The edits, and after them the failures. Links go first, as a node takes its links with it."""
    network, failing = problem.network, dict.fromkeys(links)
    added = (edit.id for edit in edits if isinstance(edit, AddLink))
    for link in sorted(set(failing).difference(network.link_ids, added)):
        raise InputError(f"link {link!r} is not in the network")
    if groups := set(groups):
        failing |= dict.fromkeys(_links_in(problem, groups, edits))
    ids = dict.fromkeys(network.nodes[network.find(name)] for name in nodes)
    return [*edits, *(RemoveLink(id=x) for x in failing), *(RemoveNode(id=x) for x in ids)]


def _links_in(problem: Problem, groups: set[str], edits: Sequence[Edit]) -> list[str]:
    """The links that are in any of these groups once the edits are made."""
    if problem.groups is None:
        raise InputError("the design has no groups; name their column with --risk-groups")
    network, names = problem.network, problem.network.nodes
    groups_of = dict(zip(network.link_ids, problem.groups, strict=True))
    known = {group for of_link in problem.groups for group in of_link}
    pairs = zip(network.source.tolist(), network.target.tolist(), strict=True)
    ends = {link: (names[u], names[v]) for link, (u, v) in zip(groups_of, pairs, strict=True)}
    for edit in edits:
        if isinstance(edit, AddLink | SetRiskGroups):
            groups_of[edit.id] = edit.risk_groups
            known.update(edit.risk_groups)
        if isinstance(edit, AddLink):
            ends[edit.id] = edit.source, edit.target
        elif isinstance(edit, RemoveLink):
            ends.pop(edit.id, None)
        elif isinstance(edit, RemoveNode):
            ends = {link: pair for link, pair in ends.items() if edit.id not in pair}
    if unknown := groups - known:
        raise InputError(f"no link is in the group {min(unknown)!r}")
    return [link for link in ends if not groups.isdisjoint(groups_of[link])]


def _losses(moments: Sequence[Wiring]) -> list[Loss]:
    had, left, repaired = (_by_terminal(w, w.path_counts().tolist()) for w in moments)
    edited = moments[-1].problem
    losses = [
        Loss(terminal, paths, left.get(terminal, 0), repaired.get(terminal, 0))
        for terminal, paths in had.items()
        if left.get(terminal, 0) < min(paths, _still_wanted(edited, terminal, paths))
    ]
    return sorted(losses, key=lambda loss: (loss.repaired - loss.before, loss.after))


def _still_wanted(problem: Problem, terminal: str, default: int) -> int:
    """A path that an edit makes unwanted is no loss."""
    if (node := problem.network.node_index.get(terminal)) is None:
        return default
    want = int(problem.wants[node])
    return problem.terms.k if want == FOLLOWS_K else want


def _slowdowns(judged: Problem, edits: Sequence[Edit], moments: Sequence[Wiring]) -> list[Slowdown]:
    """The terminals whose quickest path, where they have one, is slower than before."""
    old, new = _delays(judged, []), _delays(judged, edits)
    had, left, repaired = map(_least_delays, moments, [old, new, new])
    limit, slowest = tolerant(judged.terms.max_delay), dict[Slowdown, float]()
    for terminal, before in had.items():
        after, at_last = left.get(terminal), repaired.get(terminal)
        if (worst := max(after or 0.0, at_last or 0.0)) > tolerant(before):
            slowest[Slowdown(terminal, before, after, at_last, worst > limit)] = worst
    return sorted(slowest, key=slowest.__getitem__, reverse=True)


def _delays(problem: Problem, edits: Sequence[Edit]) -> dict[str, float]:
    """By link, its delay once the edits are made. With no column of delays, each counts 1."""
    assert problem.delays is not None
    delays = dict(zip(problem.network.link_ids, problem.delays.tolist(), strict=True))

    def follow(edit: Edit) -> None:
        if isinstance(edit, AddLink | SetDelay):
            if (delay := edit.delay if problem.terms.delay else 1.0) is None:
                raise EditError(f"link {edit.id!r} needs a delay")
            delays[edit.id] = delay

    for_each_edit(edits, follow)
    return delays


def _least_delays(wiring: Wiring, delays: Mapping[str, float]) -> dict[str, float]:
    least = Timing(wiring, np.array([delays[link] for link in wiring.ids], np.float64)).least()
    return {
        t: delay for t, delay in _by_terminal(wiring, least.tolist()).items() if delay < math.inf
    }


def _by_terminal(wiring: Wiring, by_node: Sequence[Number]) -> dict[str, Number]:
    names = wiring.problem.network.nodes
    return {names[node]: by_node[node] for node in np.flatnonzero(wiring.wanted).tolist()}
