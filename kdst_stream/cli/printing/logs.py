"""The log on stderr, and the line on stdout for each update: both as text or as JSON."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from kdst_stream.cli.printing.console import counted, inert, number, print_json
from kdst_stream.model.design import Update, gap


class _Handler(logging.Handler):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def emit(self, record: logging.LogRecord) -> None:
        level, message = record.levelname.lower(), record.getMessage()
        if self._as_json:
            line = json.dumps({"time": _now(), "level": level, "message": message})
        else:
            line = f"{_now()} {level}: {inert(message)}"
        print(line, file=sys.stderr, flush=True)


@contextmanager
def logging_to_stderr(as_json: bool = False) -> Iterator[None]:
    ours, handler = logging.getLogger("kdst_stream"), _Handler(as_json)
    ours.setLevel(logging.INFO)
    ours.addHandler(handler)
    try:
        yield
    finally:
        ours.removeHandler(handler)


def print_update(update: Update, as_json: bool) -> None:
    if as_json:
        print_json(update.to_dict())
    else:
        print(f"{_now()} {describe(update)}", flush=True)


def describe(update: Update) -> str:
    facts = [
        f"+{len(update.added):,} -{len(update.removed):,} ~{len(update.changed):,} links",
        f"cost {number(update.cost)}",
    ]
    if (share := gap(update.cost, update.lower_bound)) is not None:
        facts.append(f"gap {share:.2%}" if share else "optimal")
    if update.degraded_count:
        facts.append(f"{counted(update.degraded_count, 'terminal')} degraded")
    if update.reason == "repair" and update.rounds_rerun:
        facts.append("re-ran round " + "+".join(map(str, update.rounds_rerun)))
    facts.append(f"{update.seconds * 1000:,.1f} ms")
    return f"revision {update.revision} {update.reason}: {', '.join(facts)}"


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
