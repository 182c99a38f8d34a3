"""The planner's questions that are not about one design: `audit`, and `compare`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, Unpack

from kdst_stream.adapters.export.saved import read_saved
from kdst_stream.analysis.answers import Audit, Comparison
from kdst_stream.analysis.comparison import Contender
from kdst_stream.analysis.comparison import compare as side_by_side
from kdst_stream.api.asking import Questions
from kdst_stream.api.keywords import (
    FIGURES,
    READING,
    TERMS,
    Keywords,
    asked_terms,
    sorted_into,
    takes,
)
from kdst_stream.api.publishing import Output
from kdst_stream.api.reading import AnyNetwork, advising_on, with_cost
from kdst_stream.api.subjects import Saved, Subject, Unsolved, plan_of
from kdst_stream.api.typed import AuditKeywords, CompareKeywords
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError

Plan: TypeAlias = Design | str | os.PathLike[str]


@takes(TERMS, READING, FIGURES)
def audit(
    network: AnyNetwork,
    root: object = None,
    *,
    plan: Plan | None = None,
    output: Output | None = None,
    cost: str | None = None,
    **keywords: Unpack[AuditKeywords],
) -> Audit:
    """How the built links serve each terminal today, or all links if none is marked as built.

    Args:
        plan: A design or the path of one. It brings its terms, and each terminal gets an `after`.
        output: Also write it as a table or a map, by the suffix of this path.

    >>> import networkx as nx
    >>> line = nx.Graph()
    >>> nx.add_path(line, "rab", km=50)
    >>> [(x.terminal, x.paths, x.weak_km) for x in audit(line, "r", terminals="*").terminals]
    [('b', 1, 100.0), ('a', 1, 50.0)]
    """
    terms, reading, figures = sorted_into(keywords, TERMS, READING, FIGURES)
    given: dict[str, Any] = {
        "asked": asked_terms(root, **terms),
        "source": network,
        "reading": with_cost(network, reading, cost),
        "columns": [figures[name] for name in ("availability", "length") if name in figures],
    }
    with advising_on(network):
        subject = Unsolved(**given) if plan is None else Saved(given=plan_of(plan), **given)
        return Questions(subject).audit(output, **figures)


@takes(READING, FIGURES)
def compare(
    plans: Mapping[str, Plan] | Iterable[Plan],
    network: "AnyNetwork | None" = None,
    **keywords: Unpack[CompareKeywords],
) -> Comparison:
    """Plans side by side. With their network they are judged as they stand, and have a downtime.

    Args:
        plans: Designs or the paths of saved ones. A mapping gives each its name.
    """
    reading, figures = sorted_into(keywords, READING, FIGURES)
    if not isinstance(plans, Mapping):
        listed = list(map(plan_of, [plans] if isinstance(plans, str) else plans))
        plans = {str(x) if isinstance(x, Path) else f"plan {n}": x for n, x in enumerate(listed, 1)}
    given = {name: plan_of(plan) for name, plan in plans.items()}
    if network is None:
        return compared(list(given.items()), figures)
    reading = dict(with_cost(network, reading, None))
    with advising_on(network):
        subjects = [(n, Saved(given=x, source=network, reading=reading)) for n, x in given.items()]
        return compared(subjects, figures)


def compared(plans: Sequence[tuple[str, Subject | Path | Design]], figures: Keywords) -> Comparison:
    if len(plans) < 2:
        raise InputError("it takes two plans to compare")
    if figures and not all(isinstance(plan, Subject) for _, plan in plans):
        raise InputError("downtime is worked out on the plans' network, which must be given")
    return side_by_side([_contender(name, plan, figures) for name, plan in plans])


def _contender(name: str, plan: Subject | Path | Design, figures: Keywords) -> Contender:
    if isinstance(plan, Subject):
        found = Questions(plan)._standings(figures)
        problem, design = plan.with_figures(), plan.design
        wanted = {t: int(problem.wanted[problem.network.node_index[t]]) for t in found}
        short = {t: x.paths - x.exposed for t, x in found.items()}
        km = dict(zip(problem.network.link_ids, problem.km, strict=False))
        minutes = {t: x.minutes_a_year for t, x in found.items() if x.minutes_a_year is not None}
        return Contender(name, design, wanted, short, km, None, minutes)
    if isinstance(plan, Design):
        raise InputError(f"{name} does not record its terminals; give the network, or save it")
    saved = read_saved(plan)
    if saved.terms.terminals is None:
        raise InputError(f"{name} does not record its terminals; give its network")
    wanted = {terminal: k or saved.terms.k for terminal, k in saved.terms.terminals.items()}
    return Contender(
        name, saved.design, wanted, saved.design.counted_short(), None, saved.new_km, None
    )
