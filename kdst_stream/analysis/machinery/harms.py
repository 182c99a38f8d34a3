"""What each single failure does to the terminals; and how that is counted for fixed paths."""

from collections import Counter
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.analysis.answers import DelayRisk, GroupRisk
from kdst_stream.analysis.machinery.failures import Failures
from kdst_stream.analysis.machinery.fixed import FixedPaths
from kdst_stream.analysis.machinery.timing import Timing
from kdst_stream.analysis.machinery.wiring import Wiring
from kdst_stream.model.design import Exposed
from kdst_stream.model.types import Ints


class Harms(NamedTuple):
    by_link: Ints  # [link, :]: the terminals that lose a path, and those that lose all
    by_node: Ints
    groups: list[GroupRisk]
    exposed: list[Exposed]
    delays: list[DelayRisk]

    @classmethod
    def none(cls, wiring: Wiring) -> Self:
        by_link, by_node = (np.zeros((len(x), 2), np.int32) for x in (wiring.link, wiring.wanted))
        return cls(by_link, by_node, [], [], [])


def fixed_harms(fixed: FixedPaths) -> Harms:
    """A terminal that wants or has only one path loses it when both fixed paths are broken."""
    wiring = fixed.wiring
    found, failures, timing = Harms.none(wiring), Failures(wiring), Timing(wiring)
    due, losing, cut_off = wiring.path_counts(), Counter[str](), Counter[str]()
    for terminal in np.flatnonzero(due).tolist():
        if not (paths := sorted(fixed.whole(terminal), key=timing.of)):
            continue
        name, has_two = wiring.problem.network.nodes[terminal], min(due[terminal], len(paths)) > 1
        for counts, owner in (found.by_link, wiring.link), (found.by_node, wiring.source):
            one, other = (set(owner[path].tolist()) for path in (paths[0], paths[-1]))
            counts[list(one | other if has_two else one & other), 0] += 1
            counts[list(one & other), 1] += 1
        one, other = (
            {g for arc in path for g in failures.groups[arc]} for path in (paths[0], paths[-1])
        )
        losing.update(one | other if has_two else one & other)
        cut_off.update(one & other)
        if has_two and one & other:
            found.exposed.append(Exposed(name, min(one & other), 0))
        if (
            timing.is_asked
            and (
                risk := _delay_risk(failures, timing, name, paths, wiring.wanted[terminal] > 1)
            ).delay
        ):
            found.delays.append(risk)
    for group, terminals in losing.items():
        found.groups.append(GroupRisk(group, failures.link_count(group), terminals, cut_off[group]))
    return found


def _delay_risk(
    failures: Failures, timing: Timing, name: str, paths: list[list[int]], outlasts: bool
) -> DelayRisk:
    """The slower path counts if a failure breaks only the quicker one, which comes first."""
    least, most = timing.of(paths[0]), timing.of(paths[-1])
    quick, slow = failures.along(paths[0]), failures.along(paths[-1])
    failure = next((x for x in quick if x not in slow), None) if outlasts and least < most else None
    delay = least if failure is None else most
    return DelayRisk(name, delay, failure, delay > timing.limit)
