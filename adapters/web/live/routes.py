"""The live map: what a watcher feeds, and what browsers ask of it.

Nothing is kept for a browser. Each polls `/status`, which is small, and fetches `/design` when the
version there has changed. So a browser that is slow, gone or back again needs no care. A drawing is
made once for all who ask, and drawings take a bounded share of the time.
"""

import threading
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from http import HTTPStatus
from typing import Any, NamedTuple

from kdst_stream.adapters.web.base_map import page_base_map
from kdst_stream.adapters.web.base_map.tiles import Tiles
from kdst_stream.adapters.web.live.picture import picture
from kdst_stream.adapters.web.live.timeline import Moment, Note, Timeline
from kdst_stream.adapters.web.page import as_json, live_page
from kdst_stream.adapters.web.server import Endpoint, Reply, serving
from kdst_stream.model.design import SHORTFALLS, Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.encoding import to_json
from kdst_stream.model.problem import Problem
from kdst_stream.service.health import Health
from kdst_stream.service.ports import WatchedEngine

_DRAWING_SHARE = 0.2  # of the time, at most
_PATIENCE = 2.0  # seconds for which a request waits its turn; then the browser asks again
_KEPT_DRAWINGS = 4
_NEXT_WINDOWS = 10
_MOST_LOADS = 5000  # the fullest directions
_COUNTS = *(kind.name for kind in SHORTFALLS), "drainedInUse"

_JSON = "application/json"
_NOT_YET = Reply(HTTPStatus.ACCEPTED, _JSON, b"null")


class _Entry(NamedTuple):
    health: Health
    timeline: Timeline | None = None


class _Drawing(NamedTuple):
    version: str
    has_answers: bool
    reply: Reply


