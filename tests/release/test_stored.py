"""A whole database as each release left it opens whole, and a watcher carries on with it."""

import json
from contextlib import closing

import pytest

from kdst_stream import StoredDesign
from tests.release.client import answer, facts, printed, until, watching
from tests.release.compare import PROOF, assert_covers, assert_same_design, without
from tests.release.releases import NEWEST, RELEASES, each

pytestmark = pytest.mark.neo4j

EDGES = """MATCH ()-[edge:KDST_EDGE]->()
RETURN elementId(edge) AS element, properties(edge) AS edge ORDER BY element"""
FORMATS = "MATCH (design:KdstDesign) RETURN design.name AS name, design.format AS format"


def exported(name):
    return json.loads(printed(f"export --design {name} --to json"))


def formats(database):
    return {row["name"]: row["format"] for row in database.run(FORMATS)}


def contents(database):
    return without(database.dump(), {"time"})


def assert_queries_answer(release, database):
    """The release's own text of each documented query gives the rows that it gave."""
    for name, query in release.recorded("queries").items():
        for design in release.calls.QUERIED:
            rows = database.run(query["text"], design=design, **release.calls.QUERY_PARAMETERS)
            assert rows == query[design], (name, design)


@each("name", among="DESIGNS")
def test_a_design_opens_whole_and_nothing_is_written(release, name, database):
    before, then = contents(database), release.recorded(f"stored-{name}")
    now = exported(name)
    assert_same_design(now, then)
    assert_covers(now, {key: then[key] for key in PROOF})
    for line, answered in release.recorded("database-answers").items():
        if f"--design {name} " in line:  # its status, its soundness and its history
            answered["stdout"] = [without(it, {"terms"}) for it in answered["stdout"]]
            assert_covers(answer(line), answered, line)
    assert contents(database) == before


@pytest.mark.parametrize("release", [NEWEST], ids=str)
def test_windows_are_as_they_were_planned(release, database):
    [then] = release.recorded("database-answers")["window list --json"]["stdout"]
    assert_covers(facts("window list"), without(then, {"now"}))


@each("name", among="DESIGNS")
def test_a_watcher_resumes_a_design_as_it_was_and_stores_today_s_format(release, name, database):
    edges, then = database.run(EDGES), release.recorded(f"stored-{name}")
    answers = release.recorded("database-answers")
    [status_then] = answers[f"status --design {name} --json"]["stdout"]
    for _ in "from the release's format", "from today's":
        with closing(StoredDesign(name).watch(improve=False)) as updates:
            start = next(updates)
        assert (start.reason, start.cost) == ("start", then["cost"])
        assert database.run(EDGES) == edges
        assert formats(database)[name] == 4

    assert_same_design(exported(name), then)
    assert facts(f"verify --design {name}")["sound"]
    status = facts(f"status --design {name}")
    assert status["current"]
    if "terms" in status_then:  # a glob or a label must go on taking in new terminals
        assert status["terms"].get("terminals") == status_then["terms"].get("terminals")
    if (line := f"history --design {name} --json") in answers:
        history = answers[line]["stdout"]
        assert_covers(answer(line)["stdout"][: len(history)], history, "history")


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_one_watcher_resumes_every_design_and_the_queries_still_answer(release, database, tmp_path):
    edges, designs = database.run(EDGES), release.calls.DESIGNS
    with watching("--all --no-improve", tmp_path) as watcher:
        until(lambda: len(watcher.updates()) >= len(designs))
    assert database.run(EDGES) == edges
    assert formats(database) == dict.fromkeys(designs, 4)
    for name in designs:
        assert_same_design(exported(name), release.recorded(f"stored-{name}"))
    assert_queries_answer(release, database)
