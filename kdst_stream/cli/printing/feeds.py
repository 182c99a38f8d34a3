"""Feeds and the load of the links, for people."""

from collections.abc import Sequence

from kdst_stream.api.feeds import Served
from kdst_stream.cli.printing.console import (
    counted,
    gap_text,
    named,
    number,
    print_first,
    say,
    warn,
)
from kdst_stream.model.design import SHORTFALLS
from kdst_stream.model.feeds import Applied, FeedChange, Load, Loads
from kdst_stream.model.words import some

_SHOWN = 10
_ROWS = 30  # of `load`


def print_applied(found: Served, is_stored: bool, dry_run: bool) -> None:
    applied = found.applied
    line = f"{counted(len(applied.feeds), 'feed')}, cost {number(applied.cost)}"
    if applied.lower_bound is not None and applied.gap is not None:
        proof = f"lower bound {number(round(applied.lower_bound, 2))}, gap {gap_text(applied.gap)}"
        line += f", {proof if applied.gap else 'proven optimal'}"
    say(line, "bold")
    if is_stored:
        _print_changes(applied.changes, dry_run)
    _print_rows(applied.load, 5)
    short = [(name, x) for name, design in applied.feeds.items() for x in design.degraded]
    rows = [
        (
            name,
            named(found.problems[name].network, entry.terminal),
            entry.wanted,
            entry.paths,
            some(list(map(_filled, found.blocking(name, entry.terminal))), 3)
            if at < _SHOWN
            else "",
        )
        for at, (name, entry) in enumerate(short)
    ]
    print_first(["feed", "degraded terminal", "wanted", "paths", "full links"], rows, _SHOWN)


def _filled(row: Load) -> str:
    return f"{row.id} ({some(list(row.feeds), 3) or f'only {number(row.capacity)}'})"


def _print_changes(changes: Sequence[FeedChange], dry_run: bool) -> None:
    if not changes:
        say("nothing to change")
        return
    say(f"{counted(len(changes), 'feed')} {'would change' if dry_run else 'changed'}")
    rows = [
        (x.feed, x.action, ", ".join(x.terms), x.added, x.removed, some(list(x.losing), 5))
        for x in sorted(changes, key=lambda change: not change.losing)
    ]
    print_first(["feed", "action", "terms", "links on", "off", "losing a path"], rows, _ROWS)


def warn_of_feeds(applied: Applied) -> bool:
    """Returns whether any terminal falls short."""
    counts = {kind: sum(x.total(kind) for x in applied.feeds.values()) for kind in SHORTFALLS}
    if found := [f"{counted(n, 'terminal')} {kind.words}" for kind, n in counts.items() if n]:
        warn(", ".join(found))
    return bool(found)


def print_load(answer: Loads) -> None:
    if not answer.load:
        say("no link carries a feed; `apply` stores some")
        return
    over = sum(row.is_over for row in answer.load)
    carrying = counted(sum(row.load > 0 for row in answer.load), "direction")
    say(f"{carrying} in use; {over:,} over capacity", "red" if over else "bold")
    _print_rows(answer.load, _ROWS)
    rows = [(f"{x.failure.kind} {x.failure.id}", x.feed, x.paths) for x in answer.squeezed]
    print_first(["after the failure of", "feed", "paths without room"], rows, _SHOWN)
    if answer.is_tried and not rows:
        say()
        say("Every single failure leaves room for its repair.")


def print_full(rows: Sequence[Load]) -> None:
    say()
    say("These links would give it another path, and are full:", "bold")
    _print_rows(rows, _ROWS)


def _print_rows(load: Sequence[Load], shown: int) -> None:
    header = ["link", "from", "to", "load", "capacity"]
    rows: list[list[object]] = [[*row.key, row.load, row.capacity] for row in load]
    if load and load[0].is_tried:
        header += "worst", "after"
        for cells, row in zip(rows, load, strict=True):
            cells += row.worst, " ".join(row.worst_after or ())
    for cells, row in zip(rows, load, strict=True):
        cells.append(some(list(row.feeds), 4))
    print_first([*header, "feeds"], rows, shown)
