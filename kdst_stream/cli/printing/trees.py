"""Each node's two upstream links, as a table or as CSV, and where the trees fall short."""

import csv
from collections.abc import Callable, Iterator
from functools import partial

from kdst_stream.analysis.answers import Conflict, Trees
from kdst_stream.api.publishing import STDOUT, Destination, guard_formula
from kdst_stream.cli.printing.answers import SHOWN
from kdst_stream.cli.printing.console import (
    CONSOLE,
    counted,
    named,
    number,
    print_first,
    print_table,
    say,
    warn,
)
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network


def print_trees(answer: Trees, network: Network) -> None:
    rows = list(_rows(answer, partial(named, network)))
    both = len(answer.red) == len(answer.blue) == len(rows)
    kind = "A red and a blue upstream link" if both else "The red and blue upstream links"
    say(f"{kind} for each of {counted(len(rows), 'node')}", "bold")
    if rows:
        say()
        print_table(["node", "red link", "from", "blue link", "from"], rows)
    skews = [
        (named(network, skew.terminal), skew.red_delay, skew.blue_delay, skew.difference)
        for skew in sorted(answer.delays, key=lambda skew: -skew.difference)
    ]
    print_first(["terminal", "red delay", "blue delay", "difference to buffer"], skews, SHOWN)
    unprotected = [[named(network, terminal)] for terminal in answer.unprotected]
    print_first(["terminal without two disjoint paths in the design"], unprotected, SHOWN)
    sharing = [
        (named(network, conflict.terminal), "; ".join(conflict.shared_groups + _others(conflict)))
        for conflict in answer.conflicts
        if conflict.shared_groups or conflict.shared
    ]
    what = "what" if any(map(_others, answer.conflicts)) else "groups that"
    print_first(["terminal", f"{what} red and blue share"], sharing, SHOWN)
    slow = [
        (named(network, x.terminal), x.red_delay, x.blue_delay, " and ".join(x.over_limit))
        for x in answer.conflicts
        if x.over_limit
    ]
    print_first(["terminal", "red delay", "blue delay", "over the limit"], slow, SHOWN)


def write_trees(answer: Trees) -> None:
    """Names are quoted, so that one stays whole in a spreadsheet that splits at semicolons."""
    with Destination(STDOUT).open(CONSOLE) as file:
        file.write("node,red_link,red_upstream,blue_link,blue_upstream\n")
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows(map(guard_formula, row) for row in _rows(answer, str))


def warn_of_trees(answer: Trees) -> None:
    """Whatever the format, say where the two trees are not all that one might take them for."""
    if count := len(answer.unprotected):
        warn(f"the design has no two disjoint paths for {counted(count, 'terminal')}")
    if count := sum(bool(conflict.shared_groups) for conflict in answer.conflicts):
        warn(f"red and blue share a group for {counted(count, 'terminal')}")
    if count := sum(bool(_others(conflict)) for conflict in answer.conflicts):
        warn(f"red and blue share a link or a node for {counted(count, 'terminal')}")
    count = sum(bool(conflict.over_limit) for conflict in answer.conflicts)
    if count and answer.max_delay is not None:
        limit = number(answer.max_delay)
        warn(f"red or blue is over the delay limit of {limit} for {counted(count, 'terminal')}")


def _rows(answer: Trees, name: Callable[[str], str]) -> Iterator[tuple[str, ...]]:
    """A node, and the link and the node that feed it in each colour; blank where none does."""

    def upstream(link: Link | None) -> tuple[str, str]:
        return (link.id, name(link.source)) if link else ("", "")

    red, blue = ({link.target: link for link in tree} for tree in (answer.red, answer.blue))
    for node in red | blue:
        yield name(node), *upstream(red.get(node)), *upstream(blue.get(node))


def _others(conflict: Conflict) -> list[str]:
    """What its paths share, beside groups."""
    return [
        f"{failure.kind} {failure.id}" for failure in conflict.shared if failure.kind != "group"
    ]