class LiveMap:
    """One thread feeds it, and never waits for a browser."""

    def __init__(self, tiles: Tiles | None = None) -> None:
        self._tiles = tiles
        self._designs: dict[str, _Entry] = {}
        self._drawing_turn = threading.Lock()
        self._drawings: dict[str, _Drawing] = {}
        self._rest_until = 0.0

    def open(
        self,
        name: str,
        problem: Problem,
        engine: WatchedEngine,
        health: Health,
        down: Collection[str] = (),
    ) -> None:
        """A new engine has this design. `down` may map each failed link to its two ends."""
        self._designs[name] = _Entry(health, Timeline(problem, engine, down, health.past))

    def wait(self, name: str, health: Health) -> None:
        """The design has no engine, for the reason that `health` gives. Its last picture stays."""
        self._designs[name] = self._designs.get(name, _Entry(health))._replace(health=health)

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        """Give every update of the engine, in order, with the edits that it repaired."""
        timeline = self._designs[name].timeline
        assert timeline, "open comes first"
        timeline.append(update, edits)

    note = record  # a link that the design does not use is drawn as down too

    def close(self, name: str) -> None:
        self._designs.pop(name, None)

    def served(
        self, host: str, port: int, names: Sequence[str] = ()
    ) -> AbstractContextManager[int]:
        return serving(Endpoint("the map", self.answer), host, port, names)

    def answer(self, path: str, query: Mapping[str, str]) -> Reply:
        match path:
            case "/":
                return Reply(HTTPStatus.OK, "text/html; charset=utf-8", _page(self._tiles))
            case "/status":
                return _as_reply(self._status(query.get("design")))
            case "/design":
                return self._design(query.get("design", ""), "answers" in query)
            case "/baseMap":
                return self._base_map(query.get("design", ""))
            case _:
                return Reply.saying(HTTPStatus.NOT_FOUND, "the map is at /")

    def _status(self, asked: str | None) -> dict[str, Any]:
        """A line for each design, and the news of the one asked for, or of the first."""
        designs = self._designs.copy()
        shown = min(designs, default=None) if asked is None else asked
        status: dict[str, Any] = {"shown": shown, "designs": [], "updates": [], "windows": []}
        for name in sorted(designs):
            health, timeline = designs[name]
            version, notes = timeline.recent() if timeline else (None, [])
            status["designs"].append(_line(name, health, version, notes))
            if name == shown:
                status["updates"] = [note.facts for note in reversed(notes)]
                status["windows"] = [dict(window) for window in health.windows[:_NEXT_WINDOWS]]
                status["load"] = [[*row.key, row.share] for row in health.load[:_MOST_LOADS]]
        return status

    def _timeline(self, name: str) -> Timeline | None:
        return entry.timeline if (entry := self._designs.get(name)) else None

    def _base_map(self, name: str) -> Reply:
        """A page asks once for each engine."""
        timeline = self._timeline(name)
        return (
            _as_reply(page_base_map(timeline.problem.network, self._tiles))
            if timeline
            else _NOT_YET
        )

    def _design(self, name: str, with_answers: bool) -> Reply:
        """Requests take turns to draw, and one that has waited may find the work done."""
        timeline = self._timeline(name)
        if timeline is None or (version := timeline.recent()[0]) is None:
            return _NOT_YET
        if reply := self._drawn(name, version, with_answers):
            return reply
        if not self._drawing_turn.acquire(timeout=_PATIENCE):
            return _NOT_YET
        try:
            return self._drawn(name, version, with_answers) or self._draw(
                name, timeline, with_answers
            )
        finally:
            self._drawing_turn.release()

    def _drawn(self, name: str, version: str, with_answers: bool) -> Reply | None:
        drawing = self._drawings.get(name)
        fits = drawing and drawing.version == version and drawing.has_answers >= with_answers
        return drawing.reply if drawing and fits else None

    def _draw(self, name: str, timeline: Timeline, with_answers: bool) -> Reply:
        """Each drawing is followed by a rest, in proportion to the work that it took."""
        if (rest := self._rest_until - time.monotonic()) > _PATIENCE:
            return _NOT_YET
        time.sleep(max(0.0, rest))
        began, moment = time.thread_time(), timeline.now()
        if moment is None:
            return _NOT_YET
        reply = _as_reply(_revision(name, timeline, moment, with_answers))
        work = time.thread_time() - began
        self._rest_until = time.monotonic() + work * (1 / _DRAWING_SHARE - 1)
        others = [item for item in self._drawings.items() if item[0] != name]
        self._drawings = dict(others[1 - _KEPT_DRAWINGS :])
        self._drawings[name] = _Drawing(moment.version, with_answers, reply)
        return reply


def _line(name: str, health: Health, version: str | None, notes: Sequence[Note]) -> dict[str, Any]:
    counts = {key: notes[-1].facts[key] if notes else 0 for key in _COUNTS}
    counts |= {"cutOff": health.losses.cut_off, "leftOut": health.losses.links}
    current = health.ready and health.state == "leading" and version is not None
    state = {"state": health.state, "detail": "" if current else health.detail, "current": current}
    return {"name": name, "version": version} | state | counts


def _revision(name: str, timeline: Timeline, moment: Moment, with_answers: bool) -> dict[str, Any]:
    engine, outages, version, notes = moment
    changed = {link.id for note in notes for link in note.removed + note.added}
    return picture(name, engine, timeline.catalogue, outages, changed, with_answers) | {
        "history": timeline.name,
        "version": version,
        "updates": list(map(_with_links, reversed(notes))),
    }


def _with_links(note: Note) -> dict[str, Any]:
    return note.facts | {
        "addedLinks": to_json(note.added),
        "removedLinks": to_json(note.removed),
        "steps": [{"count": n, "moves": to_json(moves)} for n, moves in note.steps],
    }


def _as_reply(value: object) -> Reply:
    return Reply(HTTPStatus.OK, _JSON, as_json(value).encode())


@cache
def _page(tiles: Tiles | None) -> bytes:
    return live_page(tiles).encode()
