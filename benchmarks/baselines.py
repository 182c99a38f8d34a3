"""What a user would write instead. None of this uses the solver."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from ortools.linear_solver import pywraplp

from kdst_stream.model.problem import Problem


class Outcome(NamedTuple):
    cost: float | None
    seconds: float
    proven: bool = False


class _Commodity(NamedTuple):
    """One terminal's flow problem: the backbone, and the terminal's own uplinks."""

    arcs: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    root: int
    terminal: int
    paths: int

    def cheapest(self, prices: np.ndarray) -> tuple[np.ndarray, int]:
        solver = SimpleMinCostFlow()
        capacity, cost = np.ones(len(self.arcs), np.int64), prices[self.arcs]
        edges = solver.add_arcs_with_capacity_and_unit_cost(self.tail, self.head, capacity, cost)
        solver.set_nodes_supplies([self.root, self.terminal], [self.paths, -self.paths])
        solver.solve_max_flow_with_min_cost()
        return self.arcs[solver.flows(edges) > 0], solver.maximum_flow()


def _arcs(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    network = problem.network
    back = network.undirected
    tail = np.append(network.source, network.target[back])
    head = np.append(network.target, network.source[back])
    return tail, head, np.append(network.cost, network.cost[back])


def _commodities(problem: Problem) -> Iterator[_Commodity]:
    tail, head, _ = _arcs(problem)
    wanted = problem.wanted
    forwards = np.bincount(tail, minlength=len(wanted)) > 0
    number = np.where(forwards, np.cumsum(forwards), 0)  # whichever sink is meant is node 0
    trunks, by_head = np.flatnonzero(forwards[head]), np.argsort(head, kind="stable")
    starts = np.searchsorted(head[by_head], np.arange(len(wanted) + 1))
    for t in np.flatnonzero(wanted):
        arcs = trunks if forwards[t] else np.append(trunks, by_head[starts[t] : starts[t + 1]])
        ends = number[tail[arcs]], number[head[arcs]]
        yield _Commodity(arcs, *ends, int(number[problem.roots[0]]), int(number[t]), int(wanted[t]))


def _whole_prices(cost: np.ndarray) -> np.ndarray:
    return np.round(cost * (1e4 if (cost % 1).any() else 1)).astype(np.int64)


def union(problem: Problem, reuse: bool = False) -> Outcome:
    """Unite each terminal's cheapest k paths."""
    began, cost = time.perf_counter(), _arcs(problem)[2]
    prices, chosen = _whole_prices(cost), set()
    for commodity in _commodities(problem):
        arcs, _ = commodity.cheapest(prices)
        chosen.update(arcs.tolist())
        prices[arcs] *= not reuse
    return Outcome(float(cost[list(chosen)].sum()), time.perf_counter() - began)


def greedy(problem: Problem) -> Outcome:
    """As `union`, but what is already bought is free for the next terminal."""
    return union(problem, reuse=True)


def flow_model(problem: Problem, seconds: float) -> Outcome:
    """The textbook model in SCIP: a flow for each terminal, within the arcs bought."""
    began, cost = time.perf_counter(), _arcs(problem)[2]
    model = pywraplp.Solver.CreateSolver("SCIP")
    bought, prices = [model.BoolVar("") for _ in cost], _whole_prices(cost)
    model.Minimize(model.Sum(price * x for price, x in zip(cost.tolist(), bought, strict=True)))
    for commodity in _commodities(problem):
        paths = commodity.cheapest(prices)[1]
        inflow = dict.fromkeys([*commodity.tail.tolist(), *commodity.head.tolist()], 0)
        inflow |= {commodity.root: -paths, commodity.terminal: paths}
        rows = {node: model.Constraint(net, net) for node, net in inflow.items()}
        for arc, tail, head in zip(*commodity[:3], strict=True):
            flow, limit = model.NumVar(0, 1, ""), model.Constraint(0, model.infinity())
            for row, variable, sign in (
                (limit, bought[arc], 1),
                (limit, flow, -1),
                (rows[head], flow, 1),
                (rows[tail], flow, -1),
            ):
                row.SetCoefficient(variable, sign)
    model.SetTimeLimit(round(seconds * 1000))
    status = model.Solve()
    value = (
        round(model.Objective().Value(), 5) if status in (model.OPTIMAL, model.FEASIBLE) else None
    )
    return Outcome(value, time.perf_counter() - began, status == model.OPTIMAL)


def steiner_tree(problem: Problem) -> Outcome:
    """NetworkX's `steiner_tree`, by Mehlhorn's method: undirected, and one path."""
    network, graph = problem.network, nx.Graph()
    links = zip(
        network.source.tolist(), network.target.tolist(), network.cost.tolist(), strict=True
    )
    graph.add_weighted_edges_from(sorted(links, key=lambda link: -link[2]))  # the cheapest wins
    terminals = [problem.roots[0], *np.flatnonzero(problem.wanted).tolist()]
    began = time.perf_counter()
    reached = nx.node_connected_component(graph, terminals[0])
    graph, terminals = graph.subgraph(reached).copy(), [t for t in terminals if t in reached]
    tree = nx.approximation.steiner_tree(graph, terminals, method="mehlhorn")
    return Outcome(tree.size("weight"), time.perf_counter() - began)
