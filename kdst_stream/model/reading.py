"""How a network was read. A reader states the facts, and `ingest` decides what follows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from kdst_stream.model.words import is_blank

Mirrors: TypeAlias = Literal["merge", "keep"]
Repeats: TypeAlias = Literal["merge", "keep"]
Topic: TypeAlias = Literal[
    "cost", "direction", "mirrors", "terminals", "names", "columns", "values", "reach", "terms"
]

SAMPLE = 1000


class Ambiguity(NamedTuple):
    """Something in the data that could mean two things, with the option that settles it.

    A command that runs once refuses it, and a watcher takes the safe reading. One that is
    `harmless` cannot change the answer, and is only a warning.

    A reader does not know the terms, so it says what would make an ambiguity lapse.
    """

    topic: Topic
    text: str
    column: str | None = None  # it lapses if a term names this column
    # With a column, the cells that `avoid` must all keep off. Under "reach", the nodes concerned.
    values: Sequence[str] = ()
    harmless: bool = False


@dataclass(frozen=True)
class Spare:
    """A column or a property that has no role. It may imply a term, or be ambiguous."""

    name: str
    of_links: bool
    cells: Callable[[], Iterable[object]]  # dear to call, so most columns are judged by name alone

    @cached_property
    def sample(self) -> list[object]:
        """Its first different values."""
        found: dict[str, object] = {}
        for cell in self.cells():
            if len(found) == SAMPLE:
                break
            if (text := str(cell)) not in found and not is_blank(cell) and text not in ("[]", "()"):
                found[text] = cell
        return list(found.values())


class Trenches(NamedTuple):
    """Those that were measured on a map."""

    column: str
    metres: float
    is_chosen: bool  # whether the width was taken from the map's precision, and is not the usual


@dataclass(frozen=True)
class Reading:
    """What a network remembers of its source, for the summary and for finding ambiguities."""

    source: str = ""  # a file's name, or a database's
    cost: str | None = None  # the column or property
    default_cost: str = ""  # what a link costs where there is no column: "1", "its length"
    unit: str | None = None
    direction: str = ""  # what decided it: an option, or "the column 'Type'"
    marks: str | None = None  # where terminals are marked: "the column 'terminal' of nodes.csv"
    link_states: Sequence[str] = ()  # the columns that say which links are up
    node_states: Sequence[str] = ()
    mirrors: Mirrors | None = None  # as chosen or decided; None if the question did not arise
    merged: int = 0  # pairs of mirrored links that became one link each
    twins: Sequence[Sequence[str]] = ()  # ids of links that are kept apart, but may be one
    trenches: Trenches | None = None
    spare: Sequence[Spare] = ()
    ambiguities: Sequence[Ambiguity] = ()
    settled: frozenset[str] = frozenset()  # the roles and topics on which the user has spoken
    choices: Mapping[str, Any] = field(default_factory=dict)  # the settings that a design keeps

    @property
    def literal(self) -> bool:
        """Whether it follows the defaults of formats 1 to 3, for a design made under them."""
        return bool(self.choices.get("literal"))
