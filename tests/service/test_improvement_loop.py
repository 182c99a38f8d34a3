"""Improvement between edits, with the real engine and a virtual clock."""

import threading
import time
from concurrent.futures import Future

import pytest

from kdst_stream.engine.improvement import Improvement
from kdst_stream.graph.slices import AbandonedError
from kdst_stream.model.edits import AddLink, RemoveLink, SetCost, parse_edit
from kdst_stream.service.improvement_loop import ImprovementLoop, Policy
from tests.oracle import Model

CHEAP = AddLink(id="e0", source="r", target="t", cost=100)


class Timed(ImprovementLoop):
    """One path to t is wanted, by e0 at 100 or e1 at 200."""

    def __init__(self, links="r>t:100 r>t:200", **policy):
        self.now = 0.0
        problem = Model.parse(links, k=1).problem()
        super().__init__(problem, Policy(time_limit=0.05, **policy), clock=lambda: self.now)
        self.start(0)

    def rest(self, after):
        """Let time pass, and improve until there is nothing left to try. Returns the cost."""
        self.now += after
        for _ in range(10):
            self.improve()
            if not self.searching:
                return self.live.cost
            while self.searching:
                time.sleep(0.005)
                self.improve()
        raise AssertionError("it never rests")

    def flap(self):
        assert self.repair([RemoveLink(id="e0")]).cost == 200
        self.repair([CHEAP])


def test_a_link_that_came_back_is_bought_only_after_the_hold_down():
    loop = Timed()
    loop.flap()
    assert loop.rest(after=59) == 200
    assert (loop.live.lower_bound or 0) <= 100
    assert loop.rest(after=1) == 100


@pytest.mark.parametrize("away", ["down", "drained"])
@pytest.mark.parametrize(("op", "id"), [("set_link_state", "e0"), ("set_node_state", "a")])
def test_so_is_one_whose_state_or_whose_node_came_back(op, id, away):
    loop = Timed("r>a:50 a>t:50 r>t:200")
    for state in away, "up":
        assert loop.repair([parse_edit({"op": op, "id": id, "state": state})]).cost >= 200
    assert (loop.rest(after=59), loop.rest(after=1)) == (200, 100)


def test_closing_ends_a_search_even_in_work_that_no_time_limit_cuts_short(monkeypatch):
    run, closed, ended = Improvement.run, threading.Event(), Future()

    def run_once_closed(improvement, budget):
        closed.wait()
        try:
            ended.set_result(run(improvement, budget))
        except AbandonedError as error:
            ended.set_exception(error)

    monkeypatch.setattr(Improvement, "run", run_once_closed)
    loop = Timed("r>a:1 a>t:1 r>t:3")
    loop.improve()
    loop.close()
    closed.set()
    assert isinstance(ended.exception(60), AbandonedError)


def test_a_degraded_terminal_does_not_wait_for_the_hold_down():
    loop = Timed()
    assert loop.repair([RemoveLink(id="e0"), RemoveLink(id="e1")]).degraded_count == 1
    assert loop.repair([CHEAP]).degraded_count == 0


@pytest.mark.parametrize(("min_gain", "cost"), [(0.02, 100), (0.001, 99)])
def test_a_saving_must_pass_the_least_gain(min_gain, cost):
    loop = Timed(min_gain=min_gain)
    loop.repair([SetCost(id="e1", cost=99)])
    assert loop.rest(after=1) == cost


def test_the_last_improvement_ignores_both():
    loop = Timed(min_gain=0.9)
    loop.flap()
    assert loop.improve_last().cost == 100


def test_improvement_can_be_turned_off():
    loop = Timed(improve=False)
    loop.flap()
    assert (loop.rest(after=1000), loop.improve_last()) == (200, None)


def test_a_search_starts_in_a_calm_or_when_overdue():
    loop = Timed()
    for loop.now in range(11):
        assert not loop.searching
        loop.repair([SetCost(id="e1", cost=300)])
        loop.improve()
    assert loop.searching


def test_a_repair_does_not_wait_for_a_search_nor_lose_its_hold_down(monkeypatch):
    """The search has found e1, which flaps before the search ends."""
    run, may_end = Improvement.run, threading.Event()
    monkeypatch.setattr(Improvement, "run", lambda *given: (run(*given), may_end.wait(60))[0])
    loop = Timed()
    loop.repair([SetCost(id="e1", cost=1)])
    loop.now = 1
    loop.improve()
    loop.repair([RemoveLink(id="e1")])
    loop.repair([AddLink(id="e1", source="r", target="t", cost=1)])
    assert (loop.improve(), loop.searching) == (None, True)
    may_end.set()
    assert (loop.rest(after=1), loop.rest(after=60)) == (100, 1)
