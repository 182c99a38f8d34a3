"""The log on stderr, and the line on stdout for each update: both as text or as JSON.

An update tells only what has changed. So whatever words it must have followed the design from its
start, and it warns only when things get worse, not with each update while they stay bad.
"""

import json
import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from kdst_stream.api.watching import Health, WatchedEngine, utc_now
from kdst_stream.cli.printing.console import (
    counted,
    gap_text,
    inert,
    named,
    note,
    number,
    warn,
)
from kdst_stream.cli.printing.incidents import Receivers, in_words
from kdst_stream.cli.printing.spool import Spool
from kdst_stream.model.design import Update, gap
from kdst_stream.model.edits import Edit
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Move
from kdst_stream.model.types import Pay
from kdst_stream.model.words import some

log = logging.getLogger(__name__)

_NAMES_SHOWN = 3
_MOVES_SHOWN = 6


def logging_to_stderr(
    stderr: Spool, as_json: bool = False, with_names: bool = False
) -> AbstractContextManager[None]:
    """A service's log. JSON always names the design that a line is about, and text on request.

    While too much of it waits to be read, further lines are left out.
    """

    def write(record: logging.LogRecord) -> None:
        level, message = record.levelname.lower(), record.getMessage()
        design = getattr(record, "design", None)
        if as_json:
            facts = {"time": utc_now(), "level": level, "message": message}
            line = json.dumps(facts | ({"design": design} if design else {}))
        else:
            about = f"design {design}: " if design and with_names else ""
            line = f"{utc_now()} {level}: {inert(about + message)}"
        if not stderr.full:
            stderr.put(line)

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
        self._receivers = Receivers()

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
        if update.drained_in_use:
            facts.append(f"{counted(len(update.drained_in_use), 'drained part')} in use")
        if update.reason == "repair" and update.rounds_rerun:
            facts.append("re-ran round " + "+".join(map(str, update.rounds_rerun)))
        facts.append(f"{update.seconds * 1000:,.1f} ms")
        return f"revision {update.revision} {update.reason}: {', '.join(facts)}"

    def lines(self, update: Update, about: str = "") -> list[str]:
        """The entry of a log: when and why, and below that the steps by which the trees change."""
        cause = f" ({in_words(update.cause)})" if update.cause not in ("", update.reason) else ""
        lines = [f"{update.time or '-'} {about}{self.describe(update)}{cause}"]
        for place, step in enumerate(update.steps if update.reason != "start" else (), 1):
            lines.append(f"  step {place}: {some(list(map(_move, step)), _MOVES_SHOWN)}")
        return list(map(inert, [*lines, *self._receivers.lines(update)]))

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
    """An Audience that prints each update, and warns when more terminals fall short."""

    def __init__(
        self, stdout: Spool, as_json: bool, with_names: bool = False, recorded: bool = False
    ) -> None:
        """Updates that are `recorded` in a history are left out while too many wait to be read."""
        self._stdout, self._as_json = stdout, as_json
        self._with_names, self._recorded = with_names, recorded
        self._problems: dict[str, Problem] = {}
        self._narrators: dict[str, Narrator] = {}
        self._counts: dict[str, dict[str, int]] = {}
        self._drained: dict[str, frozenset[str]] = {}  # and in use
        self._missed: set[str] = set()  # the designs whose last update was left out

    @property
    def falls_short(self) -> bool:
        """Whether any design has a terminal that is degraded, exposed, late or in conflict."""
        return any(any(counts.values()) for counts in self._counts.values())

    def wait(self, name: str, health: Health) -> None:
        """The log says why."""

    def open(
        self,
        name: str,
        problem: Problem,
        engine: WatchedEngine,
        health: Health,
        down: Collection[str] = (),
    ) -> None:
        self._problems[name], self._narrators[name] = problem, Narrator(problem.terms.pay)

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        self._warn_of_shortfalls(name, update)
        self._warn_of_drained(name, update)
        if self._as_json:
            lines = [as_json_line(update, name in self._missed)]
        else:
            lines = self._narrators[name].lines(update, f"design {name} " * self._with_names)
        if not (self._recorded and self._stdout.full):
            self._stdout.put("\n".join(lines))
            self._missed.discard(name)
        elif name not in self._missed:
            self._missed.add(name)
            advice = f"`kdst-stream history --since {update.revision - 1}` has them"
            _warn(update, f"standard output is not being read, so updates are left out; {advice}")

    def note(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        """What has no revision has no line."""

    def close(self, name: str) -> None:
        for table in self._problems, self._narrators, self._counts, self._drained:
            table.pop(name, None)

    def _warn_of_shortfalls(self, name: str, update: Update) -> None:
        before, self._counts[name] = self._counts.get(name, {}), _counts(update)
        for state, count in self._counts[name].items():
            if count > before.get(state, 0):
                newly = update.conflicts if state == "in conflict" else getattr(update, state)
                network = self._problems[name].network
                names = [named(network, entry.terminal) for entry in newly[:_NAMES_SHOWN]]
                which = f"{', such as' if count > len(names) else ':'} {', '.join(names)}"
                _warn(update, f"{counted(count, 'terminal')} {state}{which}")

    def _warn_of_drained(self, name: str, update: Update) -> None:
        before, self._drained[name] = self._drained.get(name, ()), frozenset(update.drained_in_use)
        if newly := [part for part in update.drained_in_use if part not in before]:
            _warn(update, f"drained but in use, as a terminal would lose a path: {some(newly)}")


def as_json_line(update: Update, missed: bool = False) -> str:
    """With `missed`, it says that updates before this one were left out."""
    return json.dumps(update.to_dict() | ({"missed": True} if missed else {}), allow_nan=False)


def _warn(update: Update, text: str) -> None:
    log.warning("%s", text, extra={"design": update.design})


def _counts(update: Update) -> dict[str, int]:
    return {
        "degraded": update.degraded_count,
        "exposed": update.exposed_count,
        "late": update.late_count,
        "in conflict": update.conflict_count,
    }


def _move(move: Move) -> str:
    if move.link is None:
        return f"{move.node} leaves {move.colour}"
    return f"{move.node} {move.colour} from {move.source} by {move.link}"
