"""The answers to questions, for people to read. A node goes by its label, with its id after it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kdst_stream.cli.printing.console import counted, number, print_table, say
from kdst_stream.model.design import Link
from kdst_stream.model.network import Network

if TYPE_CHECKING:
    from kdst_stream.questions.explain import Bottleneck
    from kdst_stream.questions.paths import Paths
    from kdst_stream.questions.risks import Risks
    from kdst_stream.questions.what_if import Outcome

_SHOWN = 15  # rows of a table that may be very long


def print_paths(answer: "Paths", network: Network) -> None:
    _headline(network, answer.terminal, len(answer.paths), answer.wanted)
    if answer.paths:
        say()
        rows = [
            (n, *_link_row(network, link))
            for n, path in enumerate(answer.paths, 1)
            for link in path
        ]
        print_table(["path", "link", "from", "to", "cost", "round"], rows)


def print_bottleneck(answer: "Bottleneck", network: Network) -> None:
    _headline(network, answer.terminal, answer.paths, answer.wanted)
    if answer.paths == answer.wanted:
        say("It is not degraded.")
        return
    if answer.paths:
        say("Every path from the root crosses this bottleneck:")
    else:
        say("Nothing leads to it from the root.")
    if answer.links:
        say()
        rows = [
            (link.id, _name(network, link.source), _name(network, link.target), link.cost)
            for link in answer.links
        ]
        print_table(["link", "from", "to", "cost"], rows)
    if answer.relays:
        say()
        print_table(["relay"], [[_name(network, relay)] for relay in answer.relays])
    behind = [_name(network, node) for node in answer.behind[:_SHOWN]]
    if len(answer.behind) > _SHOWN:
        behind.append(f"{len(answer.behind) - _SHOWN:,} more")
    say()
    say(f"Another path needs a new link into: {', '.join(behind)}")


def print_risks(answer: "Risks", network: Network) -> None:
    say(
        f"What one failure does to the {counted(answer.terminals, 'terminal')}, until repaired",
        "bold",
    )
    harm = ["lose a path", "cut off"]
    if answer.links:
        say()
        rows = [
            (risk.id, _name(network, risk.source), _name(network, risk.target), *risk[3:])
            for risk in answer.links
        ]
        print_table(["link", "from", "to", *harm], rows)
    if answer.relays:
        say()
        print_table(["relay", *harm], [(_name(network, r.id), *r[1:]) for r in answer.relays])


def print_outcome(answer: "Outcome", network: Network) -> None:
    repair, cut_off = answer.repair, sum(not loss.after for loss in answer.losses)
    hit = counted(len(answer.losses), "terminal")
    say(f"{hit} would lose a path, and {cut_off:,} would be cut off", "bold")
    losses = [(_name(network, loss.terminal), *loss[1:]) for loss in answer.losses]
    _print_first(["terminal", "paths before", "after", "repaired"], losses)
    say()
    say(f"The repair buys {counted(len(repair.added), 'link')} for {number(answer.price)}", "bold")
    bought = [_link_row(network, link) for link in repair.added]
    _print_first(["link", "from", "to", "cost", "round"], bought)
    say()
    say(f"The design's cost goes from {number(answer.cost_before)} to {number(repair.cost)}.")
    recovered = f"; {len(repair.recovered):,} would recover" if repair.recovered else ""
    say(f"{counted(repair.degraded_count, 'terminal')} would be degraded{recovered}.")


def _headline(network: Network, terminal: str, paths: int, wanted: int) -> None:
    say(f"{_name(network, terminal)} has {paths} of {counted(wanted, 'path')}", "bold")


def _print_first(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        say()
        print_table(header, rows[:_SHOWN])
    if len(rows) > _SHOWN:
        say(f"and {len(rows) - _SHOWN:,} more; --json lists all")


def _link_row(network: Network, link: Link) -> tuple[object, ...]:
    return link.id, _name(network, link.source), _name(network, link.target), link.cost, link.round


def _name(network: Network, node: str) -> str:
    if network.labels is None or node not in network.node_index:
        return node
    label = network.labels[network.node_index[node]]
    return f"{label} ({node})" if label and label != node else node
