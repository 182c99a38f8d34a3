"""The links that were down when the network was read. Edits may bring them back.

A reader leaves them out of the network, so that no solve pays for them. But a watcher will be told
that one is up again, and must know it by then. So it adds them as any edit would, and takes them
down at once.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from kdst_stream.model.columns import named_column
from kdst_stream.model.edits import AddLink, Edit, SetLinkState
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem, groups_in


def dormant_links(problem: Problem) -> list[Edit]:
    """Edits that add them as they are; none if they cannot be read, or their ids are taken."""
    if not (down := problem.network.down) or not (left_out := down.left_out):
        return []
    if not set(left_out.link_ids).isdisjoint(problem.network.link_ids):
        return []
    try:
        edits: list[Edit] = [*_additions(Problem(left_out, problem.terms, problem.wants))]
    except InputError:
        return []
    for link in left_out.link_ids:
        if link in down.links or link in left_out.drained_links:
            edits.append(SetLinkState(id=link, state="down" if link in down.links else "drained"))
    return edits


def _additions(problem: Problem) -> Iterator[AddLink]:
    network, delays = problem.network, problem.delays
    groups = groups_in(network.link_columns, problem.terms.group_columns)
    cells: dict[str, Sequence[Any]] = {
        name: column.values()
        for name in problem.terms.properties
        if (column := named_column(network.link_columns, name)) is not None
    }
    for row, id in enumerate(network.link_ids):
        yield AddLink.model_construct(
            id=id,
            source=network.nodes[network.source[row]],
            target=network.nodes[network.target[row]],
            cost=float(network.cost[row]),
            undirected=bool(network.undirected[row]),
            delay=None if delays is None else float(delays[row]),
            risk_groups=groups[row] if groups else (),
            properties={name: values[row] for name, values in cells.items()},
        )
