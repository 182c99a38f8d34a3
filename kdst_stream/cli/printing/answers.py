"""The answers to questions, for people to read. A node goes by its label, with its id after it.

Each printer says only what the terms give a meaning to: nothing of groups for a design without
them. It says what was proved apart from what a search that was cut short did not find.
"""

from collections.abc import Iterable, Iterator, Sequence

from kdst_stream.analysis.answers import (
    Bottleneck,
    CutLink,
    Hindrance,
    LinkRisk,
    Paths,
    Risks,
    Weaknesses,
)
from kdst_stream.cli.printing.console import counted, named, number, print_first, print_table, say
from kdst_stream.cli.printing.feeds import print_full
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import some

SHOWN = 15  # rows of a table that may be very long
_SAFE_PAIR = {
    True: "The network has a safe pair of paths for it, though maybe not for all at once.",
    False: "The network has no safe pair of paths for it, so no trees can spare it a conflict.",
    None: "The search for a safe pair of paths was cut short, so the network may have one.",
}


def print_paths(answer: Paths, problem: Problem) -> None:
    network, terms = problem.network, problem.terms
    if answer.colours:
        fixed = " and ".join(f"a {colour}" for colour in answer.colours)
        say(f"{named(network, answer.terminal)} has {fixed} path", "bold")
    else:
        _headline(network, answer.terminal, len(answer.paths), answer.wanted)
    names = answer.colours or range(1, len(answer.paths) + 1)
    rows = list(_path_rows(problem, zip(names, answer.paths, strict=True)))
    header = ["path", "link", "from", "to", "cost", "round"]
    if terms.existing or terms.protected:
        _print_all([*header, "is"], rows)
    else:
        _print_all(header, [row[:-1] for row in rows])
    lines = []
    for position, delay in enumerate(answer.delays or ()):
        verdict = _against_limit(position in answer.over_limit, answer.max_delay)
        path = f"The {names[position]} path" if answer.colours else f"Path {names[position]}"
        lines.append(f"{path} has a delay of {number(delay)}{verdict}.")
    lines += (
        _of_fixed_paths(answer, network) if answer.colours else _of_disjoint_paths(answer, terms)
    )
    if answer.shared_km:
        lines.append(f"They run near each other for {number(answer.shared_km)} km in all.")
    for line in ["", *lines] if lines else ():
        say(line)


def _path_rows(
    problem: Problem, paths: Iterable[tuple[object, list[Link]]]
) -> Iterator[tuple[object, ...]]:
    network = problem.network
    position = dict(zip(network.link_ids, range(len(network.link_ids)), strict=True))
    for name, link in ((name, link) for name, path in paths for link in path):
        # Where a link is paid once, its price may stand on the direction that is not shown.
        cost = float(problem.costs[position[link.id]]) if problem.terms.pay == "once" else link.cost
        words = ["built" if link.existing else "new"] if problem.terms.existing else []
        if problem.protected is not None and problem.protected[position[link.id]]:
            words.append("protected")
        yield name, *ends(network, link), cost, link.round, ", ".join(words)


def _of_disjoint_paths(answer: Paths, terms: Terms) -> Iterator[str]:
    if answer.shared_groups:
        yield f"These paths share the {listed('group', answer.shared_groups)}."
    elif terms.risk_groups and len(answer.paths) > 1:
        yield "These paths share no group."
    if answer.shared_groups or answer.over_limit:
        yield (
            "No disjoint paths in the design do better."
            if answer.best
            else "The search for better paths was cut short, so the design may hold some."
        )


def _of_fixed_paths(answer: Paths, network: Network) -> Iterator[str]:
    if answer.delay_difference is not None:
        yield f"A receiver must buffer the difference of {number(answer.delay_difference)}."
    if answer.shared:
        yield _both_fail(answer.shared, network)


def print_bottleneck(answer: Bottleneck, problem: Problem) -> None:
    network, terms = problem.network, problem.terms
    if answer.full:
        say(f"{named(network, answer.terminal)} lacks a path for want of room.", "bold")
        print_full(answer.full)
        if answer.paths == answer.wanted:
            return
    _headline(network, answer.terminal, answer.paths, answer.wanted)
    if answer.paths == answer.wanted:
        say("It is not degraded.")
    elif network.down and answer.terminal in network.down.nodes:
        say("It is down.")
    else:
        _print_cut(answer, network, "the root" if len(terms.roots) == 1 else "a root")
    in_network = Weaknesses(answer.exposed, answer.late, answer.worst)
    _print_weaknesses("In the whole network", in_network, network, terms)
    for hindrance in answer.hindrances:
        say()
        say(_hindered(hindrance, network, terms), "bold")
    if answer.in_design is not None:
        _print_weaknesses("In this design", answer.in_design, network, terms)
    if terms.trees and answer.paths:
        _print_safe_pair(answer, network)


