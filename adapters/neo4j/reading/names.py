"""The nodes that names and marks stand for, worked out once for all the designs that ask."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from kdst_stream.adapters.neo4j.reading.cells import label_field
from kdst_stream.adapters.neo4j.reading.rows import CELLS, TERMINAL, Fields, NodeRow, network_of
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import find_roots, find_wants


class Names:
    """It holds until a node changes."""

    def __init__(self, nodes: Mapping[str, NodeRow], fields: Fields) -> None:
        self._nodes, self._fields = nodes, fields
        self._found: dict[tuple[str, str], list[str] | str] = {}

    @cached_property
    def network(self) -> Network:
        return network_of(self._nodes, {}, {})

    @cached_property
    def marked(self) -> list[str] | None:
        nodes = self._nodes
        if all(row[TERMINAL] is None for row in nodes.values()):
            return None
        return [id for id, row in nodes.items() if row[TERMINAL]]

    def look_up(self, name: str, role: str) -> list[str] | str:
        """The nodes, or why there is none."""
        if (name, role) not in self._found:
            try:
                self._found[name, role] = self._look_up(name, role)
            except InputError as error:
                self._found[name, role] = str(error)
        return self._found[name, role]

    def _look_up(self, name: str, role: str) -> list[str] | str:
        if field := label_field(name):
            position, nodes = self._fields.position(field), self._nodes
            found = [id for id, row in nodes.items() if row[CELLS][position]]
            return found or f"no selected node has the label {field.name!r}; see --node-label"
        if role == "root":
            positions = find_roots(self.network, [name])
        else:
            positions = np.flatnonzero(find_wants(self.network, {name: None})).tolist()
        return [self.network.nodes[node] for node in positions]
