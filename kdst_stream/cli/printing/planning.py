"""What the money buys, for people to read: the phases of a design, and its downtime."""

import math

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
    rows = [
        (n, _builds(step, problem), step.cost, step.spent, step.served, _gains(step, network))
        for n, step in enumerate(steps, 1)
    ]
    print_first(["step", "builds", "cost", "spent", paths, "gains"], rows, _STEPS)
    if answer.unserved:
        short = counted(len(answer.unserved), "terminal")
        cut_off = sum(not entry.paths for entry in answer.unserved)
        say()
        say(f"The budget leaves {short} short, {cut_off:,} with no path", "bold")
        unserved = [(named(network, x.terminal), x.paths, x.in_design) for x in answer.unserved]
        print_first(
            ["terminal", "paths", "in the design"], sorted(unserved, key=lambda x: x[1]), _UNSERVED
        )


def _builds(step: Step, problem: Problem) -> str:
    sites = [f"site {named(problem.network, site.id)}" for site in step.sites]
    return some([*sites, *(link.id for link in purchases(step.links, problem.terms.pay))], 4)


def _gains(step: Step, network: Network) -> str:
    gains = [f"{named(network, gain.terminal)}: {gain.paths}" for gain in step.gains]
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
