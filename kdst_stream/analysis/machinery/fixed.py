"""The two paths that a design's own trees fix for each terminal."""

from kdst_stream.analysis.machinery.wiring import Wiring
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Colour


class FixedPaths:
    """`wiring` is that of the design, which may have lost some of the trees' links."""

    def __init__(self, wiring: Wiring, trees: TreePair) -> None:
        self.wiring, index = wiring, wiring.problem.network.node_index
        self._sources, self._roots = wiring.source.tolist(), set(wiring.problem.roots)
        keys = zip(wiring.ids, self._sources, wiring.target.tolist(), strict=True)
        arc_of = {key: arc for arc, key in enumerate(keys)}
        self._upstream: dict[Colour, dict[int, int]] = {"red": {}, "blue": {}}  # by node, its arc
        for upstream, tree in zip(self._upstream.values(), trees, strict=True):
            for link in tree:
                key = link.id, index.get(link.source), index.get(link.target)
                if key in arc_of:
                    upstream[index[link.target]] = arc_of[key]

    def by_colour(self, terminal: int) -> dict[Colour, list[int]]:
        """The arcs of those of its paths that lead all the way from a root."""
        paths = {}
        for colour, upstream in self._upstream.items():
            node, path = terminal, list[int]()
            while node in upstream and len(path) < len(upstream) and node not in self._roots:
                path.append(upstream[node])
                node = self._sources[path[-1]]
            if node in self._roots:
                paths[colour] = path[::-1]
        return paths

    def whole(self, terminal: int) -> list[list[int]]:
        return list(self.by_colour(terminal).values())
