"""A design in a few lines for people, and the warnings that go with it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import typer

from kdst_stream.cli.printing.console import counted, number, print_table, say, warn
from kdst_stream.model.design import Degraded, Design, RoundReport

STRICT_EXIT = 3
_SHOWN = 10  # degraded terminals


def print_design(design: Design) -> None:
    paths = counted(design.k, f"{design.disjoint}-disjoint path")
    say(f"{counted(len(design.links), 'link')} for {paths} from {design.root}")
    say(f"cost {number(design.cost)}, {_proof(design)}", "bold")
    costs: defaultdict[int, list[float]] = defaultdict(list)
    for link in design.links:
        costs[link.round].append(link.cost)
    if costs:
        say()
        rows = [(round_, len(costs[round_]), math.fsum(costs[round_])) for round_ in sorted(costs)]
        print_table(["round", "links", "cost"], rows)
    print_rounds(design.rounds)
    print_degraded(design.degraded)


def print_rounds(rounds: Sequence[RoundReport]) -> None:
    """What the `paper` or `rounding` method did in each round."""
    if rounds:
        say()
        header = ["round", "terminals short", "LP value", "cuts", "attempts", "cost before pruning"]
        print_table(header, [r._replace(lp_value=round(r.lp_value, 3)) for r in rounds])


def print_degraded(degraded: Sequence[Degraded]) -> None:
    if degraded:
        say()
        print_table(["degraded terminal", "wanted", "paths"], degraded[:_SHOWN])
    if len(degraded) > _SHOWN:
        say(f"and {len(degraded) - _SHOWN:,} more; --json lists all")


def finish(degraded_count: int, strict: bool) -> None:
    """Warn of degraded terminals, and under --strict exit with 3."""
    if degraded_count:
        warn(f"{counted(degraded_count, 'terminal')} degraded; see `kdst-stream explain`")
        if strict:
            raise typer.Exit(STRICT_EXIT)


def _proof(design: Design) -> str:
    if design.lower_bound is None or design.gap is None:
        return "no lower bound yet"
    if design.status == "optimal":
        return "proven optimal"
    return f"lower bound {number(design.lower_bound)}, gap {design.gap:.2%}"
