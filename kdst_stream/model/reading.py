"""How a network was read. A reader states the facts, and `briefing` puts them into words."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from kdst_stream.model.design import Design
    from kdst_stream.model.problem import Problem

Mirrors: TypeAlias = Literal["merge", "keep"]
Repeats: TypeAlias = Literal["merge", "keep"]
Topic: TypeAlias = Literal[
    "cost", "direction", "mirrors", "terminals", "names", "columns", "values", "reach", "terms"
]


class Doubt(NamedTuple):
    """Something in the data that could mean two things, with the flag that settles it.

    Unless it is harmless, a command that runs once refuses, and a watcher takes the safe reading.
    One about the terminals lapses if the terms name them or the data marks some.
    """

    topic: Topic
    text: str
    column: str | None = None  # the doubt lapses if a term names this column
    values: Sequence[str] = ()  # in that column; if the term is `avoid`, it must avoid them all
    harmless: bool = False  # it cannot change the answer, so a warning will do


DesignCheck: TypeAlias = "Callable[[Problem, Design], Iterable[Doubt]]"


@dataclass(frozen=True)
class Reading:
    source: str = ""  # a file's name, or a database's
    cost: str | None = None  # the column or property
    cost_chosen: bool = False  # by the user, and not by its name
    default_cost: str = ""  # what a link costs where there is no column: "1", "its length"
    unit: str | None = None
    direction: str = ""  # what decided it: "--undirected", "the column 'Type'"
    marks: str | None = None  # where terminals are marked: "the column 'terminal' of nodes.csv"
    mirrors: Mirrors | None = None  # as chosen or decided; None if the question did not arise
    merged: int = 0  # pairs of mirrored links that became one link each
    unused: Sequence[str] = ()  # the columns of links and nodes that play no role
    doubts: Sequence[Doubt] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)  # further settings that a design keeps
    link_states: bool = False  # whether a column says which links are up
    node_states: bool = False
    hints: Sequence[Doubt] = ()  # of columns that a term could use
    repeated: Callable[[], Sequence[Sequence[str]]] = tuple  # the ids of links alike in all else
    checks: Sequence[DesignCheck] = ()  # what only the reader can find wrong with a design