def _hindered(hindrance: Hindrance, network: Network, terms: Terms) -> str:
    named_parts = {"link": hindrance.links, "node": [named(network, x) for x in hindrance.nodes]}
    parts = " and ".join(listed(noun, names) for noun, names in named_parts.items() if names)
    are_stubs = hindrance.kind == "avoided" and not terms.avoid
    parts = f"a way through the stub {parts}" if are_stubs else f"the {hindrance.kind} {parts}"
    if hindrance.makes != "degraded":
        return f"It would be less {hindrance.makes}, or not at all, with {parts}."
    if hindrance.kind == "avoided":
        return f"It would have {counted(hindrance.paths_with, 'path')} with {parts}."
    without = counted(hindrance.paths_without, "path")
    return f"It needs {parts}, and has {without} without what is drained."


def _print_safe_pair(answer: Bottleneck, network: Network) -> None:
    say()
    if (conflict := answer.conflict) is not None:
        say("In this design's trees it has a conflict", "bold")
        if conflict.shared:
            say(_both_fail(conflict.shared, network))
        if conflict.delay is not None:
            verdict = _against_limit(True, answer.max_delay)
            say(f"One path has a delay of {number(conflict.delay)}{verdict}.")
    say(_SAFE_PAIR[answer.safe_pair])


def _both_fail(shared: Sequence[Failure], network: Network) -> str:
    return f"Both paths fail with: {some([_failure(network, x) for x in shared], SHOWN)}"


def _print_cut(answer: Bottleneck, network: Network, root: str) -> None:
    if answer.paths:
        say(f"Every path from {root} crosses this bottleneck:")
    else:
        say(f"Nothing leads to it from {root}.")
    _print_all(["link", "from", "to", "cost"], [(*ends(network, x), x.cost) for x in answer.links])
    _print_all(["relay"], [[named(network, relay)] for relay in answer.relays])
    behind = some([named(network, node) for node in answer.behind], SHOWN)
    say()
    say(f"Another path needs a new link into: {behind}")


def _print_weaknesses(where: str, weak: Weaknesses, network: Network, terms: Terms) -> None:
    if terms.risk_groups:
        say()
        if weak.exposed:
            say(f"{where} it is exposed: one group takes more than one of its paths", "bold")
        else:
            say(f"{where} it is not exposed: no group takes more than one of its paths.")
        print_first(["group", "paths left"], weak.exposed, SHOWN)
    if weak.worst is None:
        return
    say()
    worst, failure = number(weak.worst.delay), _failure(network, weak.worst.failure)
    if weak.late:
        say(
            f"{where} it is late: its delay is {worst}{_against_limit(True, terms.max_delay)}",
            "bold",
        )
        rows = [(_failure(network, detour.failure), detour.delay) for detour in weak.late]
        print_first(["failure", "least delay"], rows, SHOWN)
    else:
        cause = "" if weak.worst.failure is None else f", without {failure}"
        say(f"{where} its worst delay is {worst}{cause}{_against_limit(False, terms.max_delay)}.")


def print_risks(answer: Risks, network: Network, terms: Terms) -> None:
    terminals, harm = counted(answer.terminals, "terminal"), ["lose a path", "cut off"]
    say(f"What one failure does to the {terminals}, until repaired", "bold")
    links = [(*ends(network, x), x.terminals, x.cut_off) for x in answer.links]
    _print_all(["link", "from", "to", *harm], links)
    relays = [(named(network, x.id), x.terminals, x.cut_off) for x in answer.relays]
    _print_all(["relay" if len(terms.roots) == 1 else "relay or root", *harm], relays)
    _print_all(["group", "links", *harm], answer.groups)
    if terms.risk_groups:
        say()
        if answer.exposed_count:
            whom = counted(answer.exposed_count, "terminal")
            say(f"One group takes more than one path from {whom}", "bold")
        else:
            say("No group takes more than one path from any terminal", "bold")
        exposed = [(named(network, x.terminal), x.group, x.paths) for x in answer.exposed]
        _print_all(["terminal", "worst group", "paths without it"], exposed)
    if answer.max_delay is not None:
        late, limit = counted(answer.late_count, "terminal"), number(answer.max_delay)
        say()
        say(f"{late} can be over the delay limit of {limit}", "bold")
    delays = [
        (named(network, x.terminal), x.delay, _failure(network, x.failure)) for x in answer.delays
    ]
    _print_all(["terminal", "worst delay", "failure"], delays)


def _headline(network: Network, terminal: str, paths: int, wanted: int) -> None:
    say(f"{named(network, terminal)} has {paths} of {counted(wanted, 'path')}", "bold")


def _print_all(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        say()
        print_table(header, rows)


def ends(network: Network, link: Link | CutLink | LinkRisk) -> tuple[str, str, str]:
    return link.id, named(network, link.source), named(network, link.target)


def _failure(network: Network, failure: Failure | None) -> str:
    if failure is None:
        return "none"
    return f"{failure.kind} {named(network, failure.id) if failure.kind == 'node' else failure.id}"


def _against_limit(over: bool, limit: float | None) -> str:
    return "" if limit is None else f", {'over' if over else 'within'} the limit of {number(limit)}"


def listed(noun: str, names: Sequence[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {some(names, SHOWN)}"
