"""The planner's two answers as the page takes them: phases, and downtime.

Nodes and links are named by their positions, as in `data`.
"""

from typing import Any

from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.phases.answer import Phases
from kdst_stream.analysis.standing import with_built
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem

_MOST_CULPRITS = 200  # of each kind


def page_phases(problem: Problem, design: Design, phases: Phases) -> dict[str, Any]:
    """Step 0 is what stands at the start. A link beyond the budget has no step."""
    index, of_link = problem.network.node_index, phases.by_link()
    links, of_id = with_built(problem, design).links, {key[0]: n for key, n in of_link.items()}
    steps = [(0.0, phases.served_at_start, phases.at_start)]
    steps += [(step.spent, step.served, step.gains) for step in phases.steps]
    at_last = {terminal: paths for _, _, gains in steps for terminal, paths in gains}
    at_last |= {entry.terminal: entry.in_design for entry in phases.unserved}
    return {
        "weighted": phases.served_in_design != sum(at_last.values()),
        "spent": [spent for spent, _, _ in steps],
        "served": [served for _, served, _ in steps],
        "gains": [[(index[terminal], paths) for terminal, paths in gains] for _, _, gains in steps],
        "ofLink": [0 if x.existing else of_link.get(x.key, of_id.get(x.id)) for x in links],
        "sites": [[], *([index[site.id] for site in step.sites] for step in phases.steps)],
        "budget": phases.budget,
        "inDesign": phases.served_in_design,
        "unserved": len(phases.unserved),
    }


def page_downtime(problem: Problem, found: Availability) -> dict[str, Any]:
    """In minutes a year, the worst first."""
    index = problem.network.node_index
    kinds = {"link": found.links, "node": found.nodes, "group": found.groups}
    culprits = [
        {"kind": kind, "id": part.id, "minutes": part.minutes_a_year}
        for kind, parts in kinds.items()
        for part in parts[:_MOST_CULPRITS]
    ]
    return {
        "terminals": [index[entry.terminal] for entry in found.terminals],
        "minutes": [entry.minutes_a_year for entry in found.terminals],
        "low": [entry.low for entry in found.terminals],
        "high": [entry.high for entry in found.terminals],
        "culprits": sorted(culprits, key=lambda part: part["minutes"], reverse=True),
        "assumptions": found.assumptions,
    }
