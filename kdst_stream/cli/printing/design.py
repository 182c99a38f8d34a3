"""A design in a few lines for people, and the warnings that go with it.

A design lists each direction in which it uses a link, but people count what they buy: see
`purchases`. Tables here show only their first rows, since `--json` has them all.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter

import typer

from kdst_stream.cli.printing.console import (
    counted,
    gap_text,
    named,
    number,
    print_first,
    print_table,
    say,
    warn,
)
from kdst_stream.model.design import Degraded, Design, Exposed, Late, RoundReport, Site
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Conflict
from kdst_stream.model.types import Pay
from kdst_stream.model.words import some

STRICT_EXIT = 3
_SHOWN = 10  # rows of a table that may be very long


def print_design(design: Design, problem: Problem) -> None:
    links, network = purchases(design.links, design.pay), problem.network
    bought = counted(len(links), "link")
    if design.sites:
        bought += f" and {counted(len(design.sites), 'site')}"
    paths = counted(design.k, f"{design.disjoint}-disjoint path")
    say(f"{bought} for {paths} from {_roots(design, network)}")
    say(f"cost {number(design.cost)}, {_proof(design, problem)}", "bold")
    if design.changes:
        kept, added, dropped = (purchases(links, design.pay) for links in design.changes)
        more, less = (number(math.fsum(x.cost for x in links)) for links in (added, dropped))
        say(
            f"of the earlier plan it keeps {counted(len(kept), 'link')}, "
            f"adds {len(added):,} for {more}, and drops {len(dropped):,} that cost {less}"
        )
    if design.trees is not None:
        conflicts = (
            counted(len(design.conflicts), "conflict") if design.conflicts else "no conflict"
        )
        say(f"a red and a blue tree, with {conflicts}; `kdst-stream trees` lists them")
    costs: defaultdict[int, list[float]] = defaultdict(list)
    for link in links:
        costs[link.round].append(link.cost)
    if costs:
        say()
        rows = [(round_, len(costs[round_]), math.fsum(costs[round_])) for round_ in sorted(costs)]
        print_table(["round", "links", "cost"], rows)
    if problem.existing is not None:
        say()
        _print_new_and_built(links, problem)
    print_sites(design.sites, network)
    print_rounds(design.rounds)
    print_degraded(design.degraded, network)
    print_exposed(design.exposed, network)
    print_late(design.late, network)
    _print_conflicts(design.conflicts, network)
    if any(entry.paths == 0 for entry in design.degraded) and _is_one_way_by_default(network):
        say()
        say("Nothing said which way the links run. If they work both ways, give --undirected.")


def _is_one_way_by_default(network: Network) -> bool:
    return network.reading.direction in ("", "the default") and not network.undirected.any()


def purchases(links: Sequence[Link], pay: Pay) -> Sequence[Link]:
    """The links as people count them: one that is paid once stands once, with its price."""
    if pay == "each-way":
        return links
    priced: dict[str, Link] = {}
    for link in links:
        other = priced.setdefault(link.id, link)
        if (link.cost, -link.round) > (other.cost, -other.round):
            priced[link.id] = link
    return list(priced.values())


def _print_new_and_built(links: Sequence[Link], problem: Problem) -> None:
    """A link's km count once, even if it is paid for each way."""
    km = dict(zip(problem.network.link_ids, problem.km, strict=False))
    rows = []
    for kind, is_built in ("new", False), ("built already", True):
        alike = [link for link in links if link.existing == is_built]
        ids = {link.id for link in alike}
        length = [round(math.fsum(km[id] for id in ids), 3)] if km else []
        rows.append([kind, len(alike), *length, math.fsum(link.cost for link in alike)])
    print_table(["", "links", *["km"] * bool(km), "cost"], rows)


def print_sites(sites: Sequence[Site], network: Network | None = None) -> None:
    dearest = sorted(sites, key=attrgetter("cost"), reverse=True)
    print_first(["site", "cost"], [(named(network, x.id), x.cost) for x in dearest], _SHOWN)


