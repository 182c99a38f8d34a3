"""The answers under several roots, groups and delay, against trying everything."""

import random
from itertools import combinations

import pytest

from kdst_stream.analysis import group_losses
from kdst_stream.analysis.explain import explain
from kdst_stream.analysis.paths import paths_of
from kdst_stream.analysis.risks import risks
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.analysis.cases import Case


def test_paths_are_the_best_that_the_design_has():
    for seed in range(250):
        case = Case.random(seed, most_nodes=6)
        for terminal in case.wanted:
            answer = paths_of(case.problem, case.links, terminal)
            paths = answer.paths
            assert len(paths) == case.paths(case.links, terminal), seed
            assert case.are_disjoint(paths), seed
            for path in paths:
                case.assert_path(path, terminal)
            assert answer.delays == list(map(case.delay, paths))
            assert answer.over_limit == [i for i, d in enumerate(answer.delays) if d > case.limit]
            assert answer.shared_groups == case.shared_groups(paths)
            assert answer.best
            assert not paths or case.score(paths) == case.best_score(terminal, len(paths)), seed


def test_of_four_paths_the_best_share_the_fewest_groups_however_often():
    for seed in range(60):
        chance = random.Random(seed)
        ducts = [chance.sample("abcde", chance.randint(1, 2)) for _ in range(7)]
        network = Network.from_columns("r" * 7, "t" * 7, [1] * 7, link_columns={"ducts": ducts})
        problem = Problem.of(network, Terms.of("r", k=4, risk_groups="ducts"))
        answer = paths_of(problem, [Link(str(i), "r", "t", 1, 1) for i in range(7)], "t")
        fewest = min(
            sum(sum(duct in link for link in four) > 1 for duct in "abcde")
            for four in combinations(ducts, 4)
        )
        assert (len(answer.paths), len(answer.shared_groups), answer.best) == (4, fewest, True)


def test_a_search_that_is_cut_short_does_not_claim_the_best():
    """Rings in a row, with no way to divide their delays so that both paths are in time."""
    hops = [(f"n{i}", f"n{i + 1}", delay) for i in range(24) for delay in (0, 2 * i + 2)]
    sources, targets, delays = zip(*hops, ("n24", "t", 0), ("n24", "t", 2), strict=True)
    network = Network.from_columns(sources, targets, delays, link_columns={"ms": delays})
    problem = Problem.of(network, Terms.of("n0", delay="ms", max_delay=sum(delays) / 2))
    links = [Link(str(i), *ends, 1, 1) for i, ends in enumerate(zip(sources, targets, strict=True))]
    answer = paths_of(problem, links, "t", effort=20_000)
    assert (len(answer.paths), bool(answer.over_limit), answer.best) == (2, True, False)


def test_explain_names_every_group_and_failure_at_fault():
    for seed in range(60):
        case = Case.random(seed)
        detours = [case.detours(case.offered), case.detours(case.links)]
        for terminal in case.wanted:
            answer = explain(case.problem, terminal, case.links)
            assert answer.paths == case.paths(case.offered, terminal)
            if answer.paths < answer.wanted:
                assert len(answer.links) + len(answer.relays) == answer.paths
                cut = {(x.id, x.source) for x in answer.links}
                rest = [x for x in case.offered if (x.id, x.source) not in cut]
                assert not case.paths([x for x in rest if x.source not in answer.relays], terminal)
            views = zip(
                [answer, answer.in_design], [case.offered, case.links], detours, strict=True
            )
            for found, links, delays in views:
                assert found.exposed == outages(case, links, terminal), seed
                assert_detours(found, delays[terminal], case.limit)


def outages(case, links, terminal):
    left = {g: case.paths(case.without(links, ("group", g)), terminal) for g in case.all_groups()}
    due = case.paths(links, terminal)
    return sorted(((g, n) for g, n in left.items() if n < due - 1), key=lambda x: x[::-1])


def assert_detours(found, delays, limit):
    worse = {f: delay for f, delay in delays.items() if f is None or delay > delays[None]}
    assert dict(found.late) == {failure: d for failure, d in worse.items() if d > limit}
    assert (found.worst is None) == (not delays)
    assert not delays or found.worst.delay == delays[found.worst.failure] == max(delays.values())


@pytest.mark.parametrize("few", [0, 99])
def test_risks_match_each_failure_in_turn(monkeypatch, few):
    monkeypatch.setattr(group_losses, "_FEW", few)
    for seed in range(few, few + 30):
        case = Case.random(seed)
        answer = risks(case.problem, case.links)
        for kind, ids, found in [
            ("link", case.delays, answer.links),
            ("node", case.nodes_that_fail(), answer.relays),
            ("group", case.all_groups(), answer.groups),
        ]:
            expected = {id: harm for id in ids if any(harm := harm_of(case, (kind, id)))}
            assert {x.id: (x.terminals, x.cut_off) for x in found} == expected, (seed, kind)
            assert [expected[x.id] for x in found] == sorted(expected.values(), reverse=True)
        worst = {t: found[0] for t in case.wanted if (found := outages(case, case.links, t))}
        assert {x.terminal: (x.group, x.paths) for x in answer.exposed} == worst
        assert answer.exposed_count == len(worst)


def test_risks_give_each_terminal_its_worst_delay():
    for seed in range(60):
        case = Case.random(seed)
        answer, detours = risks(case.problem, case.links), case.detours(case.links)
        worst = {t: d for t, found in detours.items() if (d := max(found.values(), default=0))}
        assert {x.terminal: x.delay for x in answer.delays} == worst, seed
        assert [x.delay for x in answer.delays] == sorted(worst.values(), reverse=True)
        assert all(detours[x.terminal][x.failure] == x.delay for x in answer.delays), seed
        assert answer.late_count == sum(delay > case.limit for delay in worst.values())


def harm_of(case, failure):
    rest = case.without(case.links, failure)
    left = {t: case.paths(rest, t) for t in case.wanted}
    hit = [t for t in left if left[t] < case.paths(case.links, t)]
    return len(hit), sum(not left[t] for t in hit)
