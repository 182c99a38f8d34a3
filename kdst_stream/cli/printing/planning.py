"""What the money buys, for people to read: an audit, phases, downtime, and plans side by side."""

import math
from collections.abc import Sequence

from kdst_stream.analysis.answers import Audit, Audited, Comparison, Standing
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.phases.answer import Phases, Step
from kdst_stream.cli.printing.console import (
    counted,
    named,
    note,
    number,
    print_first,
    print_table,
    say,
    warn,
)
from kdst_stream.cli.printing.design import purchases
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.words import some

_STEPS, _UNSERVED = 50, 15  # rows that are shown


def print_phases(answer: Phases, problem: Problem, is_weighted: bool) -> None:
    network, steps = problem.network, answer.steps
    spent, served = (steps[-1].spent, steps[-1].served) if steps else (0, answer.served_at_start)
    paths = "weighted paths" if is_weighted else "paths"
    line = f"{counted(len(steps), 'step')} for {number(spent)}"
    if answer.budget is not None:
        line += f", of a budget of {number(answer.budget)}"
        line += f"; the design costs {number(answer.design_cost)}"
    say(line, "bold")
    first, last = number(answer.served_at_start), number(answer.served_in_design)
    say(f"The {paths} go from {first} to {number(served)}, of the design's {last}.")
    further: dict[str, list[float | None]] = {}
    if answer.exposed_at_start or any(step.exposed for step in steps):
        say(f"Of the terminals, {answer.exposed_at_start:,} are exposed to a group at the start.")
        further["exposed"] = [step.exposed for step in steps]
    if any(step.minutes_a_year is not None for step in steps):
        at_start = answer.minutes_a_year_at_start
        today = "" if at_start is None else f", and starts at {number(_rounded(at_start))}"
        say(f"Downtime is in minutes a year, as the mean of the terminals with a path{today}.")
        further["downtime"] = [x.minutes_a_year and _rounded(x.minutes_a_year) for x in steps]
    rows = [
        (
            n,
            _builds(step, problem),
            step.cost,
            step.spent,
            step.served,
            *more,
            _gains(step, network),
        )
        for n, (step, *more) in enumerate(zip(steps, *further.values(), strict=True), 1)
    ]
    print_first(["step", "builds", "cost", "spent", paths, *further, "gains"], rows, _STEPS)
    if answer.unserved:
        short = counted(len(answer.unserved), "terminal")
        cut_off = sum(not entry.paths for entry in answer.unserved)
        say()
        say(f"The budget leaves {short} short, {cut_off:,} with no path", "bold")
        unserved = [(named(network, x.terminal), x.paths, x.in_design) for x in answer.unserved]
        print_first(
            ["terminal", "paths", "in the design"], sorted(unserved, key=lambda x: x[1]), _UNSERVED
        )


def print_audit(answer: Audit, network: Network) -> None:
    terminals, ends = answer.terminals, _ends_of(network)
    links = (
        "The built links" if answer.links == "built" else "Nothing is marked as built. All links"
    )
    say(f"{links} {_verdict([(x.wanted, x) for x in terminals])}", "bold")
    afters = [(x.wanted, x.after) for x in terminals if x.after]
    if afters:
        say(f"With the plan they {_verdict(afters)}")
    is_timed = any(x.minutes_a_year is not None for x in terminals)

    def cells(standing: Standing | Audited) -> list[object]:
        minutes = [_rounded(standing.minutes_a_year or 0)] * is_timed
        return [f"{standing.paths}{', exposed' * standing.exposed}", *minutes]

    header = ["paths", *["minutes a year"] * is_timed]
    rows = [
        [
            network.shown(x.terminal),
            *cells(x),
            *(cells(x.after) if x.after else ()),
            _weak(x, network, ends),
        ]
        for x in terminals
    ]
    header += [f"{name} after" for name in header if afters]
    print_first(["terminal", *header, "hangs on"], rows, len(rows))
    say()
    advice = "For the downtime, name a column of the links with --length or --availability."
    for line in answer.assumptions or [advice]:
        say(line)


def _verdict(standings: Sequence[tuple[int, Standing | Audited]]) -> str:
    whole = sum(x.paths == wanted and not x.exposed for wanted, x in standings)
    counts = {
        "with too few": sum(0 < x.paths < wanted for wanted, x in standings),
        "exposed to a group": sum(x.exposed and x.paths == wanted for wanted, x in standings),
        "cut off": sum(not x.paths for _, x in standings),
    }
    rest = "".join(f"; {words}: {count:,}" for words, count in counts.items() if count)
    return f"give {whole:,} of {counted(len(standings), 'terminal')} all their paths{rest}"


def _ends_of(network: Network) -> dict[str, tuple[int, int]]:
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    return dict(zip(network.link_ids, ends, strict=True))


