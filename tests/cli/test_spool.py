"""Output never keeps a watcher waiting, and what is left out is owned up to."""

import json
import os
from dataclasses import replace

import pytest

from kdst_stream.cli.printing import spool
from kdst_stream.cli.printing.logs import UpdatePrinter
from kdst_stream.model.design import Update

LONG = "é" * 100_000  # more than a pipe holds


@pytest.fixture(params=[True, False], ids=["blocking", "non-blocking"])
def pipe(request):
    ends = os.pipe()
    os.set_blocking(ends[1], request.param)
    with (
        os.fdopen(ends[0], encoding="utf-8") as reader,
        os.fdopen(ends[1], "w", 1, "utf-8") as writer,
    ):
        yield reader, spool.Spool(writer)


def test_lines_wait_for_their_reader_in_order(pipe):
    reader, out = pipe
    lines = ["first", LONG, *map(str, range(3000))]
    for line in lines:
        out.put(line)
    assert [reader.readline().strip() for _ in lines] == lines
    out.drain()


def test_a_reader_that_has_gone_is_an_error(pipe):
    reader, out = pipe
    out.put(LONG)
    reader.close()
    with pytest.raises(BrokenPipeError):
        out.drain()
    with pytest.raises(BrokenPipeError):
        out.put("more")


@pytest.mark.parametrize("recorded", [True, False])
def test_only_updates_that_a_history_has_are_left_out(pipe, recorded, monkeypatch, caplog):
    monkeypatch.setattr(spool, "MOST_WAITING", 1000)
    reader, out = pipe
    printer = UpdatePrinter(out, as_json=True, recorded=recorded)
    update = Update(1, "repair", 1, [], [], [], [], 10, 9, seconds=0, cause=LONG)
    for revision in 1, 2, 3:
        printer.record("default", replace(update, revision=revision))
    lines = [reader.readline() for _ in range(1 if recorded else 3)]
    out.wait_for_room()
    printer.record("default", replace(update, revision=4))
    told = [(x["revision"], "missed" in x) for x in map(json.loads, [*lines, reader.readline()])]
    assert told == ([(1, False), (4, True)] if recorded else [(n, False) for n in (1, 2, 3, 4)])
    assert caplog.text.count("history --since 1") == recorded
    out.drain()
