"""The log on stderr, and the line on stdout for each update: both as text or as JSON."""

import json
import logging
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime

from kdst_stream.cli.printing.console import (
    counted,
    gap_text,
    inert,
    named,
    note,
    number,
    print_json,
    warn,
)
from kdst_stream.model.design import Update, gap
from kdst_stream.model.edits import Edit
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Pay
from kdst_stream.service.health import Health

log = logging.getLogger(__name__)

_NAMES_SHOWN = 3


def logging_to_stderr(
    as_json: bool = False, with_names: bool = False
) -> AbstractContextManager[None]:
    """A service's log. JSON always names the design that a line is about, and text on request."""

    def write(record: logging.LogRecord) -> None:
        level, message = record.levelname.lower(), record.getMessage()
        design = getattr(record, "design", None)
        if as_json:
            facts = {"time": _now(), "level": level, "message": message}
            line = json.dumps(facts | ({"design": design} if design else {}))
        else:
            about = f"design {design}: " if design and with_names else ""
            line = f"{_now()} {level}: {inert(about + message)}"
        print(line, file=sys.stderr, flush=True)

    return _logging_to(write)


def logging_as_notes() -> AbstractContextManager[None]:
    """The log of a command that runs once, in the form of its other notes and warnings."""
    return _logging_to(lambda x: (warn if x.levelno >= logging.WARNING else note)(x.getMessage()))


class _Handler(logging.Handler):
    def __init__(self, write: Callable[[logging.LogRecord], None]) -> None:
        super().__init__()
        self._write = write

    def emit(self, record: logging.LogRecord) -> None:
        self._write(record)


@contextmanager
def _logging_to(write: Callable[[logging.LogRecord], None]) -> Iterator[None]:
    ours, handler = logging.getLogger("kdst_stream"), _Handler(write)
    level = ours.level
    ours.setLevel(logging.INFO)
    ours.addHandler(handler)
    try:
        yield
    finally:
        ours.removeHandler(handler)
        ours.setLevel(level)


class Narrator:
    """Puts one design's updates into words. Give it all of them, from the start."""

    def __init__(self, pay: Pay = "each-way") -> None:
        self._entries: Counter[str] | None = Counter() if pay == "once" else None  # by link

    def describe(self, update: Update) -> str:
        added, removed, changed = self._count_links(update)
        facts = [f"+{added:,} -{removed:,} ~{changed:,} links"]
        opened = {site.id for site in update.sites_added}
        closed = {site.id for site in update.sites_removed}
        if opened != closed:
            facts.append(f"+{len(opened - closed):,} -{len(closed - opened):,} sites")
        facts.append(f"cost {number(update.cost)}")
        if (share := gap(update.cost, update.lower_bound)) is not None:
            facts.append(f"gap {gap_text(share)}" if share else "optimal")
        facts += [f"{counted(n, 'terminal')} {state}" for state, n in _counts(update).items() if n]
        if update.reason == "repair" and update.rounds_rerun:
            facts.append("re-ran round " + "+".join(map(str, update.rounds_rerun)))
        facts.append(f"{update.seconds * 1000:,.1f} ms")
        return f"revision {update.revision} {update.reason}: {', '.join(facts)}"

    def _count_links(self, update: Update) -> tuple[int, int, int]:
        """A link that is paid once is added with its first direction, and removed with its last."""
        entries = self._entries
        if entries is None:
            return len(update.added), len(update.removed), len(update.changed)
        touched = {link.id for link in (*update.added, *update.removed, *update.changed)}
        before = {id for id in touched if entries[id]}
        entries.update(link.id for link in update.added)
        entries.subtract(link.id for link in update.removed)
        after = {id for id in touched if entries[id]}
        for id in touched - after:
            del entries[id]
        return len(after - before), len(before - after), len(before & after)


class UpdatePrinter:
    """An Audience that prints a line for each update, and warns when more terminals fall short."""

    def __init__(self, as_json: bool, with_names: bool = False) -> None:
        self._as_json, self._with_names = as_json, with_names
        self._problems: dict[str, Problem] = {}
        self._narrators: dict[str, Narrator] = {}
        self._counts: dict[str, dict[str, int]] = {}

    @property
    def falls_short(self) -> bool:
        """Whether any design has a terminal that is degraded, exposed or late."""
        return any(any(counts.values()) for counts in self._counts.values())

    def wait(self, name: str, health: Health) -> None:
        """The log says why."""

    def open(self, name: str, problem: Problem, health: Health, down: Collection[str] = ()) -> None:
        self._problems[name], self._narrators[name] = problem, Narrator(problem.terms.pay)

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        self._warn_of_shortfalls(name, update)
        if self._as_json:
            print_json(update.to_dict())
        else:
            about = f"design {inert(name)} " if self._with_names else ""
            print(f"{_now()} {about}{self._narrators[name].describe(update)}", flush=True)

    def close(self, name: str) -> None:
        for table in self._problems, self._narrators, self._counts:
            table.pop(name, None)

    def _warn_of_shortfalls(self, name: str, update: Update) -> None:
        before, self._counts[name] = self._counts.get(name, {}), _counts(update)
        for state, count in self._counts[name].items():
            if count > before.get(state, 0):
                network, newly = self._problems[name].network, getattr(update, state)
                names = [named(network, entry.terminal) for entry in newly[:_NAMES_SHOWN]]
                which = f"{', such as' if count > len(names) else ':'} {', '.join(names)}"
                terminals = counted(count, "terminal")
                log.warning("%s %s%s", terminals, state, which, extra={"design": update.design})


def _counts(update: Update) -> dict[str, int]:
    return {
        "degraded": update.degraded_count,
        "exposed": update.exposed_count,
        "late": update.late_count,
    }


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