def print_rounds(rounds: Sequence[RoundReport]) -> None:
    """What the `paper` or `rounding` method did in each round."""
    if rounds:
        say()
        header = ["round", "terminals short", "LP value", "cuts", "attempts", "cost before pruning"]
        print_table(header, [r._replace(lp_value=round(r.lp_value, 3)) for r in rounds])


def print_degraded(degraded: Sequence[Degraded], network: Network | None = None) -> None:
    rows = [(named(network, x.terminal), x.wanted, x.paths) for x in degraded]
    print_first(["degraded terminal", "wanted", "paths"], rows, _SHOWN)


def print_exposed(exposed: Sequence[Exposed], network: Network | None = None) -> None:
    rows = [(named(network, x.terminal), x.group, x.paths) for x in exposed]
    print_first(["exposed terminal", "worst group", "paths without it"], rows, _SHOWN)


def print_late(late: Sequence[Late], network: Network | None = None) -> None:
    latest = sorted(late, key=attrgetter("delay"), reverse=True)
    rows = [(named(network, x.terminal), x.delay) for x in latest]
    print_first(["late terminal", "worst delay"], rows, _SHOWN)


def _print_conflicts(conflicts: Sequence[Conflict], network: Network) -> None:
    rows = [
        (
            named(network, terminal),
            "; ".join(f"{failure.kind} {failure.id}" for failure in shared),
            "" if delay is None else number(delay),
        )
        for terminal, shared, delay in conflicts
    ]
    header = ["terminal in conflict", "red and blue share", "delay over the limit"]
    print_first(header, rows, _SHOWN)


def finish(design: Design, strict: bool) -> None:
    """End a command with what its user should know of the design."""
    if design.drained_in_use:
        drained = some([repr(part) for part in design.drained_in_use])
        warn(f"drained, but in use since terminals would have fewer paths without: {drained}")
    if design.has_budget and not strict:  # to leave some short is what a budget is for
        warn_of_shortfalls(
            False, degraded=0, late=len(design.late), conflicts=len(design.conflicts)
        )
    else:
        warn_of_design(design, strict)


def warn_of_design(design: Design, strict: bool) -> None:
    warn_of_shortfalls(
        strict,
        degraded=len(design.degraded),
        exposed=len(design.exposed),
        late=len(design.late),
        conflicts=len(design.conflicts),
    )


def warn_of_shortfalls(
    strict: bool, *, degraded: int, exposed: int = 0, late: int = 0, conflicts: int = 0
) -> None:
    """Warn of so many terminals that fall short, and under --strict exit with 3."""
    counts = {"degraded": degraded, "exposed": exposed, "late": late, "in conflict": conflicts}
    if found := [f"{counted(n, 'terminal')} {state}" for state, n in counts.items() if n]:
        warn(f"{', '.join(found)}; `kdst-stream explain TERMINAL` says why")
        if strict:
            raise typer.Exit(STRICT_EXIT)


def _roots(design: Design, network: Network) -> str:
    names = [named(network, root) for root in design.roots]
    return " or ".join(names) if len(names) < 3 else f"any of {some(names, _SHOWN)}"


def _proof(design: Design, problem: Problem) -> str:
    if design.value is not None:
        paths = f"{number(design.value)} {'weighted ' * bool(problem.terms.weight)}paths"
        line = f"of a budget of {number(problem.terms.budget or 0)}, for {paths}"
        if design.value_bound is None:
            return line
        if design.value < design.value_bound:
            return f"{line}; no design within it has more than {number(design.value_bound)}"
        return f"{line}: {'proven optimal' if design.status == 'optimal' else 'the most it buys'}"
    if design.lower_bound is None or design.gap is None:
        return "no lower bound yet"
    if design.status == "optimal":
        return "proven optimal"
    if not design.gap:
        return "the least possible, though another design might have fewer conflicts"
    return f"lower bound {number(design.lower_bound)}, gap {gap_text(design.gap)}"
