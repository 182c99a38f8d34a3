"""A whole database as each release left it: read, queried and changed."""

import json

import pytest

from tests.release.client import answer, printed
from tests.release.compare import COLOURING, LABELLING, TIMINGS, assert_covers
from tests.release.releases import RELEASES

pytestmark = [pytest.mark.neo4j, pytest.mark.parametrize("release", RELEASES, ids=str)]


def test_every_design_is_read_as_released_and_nothing_is_written(release, database):
    before, answers = database.dump(), release.recorded("database-answers")
    for line in release.calls.READING_THE_DATABASE:
        assert_covers(answer(line), answers[line], TIMINGS | COLOURING, line)
    for name in release.calls.DESIGNS:
        exported = json.loads(printed(f"export --design {name} --to json"))
        assert_covers(exported, release.recorded(f"stored-{name}"), place=name)
    after = database.dump()
    assert (after["nodes"], after["relationships"]) == (before["nodes"], before["relationships"])


def test_commands_change_it_as_released(release, database):
    answers = release.recorded("database-answers")
    for line in release.calls.CHANGING_THE_DATABASE:
        assert_covers(answer(line), answers[line], TIMINGS | LABELLING, line)
    designs = database.run("MATCH (d:KdstDesign) RETURN d.name AS name, d.format AS format")
    assert {it["name"]: it["format"] for it in designs} == release.calls.FORMATS_AFTERWARDS