def _weak(entry: Audited, network: Network, ends: dict[str, tuple[int, int]]) -> str:
    """Links by their ends, since a map's ids say nothing."""
    parts = []
    for kind, id in entry.weak:
        if kind == "link":
            parts.append(" to ".join(network.shown(network.nodes[end]) for end in ends[id]))
        else:
            parts.append(f"the relay {network.shown(id)}" if kind == "node" else f"the group {id}")
    length = f"{number(_rounded(entry.weak_km))} km: " if entry.weak_km else ""
    return length + some(parts, 2)


def print_comparison(answer: Comparison, network: Network | None) -> None:
    plans = answer.plans
    measures: dict[str, list[float | None]] = {
        "cost": [x.cost for x in plans],
        "new links": [x.new_links for x in plans],
        "new km": [x.new_km for x in plans],
        "terminals": [x.terminals for x in plans],
        "protected": [x.protected for x in plans],
        "cut off": [x.cut_off for x in plans],
        "minutes a year, mean": [x.minutes_a_year and _rounded(x.minutes_a_year) for x in plans],
        "minutes a year, worst": [
            x.worst_minutes_a_year and _rounded(x.worst_minutes_a_year) for x in plans
        ],
    }
    rows = [[name, *values] for name, values in measures.items() if {*values} != {None}]
    print_table(["", *(plan.name for plan in plans)], rows)
    has_km = any(x.km is not None for x in answer.overlaps)
    shared = [[" and ".join(x.plans), x.links, *[x.km] * has_km, x.cost] for x in answer.overlaps]
    print_first(["built by both", "links", *["km"] * has_km, "cost"], shared, len(shared))
    say()
    for plan in plans:
        if names := [network.shown(t) if network else t for t in plan.protects_beyond_all]:
            say(f"Beyond those that all protect, {plan.name} protects {some(names, 12)}.")
    if network is None:
        say("For the downtime, give their network with --network.")


def _builds(step: Step, problem: Problem) -> str:
    sites = [f"site {named(problem.network, site.id)}" for site in step.sites]
    links, shown = purchases(step.links, problem.terms.pay), problem.network.shown
    if problem.network.geometry is not None and len(links) == 1:  # a map's ids say nothing
        return some([*sites, f"{shown(links[0].source)} to {shown(links[0].target)}"], 4)
    return some([*sites, *(link.id for link in links)], 4)


def _gains(step: Step, network: Network) -> str:
    gains = [f"{network.shown(gain.terminal)}: {gain.paths}" for gain in step.gains]
    return some(gains) or "no path; for groups, delay or trees, or spare"


def print_availability(answer: Availability, network: Network) -> None:
    say(f"Downtime of the {counted(answer.terminal_count, 'terminal')}, the worst first", "bold")
    header = ["terminal", "minutes a year", "availability"]
    rows: list[list[object]] = [
        [named(network, x.terminal), _rounded(x.minutes_a_year), _nines(x.high)]
        for x in answer.terminals
    ]
    if answer.loose_count:
        header = [
            "terminal",
            "minutes a year, at most",
            "availability, at least",
            "minutes, at least",
        ]
        for row, x in zip(rows, answer.terminals, strict=True):
            row.append(_rounded(x.minutes_a_year * x.low / (x.high or 1)))
    if rows:
        say()
        print_table(header, rows)
    if answer.links or answer.nodes or answer.groups:
        say()
        say("The downtime of them all that would go if one part never failed", "bold")
    for kind, culprits in ("link", answer.links), ("node", answer.nodes), ("group", answer.groups):
        rows = [
            [
                named(network, x.id) if kind == "node" else x.id,
                _rounded(x.minutes_a_year),
                _nines(x.unavailability),
            ]
            for x in culprits
        ]
        print_first([kind, "minutes a year", "its availability"], rows, len(rows))
    for line in ["", *answer.assumptions]:
        say(line)


def warn_of_availability(answer: Availability, problem: Problem, of_groups: str | None) -> None:
    dug = problem.network.reading.trenches
    if of_groups is None and set(problem.terms.group_columns) - {dug and dug.column}:
        note("groups fail by a share of their links' downtime; see --group-availability")
    if answer.loose_count:
        terminals = counted(answer.loose_count, "terminal")
        warn(f"the bounds of {terminals} are over 1% apart: the design is too dense for better")


def _rounded(minutes: float) -> float:
    return round(minutes) if minutes >= 100 else float(f"{minutes:.3g}")


def _nines(down: float) -> str:
    """An availability with two digits after its nines. It is never rounded up.

    >>> _nines(1.234e-6), _nines(0.0005), _nines(0), _nines(1)
    ('99.99987%', '99.950%', '100%', '0%')
    """
    if not down:
        return "100%"
    digits = max(0, -math.floor(math.log10(down)) - 1)
    missing = math.ceil(round(down * 10.0 ** (digits + 2), 6))
    whole, rest = divmod(10 ** (digits + 2) - missing, 10**digits)
    return f"{whole}.{rest:0{digits}}%" if digits else f"{whole}%"
