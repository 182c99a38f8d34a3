"""Pacing, hold-down and health, all on a virtual clock."""

import pytest

from kdst_stream.model.edits import AddLink, RemoveLink, RemoveNode, SetLinkState, SetNodeState
from kdst_stream.service.health import MAX_LAG, Health
from kdst_stream.service.hold_down import HoldDown
from kdst_stream.service.pacing import Backoff, Rescans, poll_interval
from kdst_stream.service.ports import Signs


def link(id, source="r"):
    return AddLink(id=id, source=source, target="t", cost=1)


def test_polling_slows_down_as_things_stay_quiet():
    assert [poll_interval(quiet) for quiet in (0, 1, 3600)] == [0.002, 0.01, 0.125]


def test_pauses_double_up_to_a_limit_and_start_again():
    backoff = Backoff()
    assert [backoff.next() for _ in range(8)] == [0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3, 3]
    backoff.reset()
    assert backoff.next() == 0.05


@pytest.mark.parametrize("duration", [0.01, 0.5, 20])
def test_steady_foreign_writes_get_a_bounded_share_of_the_time(duration):
    rescans, now, scanning = Rescans(), 0.0, 0.0
    while now < 2000:
        rescans.notice(Signs(foreign=True))
        if rescans.rescan_due(now, quiet=0):
            rescans.rescanned(now, now + duration, found_edits=True)
            now, scanning = now + duration, scanning + duration
        else:
            now += 0.1
    assert scanning / now == pytest.approx(Rescans.SHARE, abs=0.02)


def test_what_makes_a_rescan_due():
    rescans = Rescans()
    rescans.rescanned(0, 0.1, found_edits=True)
    assert [rescans.rescan_due(now, quiet=now) for now in (1, 60, 61)] == [False, False, True]
    rescans.notice(Signs(torn=True))
    assert [rescans.rescan_due(5, quiet) for quiet in (1, 2)] == [False, True]
    rescans.notice(Signs(foreign=True))
    assert rescans.rescan_due(0.2, quiet=0)


def test_steady_edits_do_not_put_off_the_audit_for_ever():
    rescans = Rescans()
    for now in 0, 1, 2:
        assert not rescans.audit_due(now)
        rescans.rescanned(now, now + 0.1, found_edits=True)
    assert rescans.audit_due(2.2)


def test_only_a_link_that_comes_back_is_held():
    hold_down = HoldDown(60, links=["was down"])
    hold_down.notice([RemoveLink(id="failed"), RemoveNode(id="hub")], now=0)
    hold_down.notice([link("new"), link("failed"), link("was down"), link("x", "hub")], now=0)
    assert hold_down.held == {"failed", "was down", "x"}


@pytest.mark.parametrize("away", ["down", "drained"])
def test_a_state_holds_a_link_only_on_its_way_back(away):
    hold_down = HoldDown(60, ["early"], ["hub"], links_at=lambda node: [f"at {node}"])
    hold_down.notice([SetLinkState(id="x", state=away), SetNodeState(id="n", state=away)], now=0)
    hold_down.notice([SetLinkState(id="fine", state="up"), SetNodeState(id="m", state="up")], now=0)
    assert not hold_down.held
    ups = [SetLinkState(id=id, state="up") for id in ("x", "early")]
    ups += [SetNodeState(id=id, state="up") for id in ("n", "hub")]
    hold_down.notice(ups, now=1)
    assert hold_down.held == {"x", "early", "at n", "at hub"}
    hold_down.notice(ups, now=30)
    assert (hold_down.release(61), hold_down.held) == (True, set())


def test_each_flap_starts_the_hold_again():
    hold_down = HoldDown(60)
    for now, id in (0, "a"), (10, "b"), (50, "a"):
        hold_down.notice([RemoveLink(id=id), link(id)], now)
    assert (hold_down.release(69), hold_down.held) == (False, {"a", "b"})
    assert (hold_down.release(70), hold_down.held) == (True, {"a"})
    assert (hold_down.release(110), hold_down.held) == (True, set())


def test_a_leader_that_lags_is_not_ready_and_nor_is_a_standby_that_is_stuck():
    now = 0.0
    health = Health(lambda: now)
    health.state = "leading"
    assert health.ready
    now = MAX_LAG + 1
    assert (health.lag, health.ready) == (now, False)
    health.state = "standby"
    assert (health.lag, health.ready) == (now, False)
    health.saw_current()
    now += 1
    assert (health.lag, health.ready) == (0, True)


def test_a_leader_whose_lease_has_lapsed_is_none():
    health = Health(lambda: 0.0)
    health.state, health.lease_in_force = "leading", lambda: False
    assert (health.leader, health.ready) == (False, False)
