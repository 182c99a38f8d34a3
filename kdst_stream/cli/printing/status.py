"""How stored designs stand, for people. All is told from the facts of `status --json`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from kdst_stream.api.keywords import TERMS
from kdst_stream.api.stored import Status, ignored_terms
from kdst_stream.cli.flags import as_flag
from kdst_stream.cli.printing.console import counted, gap_text, named, number, print_table, say
from kdst_stream.cli.printing.design import print_exposed, print_late
from kdst_stream.model.design import Exposed, Late
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import some

_FIRST_LINE = "roots", "k", "terminals", "disjoint"  # the terms that are not told as flags
_SHOWN = 10


def print_status(facts: Status, nodes: Network | None) -> None:
    say(f"design {facts['name']}, revision {facts['revision']}: {_state(facts)}", "bold")
    if isinstance(facts["cost"], int | float) and facts["terms"]:
        paths = counted(facts["k"] or 0, f"{facts['disjoint']}-disjoint path")
        roots = " or ".join(named(nodes, root) for root in facts["roots"])
        proof = "" if facts["gap"] is None else f", gap {gap_text(facts['gap'])}"
        say(f"{paths} from {roots}, cost {number(facts['cost'])}{proof}")
        if rate := facts["terms"]["rate"]:
            say(f"a feed of rate {number(rate)} and priority {facts['terms']['priority']}")
        if flags := list(_flags(facts["terms"])):
            say(f"under {' '.join(flags)}")
    if sites := facts["sites"]:
        rent = math.fsum(site["cost"] for site in sites)
        say(f"{counted(len(sites), 'site')}, at {number(rent)} in all")
    if facts["current"]:
        say("current: it was made for the topology as it is now", "green")
    for trouble in _troubles(facts):
        say(trouble, "yellow")
    say(f"held by {facts['holder']}, epoch {facts['epoch']}" if facts["holder"] else "no watcher")
    if others := [name for name in facts["designs"] if name != facts["name"]]:
        say(f"other designs: {', '.join(others)}")
    print_exposed([Exposed(**entry) for entry in facts["exposed"]], nodes)
    print_late([Late(**entry) for entry in facts["late"]], nodes)


def print_statuses(designs: Sequence[Status]) -> None:
    if not designs:
        say("no design is stored; `solve` or `watch` makes one")
        return
    counts = {"degraded": "degraded_count", "exposed": "exposed_count", "late": "late_count"}
    rows = [
        (x["name"], x["revision"], _state(x), x["cost"], *map(x.get, counts.values()), x["holder"])
        for x in designs
    ]
    print_table(["design", "revision", "status", "cost", *counts, "held by"], rows)
    for facts in designs:
        for trouble in _troubles(facts):
            say(f"{facts['name']}: {trouble}", "yellow")


def _state(facts: Status) -> str:
    return str(facts["status"]) if facts["current"] or facts["status"] == "writing" else "stale"


def _troubles(facts: Status) -> Iterator[str]:
    if why_not := facts["why_not_current"]:
        yield f"not current: {why_not}"
    if facts["installed"] is False:
        revision, step = facts["acked"] or (0, 0)
        done = f"step {step} of revision {revision}" if revision else "nothing"
        yield f"stored, but not installed: the routers have confirmed {done}"
    if links := [row["id"] for row in facts["overloaded"]]:
        yield f"{counted(len(links), 'link')} over capacity: {some(links, _SHOWN)}"
    if roots := facts["lost_roots"]:
        yield f"{counted(len(roots), 'root')} lost: {some(roots, _SHOWN)}"
    if links := facts["links_left_out"]:
        yield f"{counted(links, 'link')} left out as unreadable; see `kdst-stream check`"
    for text in facts["ambiguous"]:
        yield f"ambiguous, and read the safe way: {text}"
    if flags := facts["ignored_terms"]:
        yield ignored_terms(flags)
    if parts := facts["drained_in_use"]:
        yield f"{counted(len(parts), 'drained part')} in use: {some(parts, _SHOWN)}"
    if terminals := [conflict["terminal"] for conflict in facts.get("conflicts", ())]:
        yield f"{counted(len(terminals), 'terminal')} in conflict: {some(terminals, _SHOWN)}"


def _flags(terms: Mapping[str, Any]) -> Iterator[str]:
    for name, value in Terms.of(**terms).in_force.items():
        if name not in _FIRST_LINE and name in {term.name for term in TERMS}:
            yield as_flag(name, value)
