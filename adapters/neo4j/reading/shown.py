"""What an engine is shown of a link or a node, and the edits from one showing to the next.

A link that is down is not shown at all, so it goes and comes back as `remove_link` and `add_link`.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetDelay,
    SetLinkProperty,
    SetLinkState,
    SetNodeProperty,
    SetNodeState,
    SetRiskGroups,
    SetSiteCost,
    Value,
)

# A new root comes before the last of the old ones goes.
_ORDER: Mapping[type, int] = {RemoveLink: 0, AddNode: 1, RemoveNode: 2}


class ShownLink(NamedTuple):
    link: AddLink
    drained: bool


class ShownNode(NamedTuple):
    site_cost: float
    properties: Mapping[str, Value]
    drained: bool


def link_edits(old: ShownLink | None, new: ShownLink | None) -> Iterator[Edit]:
    if old and not (new and _course(old.link) == _course(new.link)):
        yield RemoveLink(id=old.link.id)
        old = None
    if new is None:
        return
    if old is None:
        yield new.link
        old = ShownLink(new.link, drained=False)
    was, link = old.link, new.link
    if was.cost != link.cost:
        yield SetCost(id=link.id, cost=link.cost)
    if was.delay != link.delay and link.delay is not None:
        yield SetDelay(id=link.id, delay=link.delay)
    if was.risk_groups != link.risk_groups:
        yield SetRiskGroups(id=link.id, risk_groups=link.risk_groups or ())
    for name in _changed(was.properties, link.properties):
        yield SetLinkProperty.model_construct(
            id=link.id, name=name, value=link.properties.get(name)
        )
    if old.drained != new.drained:
        yield SetLinkState(id=link.id, state="drained" if new.drained else "up")


def node_edits(id: str, old: ShownNode | None, new: ShownNode | None) -> Iterator[Edit]:
    if new is None:
        if old:
            yield RemoveNode(id=id)
        return
    if old is None:
        yield AddNode(id=id)
        old = ShownNode(0.0, {}, drained=False)
    if old.site_cost != new.site_cost:
        yield SetSiteCost(id=id, cost=new.site_cost)
    for name in _changed(old.properties, new.properties):
        yield SetNodeProperty(id=id, name=name, value=new.properties.get(name))
    if old.drained != new.drained:
        yield SetNodeState(id=id, state="drained" if new.drained else "up")


def in_safe_order(edits: Iterable[Edit]) -> list[Edit]:
    return sorted(edits, key=lambda edit: _ORDER.get(type(edit), len(_ORDER)))


def _course(link: AddLink) -> tuple[str, str, bool | None]:
    return link.source, link.target, link.undirected


def _changed(old: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
    return sorted(name for name in {*old, *new} if old.get(name) != new.get(name))
