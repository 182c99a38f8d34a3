"""A history in the operator's words: what failed, who was short of a leg, and for how long."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from kdst_stream.model.design import Update
from kdst_stream.model.words import some

_SHOWN = 6
_EDIT = re.compile(
    r"\b(?:set_(link|node)_state ([^,]+) (up|down|drained)\b|(add|remove)_(link|node) )"
)
_BECAME = {"up": "is up", "down": "went down", "drained": "is drained"}
_DONE = {"add": "gained", "remove": "lost"}


def in_words(cause: str) -> str:
    """
    >>> in_words("set_link_state a7 down, add_link a9, set_cost a2")
    'link a7 went down, gained link a9, set_cost a2'
    """
    return _EDIT.sub(
        lambda x: f"{x[1]} {x[2]} {_BECAME[x[3]]}" if x[1] else f"{_DONE[x[4]]} {x[5]} ", cause
    )


class Receivers:
    """Of one design. Give it all the updates, from the start."""

    def __init__(self) -> None:
        self._short: dict[str, tuple[int, str | None]] = {}  # by terminal: its paths, since when

    def lines(self, update: Update) -> Iterator[str]:
        now = {entry.terminal: entry.paths for entry in update.degraded}
        whole = self._short.keys() - now.keys() if update.reason == "start" else update.recovered
        told: defaultdict[str, list[str]] = defaultdict(list)
        for terminal, legs in update.interrupted:
            if now.get(terminal, 2) > legs:
                told[f"{_on(legs)} until step 1"].append(terminal)
        for terminal, paths in [*now.items(), *((terminal, None) for terminal in sorted(whole))]:
            had, since = self._short.get(terminal, (None, None))
            if paths == had:
                continue
            spell = "" if had is None else f", after {_lasted(since, update.time)} {_on(had)}"
            told[f"{'whole again' if paths is None else _on(paths)}{spell}"].append(terminal)
            self._short.pop(terminal, None)
            if paths is not None:
                self._short[terminal] = paths, update.time
        return (f"  {state}: {some(terminals, _SHOWN)}" for state, terminals in told.items())


def _on(legs: int) -> str:
    return {0: "on no leg", 1: "on one leg"}.get(legs, f"on {legs} legs")


def _lasted(since: str | None, until: str | None) -> str:
    """
    >>> _lasted("2031-03-01T02:00:00Z", "2031-03-01T03:05:09.400Z")
    '1:05:09'
    """
    if not (since and until):
        return "a time"
    seconds = (datetime.fromisoformat(until) - datetime.fromisoformat(since)).total_seconds()
    return f"{seconds:.1f} s" if seconds < 60 else str(timedelta(seconds=round(seconds)))
