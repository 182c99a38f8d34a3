"""Many feeds on links that fill up: `apply` a feeds file, and see the `load`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Unpack

from kdst_stream.adapters.export.designs import as_saved
from kdst_stream.adapters.feeds import USUAL_CAPACITY, feeds_in, naming
from kdst_stream.api.keywords import (
    READING,
    SEARCH,
    Keywords,
    Policy,
    policy_of,
    sorted_into,
    takes,
    toml_of,
)
from kdst_stream.api.reading import AnyNetwork, advising_on, opened, with_cost
from kdst_stream.api.subjects import posed
from kdst_stream.api.typed import FeedsKeywords
from kdst_stream.api.voice import PYTHON, Voice
from kdst_stream.ingest import summary
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.budget import Progress
from kdst_stream.model.columns import named_column
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Applied, Course, Holding, Load, Loads, loads_on
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Asked
from kdst_stream.model.words import counted

if TYPE_CHECKING:
    from kdst_stream.engine.fitting import Fit

Feeds: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a feeds file, or what `tomllib` makes of one."""

SEARCHING = [each for each in SEARCH if each.name != "method"]


class FeedsFile(NamedTuple):
    source: str  # its name, for messages
    feeds: Mapping[str, Asked]

    @classmethod
    def of(cls, feeds: Feeds, capacity: object, voice: Voice) -> "FeedsFile":
        if isinstance(feeds, Mapping):
            return cls("the feeds", feeds_in(feeds, "the feeds", capacity))
        if not isinstance(feeds, str | os.PathLike):
            raise InputError(f"expected a feeds file or a dict, not {type(feeds).__name__}")
        table = toml_of(Path(feeds), voice.assume)
        return cls(str(feeds), feeds_in(table, str(feeds), capacity))

    @property
    def capacity(self) -> str | float | None:
        return next((asked["capacity"] for asked in self.feeds.values()), None)

    def lacks_capacity(self) -> InputError:
        if self.capacity != USUAL_CAPACITY:
            return InputError(f"no link has {self.capacity!r}, which is to be their capacity")
        return InputError(
            f"no link has a {USUAL_CAPACITY!r}; give {option('capacity')} the column that has it, "
            "or one number for all links"
        )


class Served(NamedTuple):
    """What was applied, with each feed's problem."""

    applied: Applied
    problems: Mapping[str, Problem]

    def to_dict(self) -> dict[str, Any]:
        """With each design as `solve --json` has it, so that the questions can read it."""
        feeds = {name: as_saved(self.problems[name], x) for name, x in self.applied.feeds.items()}
        return replace(self.applied, feeds={}).to_dict() | {"feeds": feeds}

    def blocking(self, feed: str, terminal: str) -> list[Load]:
        """The full links that keep a path from a terminal, as rows of the load."""
        from kdst_stream.analysis.explain import full_links

        problem = self.problems[feed].beside(feed, self.applied.load)
        return list(full_links(problem, terminal))


@takes(READING, SEARCHING)
def apply(
    feeds: Feeds,
    network: AnyNetwork,
    *,
    capacity: str | float | None = None,
    cost: str | None = None,
    **keywords: Unpack[FeedsKeywords],
) -> Applied:
    """Design all feeds together, in memory, so that no link carries more than its capacity.

    Args:
        feeds: The path of a feeds file, or the same as a dict.
        capacity: The links' column, or one number for all. By default as the feeds say.

    >>> import networkx as nx
    >>> ring = nx.Graph()
    >>> nx.add_cycle(ring, "rab", cost=1)
    >>> feed = {"root": "r", "terminals": ["a"], "k": 1, "rate": 6}
    >>> applied = apply({"feeds": {"news": feed, "sport": feed}}, ring, capacity=10)
    >>> applied.cost, [row.load for row in applied.load]
    (18.0, [6.0, 6.0, 6.0])
    """
    reading, search = sorted_into(keywords, READING, SEARCHING)
    with advising_on(network):
        file, reading = (
            FeedsFile.of(feeds, capacity, PYTHON),
            dict(with_cost(network, reading, cost)),
        )
        return in_memory(file, network, reading, policy_of(search), PYTHON).applied


def in_memory(
    file: FeedsFile, source: object, reading: Keywords, policy: Policy, voice: Voice
) -> Served:
    network, problems = opened(source, reading, voice.assume), {}
    if isinstance(file.capacity, str) and not named_column(network.link_columns, file.capacity):
        raise file.lacks_capacity()
    size = f"{counted(len(network.nodes), 'node')} and {summary.links_read(network)}"
    voice.tell(f"read {size}; {summary.costs_read(network)}; {counted(len(file.feeds), 'feed')}")

    from kdst_stream.engine.fitting import Wish, fit_together
    from kdst_stream.engine.readiness import check_problem

    for_all = once_for_all(voice)
    for name, asked in file.feeds.items():
        with naming(file.source, f"feeds.{name}"):
            problems[name] = posed(network, asked, "auto", for_all)
            check_problem(problems[name])
    refuse_twins(network)  # each would count as room
    with voice.computing("fitting the feeds") as progress:
        wishes = {name: Wish(problem) for name, problem in problems.items()}
        return served(fit_together(wishes, policy.time_limit, policy.seed, progress), problems)


def served(
    fit: "Fit", problems: Mapping[str, Problem], fixed: Mapping[str, Holding] = {}
) -> Served:
    holdings = {
        name: Holding(problems[name].terms.rate or 0.0, Course.of(design).colours)
        for name, design in fit.designs.items()
    }
    capacities = [(x.network.link_ids, x.capacities) for x in problems.values()]
    load = loads_on(capacities, {**fixed, **holdings})
    return Served(Applied(fit.designs, fit.cost, fit.lower_bound, load), problems)


def load_of(found: Served, each_failure: bool, voice: Voice) -> Loads:
    today = Loads(found.applied.load)
    if not each_failure:
        return today

    from kdst_stream.analysis.load import after_each_failure
    from kdst_stream.engine.fitting import Wish

    feeds = {name: Wish(found.problems[name], x) for name, x in found.applied.feeds.items()}
    with voice.computing("trying each failure") as progress:
        return after_each_failure(feeds, today, progress)


def once_for_all(voice: Voice) -> Voice:
    """What is true of many feeds is said once, and what was read is not said for each."""
    said: set[str] = set()

    def once(say: Progress, line: str) -> None:
        if line not in said and not line.startswith("read "):
            said.add(line)
            say(line)

    return voice._replace(tell=partial(once, voice.tell), warn=partial(once, voice.warn))
