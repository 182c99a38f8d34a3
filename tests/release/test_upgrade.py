"""What is new since a release, on the database that it left. These fail on that release."""

import json

import pytest

from tests.release.at_6bca9fc import calls
from tests.release.client import printed, until, watching
from tests.release.compare import assert_covers
from tests.release.releases import Release

pytestmark = [pytest.mark.neo4j, pytest.mark.parametrize("release", [Release("6bca9fc")], ids=str)]


@pytest.mark.parametrize(
    ("flags", "designs"),
    [("--design apart", ["apart"]), ("--all", list(calls.DESIGNS))],
    ids=["bare", "all"],
)
def test_a_watcher_without_flags_keeps_each_design_as_it_was(
    release, database, flags, designs, tmp_path
):
    with watching(f"{flags} --no-improve", tmp_path) as watcher:
        until(lambda: len(watcher.updates()) == len(designs))
        for name in designs:
            exported = json.loads(printed(f"export --design {name} --to json"))
            then = release.recorded(f"stored-{name}")
            kept = {key: then[key] for key in then.keys() - {"status", "lower_bound", "gap"}}
            assert_covers(exported, kept, place=name)
