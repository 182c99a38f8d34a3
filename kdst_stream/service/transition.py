"""From one whole design to another that no repair connects: after a restart, or under new terms."""

from dataclasses import replace

from kdst_stream.engine.changes import Changes
from kdst_stream.engine.steps import ordered
from kdst_stream.model.design import Design, ShortfallChange, Update
from kdst_stream.model.network import Network
from kdst_stream.model.trees import COLOURS, Move, TreePair
from kdst_stream.service.pacing import utc_now


def whole_design(design: Design, name: str, revision: int, cause: str) -> Update:
    """A design as a change from none, like the update with which a watcher starts."""
    moves = [move for told in _told(design.trees) for move in told.values()]
    return Update(
        revision=revision,
        reason="start",
        edits=0,
        rounds_rerun=[],
        added=design.links,
        removed=[],
        changed=[],
        cost=design.cost,
        lower_bound=design.lower_bound,
        seconds=0.0,
        shortfalls={kind: ShortfallChange(len(x), x) for kind, x in design.shortfalls.items()},
        design=name,
        sites_added=design.sites,
        steps=[moves] if moves else [],
        drained_in_use=design.drained_in_use,
        time=utc_now(),
        cause=cause,
    )


def transition(old: Design, new: Design, network: Network, whole: Update) -> Update:
    """`whole` has the new design as a change from none. This is the same from the `old` one."""
    links, shortfalls = Changes.between(old.links, new.links), {}
    for kind, entries in new.shortfalls.items():
        before, left = set(old.shortfalls[kind]), {entry.terminal for entry in entries}
        ended = sorted({entry.terminal for entry in before} - left)
        shortfalls[kind] = ShortfallChange(
            len(entries), [entry for entry in entries if entry not in before], ended
        )
    return replace(
        whole,
        reason="repair",
        added=links.added,
        removed=links.removed,
        changed=links.changed,
        shortfalls=shortfalls,
        sites_added=sorted(set(new.sites) - set(old.sites)),
        sites_removed=sorted(set(old.sites) - set(new.sites)),
        steps=_steps(old, new, network),
    )


def _steps(old: Design, new: Design, network: Network) -> list[list[Move]]:
    told, rows = _told(old.trees), {id: row for row, id in enumerate(network.link_ids)}

    def is_up(link: str, source: str, target: str) -> bool:
        if (row := rows.get(link)) is None:
            return False
        ends = network.nodes[network.source[row]], network.nodes[network.target[row]]
        return ends == (source, target) or (network.undirected[row] and ends == (target, source))

    changes = [
        [move for node, move in due.items() if has.get(node) != move]
        + [Move(node, colour, None, None) for node in has if node not in due]
        for colour, has, due in zip(COLOURS, told, _told(new.trees), strict=True)
    ]
    return ordered(told, changes, old.roots, is_up)


def _told(trees: TreePair | None) -> list[dict[str, Move]]:
    return [
        {link.target: Move(link.target, colour, link.id, link.source) for link in tree}
        for colour, tree in zip(COLOURS, trees or ((), ()), strict=True)
    ]
