"""Two plain audiences: several as one, and a function that wants only the updates."""

from collections.abc import Callable, Collection, Sequence

from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.problem import Problem
from kdst_stream.service.health import Health
from kdst_stream.service.ports import Audience, WatchedEngine


class Audiences(list[Audience]):
    def wait(self, name: str, health: Health) -> None:
        for audience in self:
            audience.wait(name, health)

    def open(
        self,
        name: str,
        problem: Problem,
        engine: WatchedEngine,
        health: Health,
        down: Collection[str] = (),
    ) -> None:
        for audience in self:
            audience.open(name, problem, engine, health, down)

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        for audience in self:
            audience.record(name, update, edits)

    def note(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        for audience in self:
            audience.note(name, update, edits)

    def close(self, name: str) -> None:
        for audience in self:
            audience.close(name)


class Listener:
    def __init__(self, hear: Callable[[Update], None]) -> None:
        self._hear = hear

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        self._hear(update)

    def note(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        pass

    def wait(self, name: str, health: Health) -> None:
        pass

    def open(
        self,
        name: str,
        problem: Problem,
        engine: WatchedEngine,
        health: Health,
        down: Collection[str] = (),
    ) -> None:
        pass

    def close(self, name: str) -> None:
        pass
