"""The answers to questions, for people to read. A node goes by its label, with its id after it."""

from collections.abc import Sequence

from kdst_stream.cli.printing.console import counted, named, number, print_first, print_table, say
from kdst_stream.cli.printing.design import purchases
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import some
from kdst_stream.questions.answers import (
    Bottleneck,
    CutLink,
    LinkRisk,
    Outcome,
    Paths,
    Risks,
    Weaknesses,
)

SHOWN = 15  # rows of a table that may be very long


def print_paths(answer: Paths, network: Network, terms: Terms) -> None:
    _headline(network, answer.terminal, len(answer.paths), answer.wanted)
    price = {}  # where a link is paid once, it may stand on the direction that is not shown
    if terms.pay == "once":
        price = dict(zip(network.link_ids, network.cost.tolist(), strict=True))
    rows = [
        (n, *_ends(network, link), price.get(link.id, link.cost), link.round)
        for n, path in enumerate(answer.paths, 1)
        for link in path
    ]
    _print_all(["path", "link", "from", "to", "cost", "round"], rows)
    lines = []
    for position, delay in enumerate(answer.delays or ()):
        verdict = _against_limit(position in answer.over_limit, answer.max_delay)
        lines.append(f"Path {position + 1} has a delay of {number(delay)}{verdict}.")
    if answer.shared_groups:
        lines.append(f"These paths share the {_listed('group', answer.shared_groups)}.")
    elif terms.risk_groups and len(answer.paths) > 1:
        lines.append("These paths share no group.")
    if answer.shared_groups or answer.over_limit:
        lines.append(
            "No disjoint paths in the design do better."
            if answer.best
            else "The search for better paths was cut short, so the design may hold some."
        )
    for line in ["", *lines] if lines else ():
        say(line)


def print_bottleneck(answer: Bottleneck, network: Network, terms: Terms) -> None:
    _headline(network, answer.terminal, answer.paths, answer.wanted)
    if answer.paths == answer.wanted:
        say("It is not degraded.")
    else:
        _print_cut(answer, network, "the root" if len(terms.roots) == 1 else "a root")
    in_network = Weaknesses(answer.exposed, answer.late, answer.worst)
    _print_weaknesses("In the whole network", in_network, network, terms)
    if answer.in_design is not None:
        _print_weaknesses("In this design", answer.in_design, network, terms)


def _print_cut(answer: Bottleneck, network: Network, root: str) -> None:
    if answer.paths:
        say(f"Every path from {root} crosses this bottleneck:")
    else:
        say(f"Nothing leads to it from {root}.")
    _print_all(["link", "from", "to", "cost"], [(*_ends(network, x), x.cost) for x in answer.links])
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
    links = [(*_ends(network, x), x.terminals, x.cut_off) for x in answer.links]
    _print_all(["link", "from", "to", *harm], links)
    relays = [(named(network, x.id), x.terminals, x.cut_off) for x in answer.relays]
    _print_all(["relay" if len(terms.roots) == 1 else "relay or root", *harm], relays)
    _print_all(["group", "links", *harm], answer.groups)
    if terms.risk_groups:
        say()
        say(
            f"One group takes more than one path from {counted(answer.exposed_count, 'terminal')}",
            "bold",
        )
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


def print_outcome(answer: Outcome, network: Network, terms: Terms) -> None:
    repair, cut_off = answer.repair, sum(not loss.after for loss in answer.losses)
    hit = counted(len(answer.losses), "terminal")
    say(f"{hit} would lose a path, and {cut_off:,} would be cut off", "bold")
    losses = [(named(network, x.terminal), x.before, x.after, x.repaired) for x in answer.losses]
    print_first(["terminal", "paths before", "after", "repaired"], losses, SHOWN)
    if answer.slowdowns:
        _print_slowdowns(answer, network)
    links, sites = purchases(answer.links_bought, terms.pay), answer.sites_opened
    bought = counted(len(links), "link") + f" and {counted(len(sites), 'site')}" * bool(sites)
    say()
    say(f"The repair buys {bought} for {number(answer.price)}", "bold")
    rows = [(*_ends(network, link), link.cost, link.round) for link in links]
    print_first(["link", "from", "to", "cost", "round"], rows, SHOWN)
    print_first(["site", "cost"], [(named(network, x.id), x.cost) for x in sites], SHOWN)
    say()
    say(f"The design's cost goes from {number(answer.cost_before)} to {number(repair.cost)}.")
    _say_count(repair.degraded_count, "degraded", repair.recovered)
    if terms.risk_groups:
        _say_count(repair.exposed_count, "exposed", repair.no_longer_exposed)
    if terms.max_delay is not None:
        _say_count(repair.late_count, "late", repair.no_longer_late)


def _print_slowdowns(answer: Outcome, network: Network) -> None:
    line = f"{counted(len(answer.slowdowns), 'terminal')} would be slower"
    if answer.max_delay is not None:
        late = sum(slowdown.late for slowdown in answer.slowdowns)
        line += f", {late:,} of them over the limit of {number(answer.max_delay)}"
    say()
    say(line, "bold")
    rows = [(named(network, x.terminal), x.before, x.after, x.repaired) for x in answer.slowdowns]
    print_first(["terminal", "delay before", "after", "repaired"], rows, SHOWN)


def _say_count(count: int, state: str, recovered: Sequence[str]) -> None:
    recovery = f"; {len(recovered):,} would recover" if recovered else ""
    say(f"{counted(count, 'terminal')} would be {state}{recovery}.")


def _headline(network: Network, terminal: str, paths: int, wanted: int) -> None:
    say(f"{named(network, terminal)} has {paths} of {counted(wanted, 'path')}", "bold")


def _print_all(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        say()
        print_table(header, rows)


def _ends(network: Network, link: Link | CutLink | LinkRisk) -> tuple[str, str, str]:
    return link.id, named(network, link.source), named(network, link.target)


def _failure(network: Network, failure: Failure | None) -> str:
    if failure is None:
        return "none"
    return f"{failure.kind} {named(network, failure.id) if failure.kind == 'node' else failure.id}"


def _against_limit(over: bool, limit: float | None) -> str:
    return "" if limit is None else f", {'over' if over else 'within'} the limit of {number(limit)}"


def _listed(noun: str, names: Sequence[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {some(names, SHOWN)}"
