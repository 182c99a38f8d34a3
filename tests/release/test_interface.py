"""Each release's commands, flags, names and signatures. A later one may add what is optional."""

import pytest

import kdst_stream
from tests.release.client import commands, facts, parameters
from tests.release.compare import assert_covers
from tests.release.releases import RELEASES


@pytest.mark.parametrize(
    ("release", "name"), [(r, name) for r in RELEASES for name in r.recorded("commands")], ids=str
)
def test_a_command_keeps_its_arguments_and_flags(release, name):
    now, then = commands()[name], release.recorded("commands")[name]
    assert len(now["arguments_required"]) >= len(then["arguments_required"])
    assert sum(now["arguments_required"]) <= sum(then["arguments_required"])
    assert now["flags"].keys() >= then["flags"].keys()
    for flag, it in now["flags"].items():
        was = then["flags"].get(flag, it | {"required": False})
        assert (it["switch"], it["required"]) == (was["switch"], was["required"]), flag
        assert it["repeats"] >= was["repeats"], flag
        assert was["variable"] in (None, it["variable"]), flag


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_every_name_is_still_public(release):
    assert set(release.recorded("python")["__all__"]) <= set(kdst_stream.__all__)


@pytest.mark.parametrize(
    ("release", "name"), [(r, name) for r in RELEASES for name in r.calls.CALLABLES], ids=str
)
def test_arguments_keep_their_names_and_places(release, name):
    now, then = parameters(name), release.recorded("python")[name]
    positional = [p["name"] for p in then if p["positional"]]
    in_order = [p.name for p in now.values() if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert in_order[: len(positional)] == positional
    open_ended = [p.name for p in now.values() if p.kind == p.VAR_KEYWORD]
    assert open_ended or {p["name"] for p in then} <= now.keys()
    needed = {p.name for p in now.values() if p.default is p.empty}.difference(open_ended)
    assert needed <= {p["name"] for p in then if p["needed"]}


def test_an_absent_local_server_is_reported(tmp_path):
    for command in "status", "stop":
        reported = facts(f"db {command} --dir '{tmp_path}' --port 1")
        assert_covers(reported, {"running": False, "dir": str(tmp_path)})
