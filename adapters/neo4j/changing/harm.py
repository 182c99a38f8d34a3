"""What replacing a network would destroy beyond the links and nodes that the file leaves out."""

from collections.abc import Iterator

from kdst_stream.adapters.neo4j.changing.plan import Plan
from kdst_stream.adapters.neo4j.changing.wanted import Wanted
from kdst_stream.model.windows import Window
from kdst_stream.model.words import counted, some


def harms(plan: Plan, wanted: Wanted) -> Iterator[str]:
    """Each completes the sentence "this import would ..."."""
    if plan.links.gone and not wanted.ids:
        yield f"delete all {counted(len(plan.links.gone), 'link')}, since the file has none"
    elif plan.nodes.gone and not wanted.network.nodes:
        yield f"delete all {counted(len(plan.nodes.gone), 'node')}, since the file has none"
    if plan.attached:
        types = some([f"{count:,} {type}" for type, count in plan.attached.most_common()], 5)
        others = counted(plan.attached.total(), "other relationship")
        yield f"delete {others} ({types}) with the nodes that the file lacks"
    for window in plan.windows:
        if parts := list(_lost_parts(window, plan)):
            yield f"take {some(parts, 5)} from the window {window.name!r}"


def _lost_parts(window: Window, plan: Plan) -> Iterator[str]:
    """A window knows its parts by name. It would drain nothing, or something else."""
    yield from (f"the link {link!r}" for link in window.links if link in plan.links.lost)
    yield from (f"the node {node!r}" for node in window.nodes if node in plan.nodes.lost)
    lost = plan.lost_groups(window.risk_groups)
    yield from (f"the group {group!r}" for group in window.groups if group.casefold() in lost)
