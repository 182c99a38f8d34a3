"""Each node's two upstream links, as a table or as CSV, and where the trees fall short."""

import csv
import io
import sys

from kdst_stream.adapters.files.text.escapes import guard_formula
from kdst_stream.cli.printing.answers import SHOWN
from kdst_stream.cli.printing.console import (
    counted,
    named,
    number,
    print_first,
    print_table,
    say,
    warn,
)
from kdst_stream.model.network import Network
from kdst_stream.questions.answers import Trees


def print_trees(answer: Trees, network: Network) -> None:
    say(f"A red and a blue upstream link for each of {counted(len(answer.red), 'node')}", "bold")
    if answer.red:
        say()
        print_table(
            ["node", "red link", "from", "blue link", "from"],
            (
                (
                    named(network, red.target),
                    red.id,
                    named(network, red.source),
                    blue.id,
                    named(network, blue.source),
                )
                for red, blue in zip(answer.red, answer.blue, strict=True)
            ),
        )
    unprotected = [[named(network, terminal)] for terminal in answer.unprotected]
    print_first(["terminal without two disjoint paths in the design"], unprotected, SHOWN)
    sharing = [
        (named(network, conflict.terminal), "; ".join(conflict.shared_groups))
        for conflict in answer.conflicts
        if conflict.shared_groups
    ]
    print_first(["terminal", "groups that red and blue share"], sharing, SHOWN)
    slow = [
        (named(network, x.terminal), x.red_delay, x.blue_delay, " and ".join(x.over_limit))
        for x in answer.conflicts
        if x.over_limit
    ]
    print_first(["terminal", "red delay", "blue delay", "over the limit"], slow, SHOWN)


def write_trees(answer: Trees) -> None:
    """Names are quoted, so that one stays whole in a spreadsheet that splits at semicolons."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write("node,red_link,red_upstream,blue_link,blue_upstream\n")
    csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(
        map(guard_formula, (red.target, red.id, red.source, blue.id, blue.source))
        for red, blue in zip(answer.red, answer.blue, strict=True)
    )
    sys.stdout.flush()


def warn_of_trees(answer: Trees) -> None:
    """Whatever the format, say where the two trees are not all that one might take them for."""
    if count := len(answer.unprotected):
        warn(f"the design has no two disjoint paths for {counted(count, 'terminal')}")
    if count := sum(bool(conflict.shared_groups) for conflict in answer.conflicts):
        warn(f"red and blue share a group for {counted(count, 'terminal')}")
    count = sum(bool(conflict.over_limit) for conflict in answer.conflicts)
    if count and answer.max_delay is not None:
        limit = number(answer.max_delay)
        warn(f"red or blue is over the delay limit of {limit} for {counted(count, 'terminal')}")
