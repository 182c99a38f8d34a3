"""A live design as the map knows it: a value, and the value that follows from some updates.

The engine forgets a link that has failed, and never knew where anything is. So the map keeps its
own copy of the network, from the same edits. Whatever fails stays in that copy, with the time.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple, Self, TypeVar

from kdst_stream.adapters.report.live.draft import Draft, Failed
from kdst_stream.model.design import Design, Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.problem import Problem

Entry = TypeVar("Entry")

_TERMINAL = attrgetter("terminal")


class Step(NamedTuple):
    update: Update
    edits: Sequence[Edit]  # that it repaired
    time: float  # in seconds since 1970


@dataclass(frozen=True)
class Scene:
    problem: Problem  # with what has failed
    design: Design
    failed: Failed

    @classmethod
    def of(cls, problem: Problem, down: Collection[str] = ()) -> Self:
        """Before the first update. `down` may map each failed link to its two ends."""
        terms = problem.terms
        design = Design(terms.roots[0], terms.k, terms.disjoint, 0.0, None, (), (), pay=terms.pay)
        failed = Failed(dict.fromkeys(down), {})
        if isinstance(down, Mapping) and down:
            problem, failed = Draft.with_links_down(problem, failed, down)
        return cls(problem, design, failed)

    def after(self, steps: Sequence[Step]) -> "Scene":
        problem, failed = self.problem, self.failed
        if edits := [(edit, step.time) for step in steps for edit in step.edits]:
            draft = Draft(problem, failed, [edit for edit, _ in edits])
            for edit, time in edits:
                draft.make(edit, time)
            problem, failed = draft.finished()
        design = _updated(self.design, [step.update for step in steps]) if steps else self.design
        return Scene(problem, replace(design, k=problem.terms.k), failed)

    @property
    def working(self) -> Problem:
        """The problem, without the roots that are lost."""
        terms = self.problem.terms
        roots = tuple(root for root in terms.roots if root not in self.failed.nodes)
        return replace(self.problem, terms=replace(terms, roots=roots))


def _updated(design: Design, updates: Sequence[Update]) -> Design:
    link, site = attrgetter("key"), attrgetter("id")
    links = [(map(link, u.removed), [*u.added, *u.changed]) for u in updates]
    sites = [(map(site, u.sites_removed), u.sites_added) for u in updates]
    degraded = [(u.recovered, u.degraded) for u in updates]
    exposed = [(u.no_longer_exposed, u.exposed) for u in updates]
    late = [(u.no_longer_late, u.late) for u in updates]
    return replace(
        design,
        cost=updates[-1].cost,
        lower_bound=updates[-1].lower_bound,
        links=_patched(design.links, link, links),
        sites=_patched(design.sites, site, sites),
        degraded=_patched(design.degraded, _TERMINAL, degraded),
        exposed=_patched(design.exposed, _TERMINAL, exposed),
        late=_patched(design.late, _TERMINAL, late),
    )


def _patched(
    entries: Iterable[Entry],
    key: Callable[[Entry], Hashable],
    changes: Iterable[tuple[Iterable[Hashable], Iterable[Entry]]],
) -> list[Entry]:
    """Each change is the keys that go, and then the entries that are new or different."""
    latest: dict[Hashable, Entry | None] = {}
    for gone, new in changes:
        latest.update(dict.fromkeys(gone))
        latest.update((key(entry), entry) for entry in new)
    kept = [entry for entry in entries if key(entry) not in latest]
    return kept + [entry for entry in latest.values() if entry is not None]
