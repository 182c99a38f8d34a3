"""The answer to `what-if`, for people to read: first the harm, and then the repair."""

from collections.abc import Sequence

from kdst_stream.analysis.answers import Outcome
from kdst_stream.cli.printing.answers import SHOWN, ends, listed
from kdst_stream.cli.printing.console import counted, named, number, print_first, say
from kdst_stream.cli.printing.design import purchases
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import Move
from kdst_stream.model.words import some


def print_outcome(answer: Outcome, network: Network, terms: Terms) -> None:
    repair, cut_off = answer.repair, sum(not loss.after for loss in answer.losses)
    hit = counted(len(answer.losses), "terminal")
    say(f"{hit} would lose a path, and {cut_off:,} would be cut off", "bold")
    losses = [(named(network, x.terminal), x.before, x.after, x.repaired) for x in answer.losses]
    print_first(["terminal", "paths before", "after", "repaired"], losses, SHOWN)
    if answer.slowdowns:
        _print_slowdowns(answer, network)
    links, sites = purchases(answer.links_bought, terms.pay), answer.sites_opened
    built, links = [x for x in links if x.existing], [x for x in links if not x.existing]
    bought = counted(len(links), "link") + f" and {counted(len(sites), 'site')}" * bool(sites)
    say()
    say(f"The repair buys {bought} for {number(answer.price)}", "bold")
    rows = [(*ends(network, link), link.cost, link.round) for link in links]
    print_first(["link", "from", "to", "cost", "round"], rows, SHOWN)
    print_first(["site", "cost"], [(named(network, x.id), x.cost) for x in sites], SHOWN)
    if built:
        say()
        say(f"It also uses the built {listed('link', list(dict.fromkeys(x.id for x in built)))}.")
    if repair.steps:
        _print_steps(repair.steps, network)
    if repair.drained_in_use:
        _print_drained(answer, network)
    say()
    say(f"The design's cost goes from {number(answer.cost_before)} to {number(repair.cost)}.")
    _say_count(repair.degraded_count, "degraded", repair.recovered)
    if terms.risk_groups:
        _say_count(repair.exposed_count, "exposed", repair.no_longer_exposed)
    if terms.max_delay is not None:
        _say_count(repair.late_count, "late", repair.no_longer_late)
    if terms.trees:
        _say_count(repair.conflict_count, "in conflict", repair.no_longer_conflicted)


def _print_steps(steps: Sequence[Sequence[Move]], network: Network) -> None:
    say()
    say(f"The trees change in {counted(len(steps), 'step')}", "bold")
    rows = [
        (
            n,
            named(network, move.node),
            move.colour,
            move.link,
            move.source and named(network, move.source),
        )
        for n, step in enumerate(steps, 1)
        for move in step
    ]
    print_first(["step", "node", "colour", "link", "from"], rows, SHOWN)


def _print_drained(answer: Outcome, network: Network) -> None:
    say()
    say(
        f"The design would still use, though drained: {some(answer.repair.drained_in_use, SHOWN)}",
        "bold",
    )
    rows = [(named(network, x.terminal), x.paths, x.without) for x in answer.on_drained]
    print_first(["terminal", "paths", "without what is drained"], rows, SHOWN)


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
