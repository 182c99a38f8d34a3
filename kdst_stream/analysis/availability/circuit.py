"""A design as *spans* between nodes, and the *causes* that make them fail.

A span is a link, or a chain of links with no terminal or branch on the way. It leads on, back or
both ways. A *part* is a link, a node or a group that can fail, and a node takes the spans that
enter it. Parts that take just the same spans are one cause.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

ORIGIN = -1  # feeds the roots, and stands for every node that can never be cut off
_MOST_UPLINKS = 4


class Span(NamedTuple):
    source: int
    target: int
    back: bool  # whether it leads both ways
    parts: frozenset[int]  # in a `Circuit`, causes

    @property
    def arcs(self) -> Sequence[tuple[int, int]]:
        return [(self.source, self.target), (self.target, self.source)][: 1 + self.back]


class Feed(NamedTuple):
    """A terminal works if none of its `own` parts has failed, and some uplink works from a node
    that the origin reaches. No other span has any of these parts.
    """

    own: Collection[int]
    uplinks: list[tuple[int, Collection[int]]]  # each a node and parts


class Circuit:
    """What is left of a design's spans once chains are joined, and the last links are taken off."""

    def __init__(
        self, spans: Iterable[Span], of_node: dict[int, int], terminals: Sequence[int]
    ) -> None:
        """`of_node` gives the part of each node that has one."""
        spans = list(spans)
        forwarding = {tail for span in spans for tail, _ in span.arcs}
        in_spans = {node: part for node, part in of_node.items() if node in forwarding}
        spans = [_with_nodes(span, in_spans) for span in spans] if in_spans else spans
        safe = _safe_nodes(spans)
        spans = _joined(_from_origin(spans, safe), {ORIGIN, *terminals})
        self.feeds: list[Feed] = []  # by terminal
        last = _last_spans(spans, set(terminals) - forwarding)
        for terminal in terminals:
            own = [of_node[terminal]] if terminal in of_node and terminal not in in_spans else []
            itself: list[tuple[int, Collection[int]]] = [
                (ORIGIN if terminal in safe else terminal, ())
            ]
            self.feeds.append(
                Feed(own, [(x.source, x.parts) for x in last.get(terminal, ())] or itself)
            )
        self.spans, self.causes = _by_cause([span for span in spans if span.target not in last])
        self.entering: dict[int, list[int]] = defaultdict(list)  # by node, positions in `spans`
        for position, span in enumerate(self.spans):
            for _, head in span.arcs:
                self.entering[head].append(position)

    def upstream(self, nodes: Iterable[int], most: float = float("inf")) -> set[int]:
        """These nodes and those that reach them, or about `most` of them, the nearest first."""
        queue = list(nodes)
        found = set(queue)
        for node in queue:
            if len(found) >= most:
                break
            for position in self.entering.get(node, ()):
                span = self.spans[position]
                tail = span.source + span.target - node
                if tail != ORIGIN and tail not in found:
                    found.add(tail)
                    queue.append(tail)
        return found

    def within(self, nodes: set[int], others_work: bool = False) -> list[Span]:
        """The spans that feed these nodes. The other nodes are never reached, or always."""
        spans = [
            self.spans[i] for i in sorted({i for x in nodes for i in self.entering.get(x, ())})
        ]
        outside = {end for span in spans for end in span[:2]} - nodes
        if others_work:
            return _from_origin(spans, outside)
        outside.discard(ORIGIN)
        return [span for span in spans if outside.isdisjoint(span[:2])]


def _with_nodes(span: Span, of_node: dict[int, int]) -> Span:
    entered = [of_node[head] for _, head in span.arcs if head in of_node]
    return span._replace(parts=span.parts.union(entered)) if entered else span


def _safe_nodes(spans: Sequence[Span]) -> set[int]:
    """Those that the origin reaches over spans that never fail."""
    onward = defaultdict(list)
    for tail, head in (arc for span in spans if not span.parts for arc in span.arcs):
        onward[tail].append(head)
    safe, queue = {ORIGIN}, [ORIGIN]
    for node in queue:
        queue += set(onward[node]) - safe
        safe.update(onward[node])
    return safe


def _from_origin(spans: Iterable[Span], fed: set[int]) -> list[Span]:
    """With the origin in place of these nodes."""
    found = []
    for span in spans:
        if span.source in fed or span.target in fed:
            found += [
                Span(ORIGIN, head, False, span.parts) for _, head in span.arcs if head not in fed
            ]
        elif span.source != span.target:
            found.append(span)
    return found


def _joined(spans: list[Span], stops: set[int]) -> list[Span]:
    """With one span for each chain of them that passes none of the `stops`."""
    at = defaultdict(list)
    for position, span in enumerate(spans):
        at[span.source].append(position)
        at[span.target].append(position)
    passed = {node for node, ends in at.items() if len(ends) == 2} - stops
    found, walked = [], set()
    for position, span in enumerate(spans):
        if passed.isdisjoint(span[:2]):
            found.append(span)
        elif position not in walked and not passed.issuperset(span[:2]):
            start = node = span.target if span.source in passed else span.source
            on, back, parts = True, True, set[int]()
            while True:
                walked.add(position)
                source, target, both_ways, of_span = spans[position]
                on, back = (
                    on and (both_ways or source == node),
                    back and (both_ways or target == node),
                )
                parts |= of_span
                node = target if node == source else source
                if node not in passed:
                    break
                position = sum(at[node]) - position
            if start != node and (on or back):
                found.append(
                    Span(*((start, node) if on else (node, start)), on and back, frozenset(parts))
                )
    return found


def _last_spans(spans: Sequence[Span], sinks: set[int]) -> dict[int, list[Span]]:
    """By sink, its spans, if they are few and share no part with any other."""
    uses, last = Counter(part for span in spans for part in span.parts), defaultdict(list)
    for span in spans:
        if span.target in sinks:
            last[span.target].append(span)
    return {
        sink: own
        for sink, own in last.items()
        if len(own) <= _MOST_UPLINKS and all(uses[part] == 1 for span in own for part in span.parts)
    }


def _by_cause(spans: Sequence[Span]) -> tuple[list[Span], list[list[int]]]:
    """The spans with causes in place of their parts, and the parts of each cause."""
    takes, alike = defaultdict(list), defaultdict(list)
    for position, span in enumerate(spans):
        for part in span.parts:
            takes[part].append(position)
    for part, positions in takes.items():
        alike[tuple(positions)].append(part)
    cause = {part: number for number, parts in enumerate(alike.values()) for part in parts}
    renamed = [span._replace(parts=frozenset(map(cause.__getitem__, span.parts))) for span in spans]
    return renamed, list(alike.values())
