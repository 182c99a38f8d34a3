"""`watch FILE`, which follows a stream of edits in memory."""

import json
import os
import signal
import subprocess
from datetime import UTC, datetime

import pytest

from kdst_stream.cli.printing.logs import Narrator
from kdst_stream.model.design import Update
from tests.cli.support import run
from tests.neo4j.support import COMMAND

NETWORK = "id,source,target,cost\na,r,t,1\nb,r,t,2\nc,r,t,4\n"
EDITS = [
    '{"op": "remove_link", "id": "a"}',
    '{"op": "add_link", "id": "a", "source": "r", "target": "t", "cost": 1}',
    '{"op": "add_link", "id": "ü", "source": "r", "target": "t", "cost": 1.5}',
]
UNKNOWN = '{"op": "remove_link", "id": "nothing"}'


@pytest.fixture
def arguments(tmp_path):
    (tmp_path / "network.csv").write_text(NETWORK)
    return ["watch", str(tmp_path / "network.csv"), "--root", "r", "--time-limit", "0.05"]


@pytest.fixture
def watch(arguments, tmp_path):
    def watch(lines, *options):
        (tmp_path / "edits.jsonl").write_text("\n".join(lines), encoding="utf-8")
        return run(*arguments, "--edits", tmp_path / "edits.jsonl", *options)

    return watch


def story(out):
    return [(u["reason"], u["edits"], u["cost"]) for u in map(json.loads, out.splitlines())]


def test_one_line_for_each_edit_and_then_the_closing_improvement(watch):
    result = watch(EDITS, "--batch", 1, "--json", "--min-gain", "90%")
    repairs = [("repair", edits, 6) for edits in (1, 2, 3)]
    assert story(result.out) == [("start", 0, 3), *repairs, ("improve", 3, 2.5)]
    design = {}
    for revision, update in enumerate(map(json.loads, result.out.splitlines()), 1):
        assert update["revision"] == revision
        for link in update["removed"]:
            del design[link["id"]]
        design |= {link["id"]: link["cost"] for link in update["added"] + update["changed"]}
    assert design == {"a": 1, "ü": 1.5}


def test_waiting_edits_are_merged_and_improvement_can_be_off(watch):
    assert story(watch(EDITS[::2], "--json", "--no-improve").out) == [
        ("start", 0, 3),
        ("repair", 2, 3.5),
    ]


def test_every_update_has_its_time_and_its_cause(watch):
    began = datetime.now(UTC).replace(microsecond=0)
    lines = list(map(json.loads, watch(EDITS[::2], "--batch", 1, "--json").out.splitlines()))
    times = [datetime.fromisoformat(line["time"]) for line in lines]
    assert [began, *times] == sorted([began, *times])
    assert all(line["cause"] for line in lines)
    assert "ü" in lines[2]["cause"]


def test_text_shows_steps_and_drained_links_in_use(watch):
    drains = [json.dumps({"op": "set_link_state", "id": id, "state": "drained"}) for id in "ac"]
    result = watch(drains, "--trees", "--batch", 1, "--no-improve")
    _, first, step, second, *_ = result.out.splitlines()
    assert step in ("  step 1: t red from r by c", "  step 1: t blue from r by c")
    assert ("drained part" in first, "1 drained part in use" in second) == (False, True)
    assert "drained but in use" in result.err


def test_text_lines_and_strict(watch):
    result = watch(['{"op": "set_k", "k": 4}'], "--strict", "--no-improve")
    assert result.code == 3
    assert "revision 2 repair: +1 -0 ~0 links, cost 7, " in result.out
    assert "1 terminal degraded" in result.out


@pytest.mark.parametrize("bad", [UNKNOWN, "{not json", '{"op": "set_cost", "id": "b", "cost": -1}'])
def test_a_bad_edit_is_named_and_costs_no_good_one(watch, bad):
    result = watch([EDITS[0], "", bad, EDITS[2]], "--json", "--no-improve")
    assert result.code == 2
    assert "edits.jsonl, line 3" in result.err
    assert story(result.out)[-1][:2] == ("repair", 2)


def test_a_batch_that_was_asked_for_is_refused_whole(watch):
    result = watch([EDITS[0], UNKNOWN, EDITS[2]], "--json", "--no-improve", "--batch", 2)
    assert (result.code, story(result.out)) == (2, [("start", 0, 3), ("repair", 1, 3)])
    assert "lines 1 to 2" in result.err


@pytest.mark.parametrize(
    "options", [["--min-gain", "5"], ["--min-gain", "nan"], ["--hold-down", "nan"], ["--batch", 0]]
)
def test_bad_options(watch, options):
    assert watch(EDITS, *options).code == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_pipe_from_windows(arguments, encoding, monkeypatch):
    reading, writing = os.pipe()
    os.write(writing, "\r\n".join(EDITS).encode(encoding))
    os.close(writing)
    with os.fdopen(reading) as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        done = run(*arguments, "--json")
    assert done.code == 0
    assert "ü" in {
        link["id"] for line in done.out.splitlines() for link in json.loads(line)["added"]
    }


def test_a_live_pipe_is_answered_improved_between_edits_and_ended_by_a_signal(arguments):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([COMMAND, *arguments, "--json"], text=True, **pipes) as process:
        updates = map(json.loads, process.stdout)
        print('{"op": "set_cost", "id": "b", "cost": 9}', file=process.stdin, flush=True)
        assert next(u for u in updates if u["reason"] == "repair")["cost"] == 10
        assert next(u for u in updates if u["cost"] < 10)["cost"] == 5
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
        assert "Traceback" not in process.stderr.read()


@pytest.mark.parametrize(("change_cost", "cost"), [(0, 2.5), (0.2, 2.5), (0.3, 3)])
def test_an_improvement_must_pay_for_the_links_that_it_changes(watch, change_cost, cost):
    """The new link saves 0.5, by one link added and one removed."""
    assert story(watch(EDITS[2:], "--json", "--change-cost", change_cost).out)[-1][2] == cost


def test_text_counts_a_link_that_is_paid_once_once(watch, tmp_path):
    """The ring's far links carry both directions. Without one, the spare link closes it."""
    ring = "id,source,target,cost\na,r,t,1\nb,t,u,0\nc,u,r,1\nspare,t,u,5\n"
    (tmp_path / "network.csv").write_text(ring)
    flags = "--undirected", "--terminals", "t,u", "--pay", "once", "--no-improve"
    start, repair = watch(['{"op": "remove_link", "id": "b"}'], *flags).out.splitlines()
    assert "+3 -0 ~0 links, cost 2" in start
    assert " +1 -1 ~" in repair


def test_strict_counts_late_terminals(watch):
    result = watch([], "--max-delay", 0.5, "--no-improve", "--strict")
    assert result.code == 3
    assert "1 terminal late" in result.out


def test_a_gap_that_is_not_proven_does_not_show_as_none():
    update = Update(2, "repair", 1, [], [], [], [], 1_000_000, 999_999, seconds=0)
    assert "gap under 0.01%" in Narrator().describe(update)


@pytest.mark.parametrize(
    "options",
    [
        ["--all"],
        ["--trust-journal"],
        ["--change-cost", "nan"],
        ["--allow-host", "watcher"],
        ["--map-port", 9464, "--metrics-port", 9464],
    ],
)
def test_options_that_cannot_be_met_are_named(watch, options):
    result = watch(EDITS, *options)
    assert result.code == 2
    assert options[0] in result.err
