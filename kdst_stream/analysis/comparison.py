"""Plans side by side: what each costs, whom it protects, and what they have in common."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kdst_stream.analysis.answers import ComparedPlan, Comparison, Overlap
from kdst_stream.model.design import Design


class Contender(NamedTuple):
    name: str
    design: Design
    wanted: Mapping[str, int]  # by terminal
    short: Mapping[str, int]  # the paths that count, of those terminals that lack any
    km: Mapping[str, float] | None  # by link, where the network tells
    new_km: float | None  # as the plan itself says
    minutes: Mapping[str, float] | None  # of downtime a year, by terminal


def compare(plans: Sequence[Contender]) -> Comparison:
    prices = [_new_links(plan.design) for plan in plans]
    protected = [
        {t for t, wanted in plan.wanted.items() if plan.short.get(t, wanted) >= max(wanted, 2)}
        for plan in plans
    ]
    in_all = set.intersection(*map(set, prices))
    by_all = set.intersection(*protected)
    rows = []
    for plan, price, safe in zip(plans, prices, protected, strict=True):
        cut_off = {terminal for terminal, paths in plan.short.items() if not paths}
        minutes = [x for t, x in (plan.minutes or {}).items() if t not in cut_off]
        rows.append(
            ComparedPlan(
                name=plan.name,
                cost=plan.design.cost,
                new_links=len(price),
                new_km=_km(plan, list(price)) if plan.km else plan.new_km,
                terminals=len(plan.wanted),
                protected=len(safe),
                cut_off=len(cut_off),
                minutes_a_year=math.fsum(minutes) / len(minutes) if minutes else None,
                worst_minutes_a_year=max(minutes, default=None),
                protects_beyond_all=sorted(safe - by_all),
            )
        )
    overlaps = [
        Overlap(
            [one.name, other.name], len(both), math.fsum(own[id] for id in both), _km(one, both)
        )
        for place, (one, own) in enumerate(zip(plans, prices, strict=True))
        for other, others in zip(plans[place + 1 :], prices[place + 1 :], strict=True)
        for both in [[id for id in own if id in others]]
    ]
    return Comparison(rows, [id for id in prices[0] if id in in_all], overlaps)


def _new_links(design: Design) -> dict[str, float]:
    """Those that are to be built, each with what the design pays for it."""
    price: dict[str, float] = {}
    for link in design.links:
        if not link.existing:
            price[link.id] = price.get(link.id, 0.0) + link.cost
    return price


def _km(plan: Contender, ids: Sequence[str]) -> float | None:
    return round(math.fsum(plan.km[id] for id in ids), 3) if plan.km else None
