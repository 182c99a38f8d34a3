"""The loop that follows a stream of edits in memory.

Edits that arrive together are repaired together, so a burst costs one repair. A batch is refused
whole, which is right only if the user chose it. One that chance made is halved until the bad edits
stand alone, at a cost of log n tries for each.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.errors import EditError
from kdst_stream.service.health import Health
from kdst_stream.service.improvement_loop import ImprovementLoop

_IDLE_WAIT = 0.1


class EditLine(NamedTuple):
    number: int
    text: bytes


class EditSource(Protocol):
    name: str
    exact_batches: bool  # whether the user chose them, or they are just what arrived together

    def take(self, wait: float | None) -> Sequence[EditLine] | None:
        """The next batch: empty if none comes in `wait` seconds, and None at the end."""


def apply_lines(
    source: EditSource, lines: Sequence[EditLine], apply: Callable[[list[Edit]], None]
) -> None:
    """Parse a batch and apply it. An EditError says where in the source it arose."""
    edits = [parse_edit(text, f"{source.name}, line {number}") for number, text in lines]
    try:
        apply(edits)
    except EditError as error:
        first, last = lines[0].number, lines[-1].number
        place = f"line {first}" if first == last else f"lines {first} to {last}"
        raise EditError(f"{source.name}, {place}: {error}") from None


def apply_good_lines(
    source: EditSource,
    lines: Sequence[EditLine],
    apply: Callable[[list[Edit]], None],
    refuse: Callable[[EditError], None],
) -> None:
    try:
        apply_lines(source, lines, apply)
    except EditError as error:
        if source.exact_batches or len(lines) == 1:
            refuse(error)
        else:  # a good edit must not be lost for having arrived with a bad one
            for half in lines[: len(lines) // 2], lines[len(lines) // 2 :]:
                apply_good_lines(source, half, apply, refuse)


def follow(
    loop: ImprovementLoop,
    source: EditSource,
    publish: Callable[[Update, Sequence[Edit]], None],
    refuse: Callable[[EditError], None],
    health: Health,
) -> None:
    """Repair for each batch, improve while none is waiting, and once more at the end."""

    def repair(edits: list[Edit]) -> None:
        publish(loop.repair(edits), loop.live.last_edits)

    health.state, health.losses = "leading", loop.losses()
    while (lines := source.take(_IDLE_WAIT)) is not None:
        if lines:
            apply_good_lines(source, lines, repair, refuse)
            health.losses = loop.losses()
        elif update := loop.improve():
            publish(update, ())
        health.saw_current()
    if update := loop.improve_last():
        publish(update, ())
