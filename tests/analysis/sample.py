"""Random designs whose downtime is found by trying every set of failures."""

import random
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

import numpy as np

from kdst_stream.analysis.availability.figures import Figures
from kdst_stream.model.design import Design
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


@dataclass
class Sample:
    """A random design, minimal or not, with the chance that each of its parts is down."""

    problem: Problem
    design: Design
    figures: Figures
    down: dict[tuple[str, str], float]
    needs: dict[Link, list[tuple[str, str]]]  # the parts without which a link does not work

    @classmethod
    def random(cls, seed: int, links: int, nodes_and_groups: int) -> Self:
        chance = random.Random(seed)
        names = [f"n{i}" for i in range(chance.randint(3, 2 + 2 * links // 3))]
        roots, digits = names[: chance.choice([1, 1, 2])], chance.choice([2, 4, 7, 13])
        ends = [(chance.choice(names[:i]), names[i]) for i in range(1, len(names))]
        ends += [chance.sample(names, 2) for _ in range(links - len(ends))]
        ids, groups = [f"e{i}" for i in range(links)], chance.randint(0, nodes_and_groups)
        ducts = [[f"g{i}" for i in range(groups) if chance.random() < 0.25] for _ in ids]
        safe = [chance.random() < 0.15 for _ in ids]

        def figure() -> Decimal:
            return 1 - Decimal(chance.randint(1, 40)) / 10**digits

        of_link, of_group = [figure() for _ in ids], figure()
        failing = chance.sample(names, min(len(names), nodes_and_groups - groups))
        of_node = {node: figure() for node in failing}
        network = Network.from_columns(
            *zip(*ends, strict=True),
            [1] * links,
            ids=ids,
            undirected=True,
            link_columns={"up": [f"{100 * x}%" for x in of_link], "ducts": ducts, "safe": safe},
            node_columns={"up": {node: str(x) for node, x in of_node.items()}},
        )
        terminals = [x for x in names[len(roots) :] if x == names[-1] or chance.random() < 0.6]
        terms = Terms.of(roots=roots, terminals=terminals, risk_groups="ducts", protected="safe")
        down = {("node", node): float(1 - x) for node, x in of_node.items()}
        needs, two_way = {}, chance.choice([0, 0.5, 1])
        for id, pair, x, in_ducts, is_safe in zip(ids, ends, of_link, ducts, safe, strict=True):
            own = {("link", id): x} | {
                ("group", duct): of_group for duct in in_ducts if not is_safe
            }
            down |= {part: float(1 - x) for part, x in own.items()}
            parts = [("node", node) for node in pair if node in of_node] + [*own]
            for way in (pair, pair[::-1])[: 1 + (chance.random() < two_way)]:
                needs[Link(id, *way, 1.0, 1)] = parts
        design = Design(roots[:1], 2, "link", links, None, list(needs), [])
        figures = Figures("up", group_availability=str(of_group))
        return cls(Problem.of(network, terms), design, figures, down, needs)

    def enumerated(self, *ways: list[Link]) -> dict[str, float]:
        """By terminal, the chance that it is cut off in each of `ways`; by default, the design."""
        chances, works = np.ones(1), {}
        for part, down in self.down.items():
            works = {other: np.tile(up, 2) for other, up in works.items()}
            works[part] = np.repeat([True, False], len(chances))
            chances = np.append(chances * (1 - down), chances * down)
        nodes, always = self.problem.network.nodes, np.ones(len(chances), bool)
        cut = dict.fromkeys(self.problem.terms.terminals, always)
        for links in ways or [self.design.links]:
            fed = {node: always & (node in self.problem.root_ids) for node in nodes}
            up = {x: np.all([always, *map(works.get, self.needs[x])], axis=0) for x in links}
            for link in links * len(nodes):
                fed[link.target] |= fed[link.source] & up[link]
            cut = {terminal: so_far & ~fed[terminal] for terminal, so_far in cut.items()}
        return {terminal: float(chances[is_cut].sum()) for terminal, is_cut in cut.items()}

    def sparing(self, part: tuple[str, str]) -> Self:
        return replace(self, down=self.down | {part: 0.0})
