"""A network together with what is asked of it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import translate
from numbers import Integral
from typing import Any, Self, TypeAlias, get_args

import numpy as np

from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network, checked_want
from kdst_stream.model.types import FOLLOWS_K, MAX_K, Disjoint, Ints

Terminals: TypeAlias = Mapping[Any, int | None] | Iterable[object] | str
"""Ids, unique labels or globs; a mapping gives each its own k."""


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    root: int  # a position in `network.nodes`
    k: int
    wants: Ints  # by node: 0, FOLLOWS_K or a terminal's own k
    disjoint: Disjoint = "link"

    @classmethod
    def of(
        cls,
        network: Network,
        root: object = None,
        k: int = 2,
        terminals: Terminals | None = None,
        disjoint: Disjoint = "link",
    ) -> Self:
        """Resolve names against the network.

        Without `terminals`, they are those that the data marks, else the nodes that forward
        nothing. The root is never a terminal.
        """
        if not isinstance(k, Integral) or not 1 <= k <= MAX_K:
            raise InputError(f"k must be from 1 to {MAX_K}, not {k!r}")
        if disjoint not in get_args(Disjoint):
            raise InputError(f"disjoint must be 'link' or 'node', not {disjoint!r}")
        if root is None and (root := network.root) is None:
            raise InputError("the network declares no root; name one with --root")
        start = network.find(str(root), "root")
        wants = find_wants(network, terminals)
        wants[start] = 0
        return cls(network, start, int(k), wants, disjoint)

    @property
    def root_id(self) -> str:
        return self.network.nodes[self.root]

    @property
    def wanted(self) -> Ints:
        """By node, the number of paths that it wants."""
        return np.where(self.wants == FOLLOWS_K, self.k, self.wants).astype(np.int32)


def find_wants(network: Network, terminals: Terminals | None) -> Ints:
    """The wants of `Problem.of`, before a root is taken out of them."""
    return _default_wants(network) if terminals is None else _named_wants(network, terminals)


def _default_wants(network: Network) -> Ints:
    if network.wants.any():
        return network.wants.copy()
    wants = np.full(len(network.nodes), FOLLOWS_K, np.int32)
    leaves = network.source != network.target
    wants[network.source[leaves]] = 0
    wants[network.target[leaves & network.undirected]] = 0
    return wants


def _named_wants(network: Network, terminals: Terminals) -> Ints:
    if not isinstance(terminals, Mapping):
        terminals = dict.fromkeys([terminals] if isinstance(terminals, str) else terminals)
    marked = np.where(network.wants > 0, network.wants, FOLLOWS_K)
    wants = np.zeros(len(network.nodes), np.int32)
    for name, k in terminals.items():
        nodes = _matches(network, str(name))
        wants[nodes] = marked[nodes] if k is None else checked_want(k, str(name))
    return wants


def _matches(network: Network, name: str) -> list[int]:
    """An id or a label is itself before it is a glob, and a glob tries ids before labels."""
    if not set(name) & set("*?[") or name in network.node_index or name in (network.labels or ()):
        return [network.find(name, "terminal")]
    match = re.compile(translate(name)).match
    for names in network.nodes, network.labels or ():
        if found := [node for node, text in enumerate(names) if text and match(text)]:
            return found
    raise InputError(f"no node matches the terminal pattern {name!r}")
