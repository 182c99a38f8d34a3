"""`demo`: a link fails in a real network, and the design is repaired.

The story only reads the watcher's updates, as any other audience would. They may arrive while a
spinner is showing, so their lines are kept until the story is ready to say them.
"""

import random
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Annotated, NoReturn

from typer import Option

from kdst_stream.api.demo import (
    DESIGN,
    ROOT,
    InMemory,
    InNeo4j,
    Listener,
    Stage,
    germany50,
    passing_server,
)
from kdst_stream.api.keywords import Policy
from kdst_stream.api.watching import Watch
from kdst_stream.cli.printing.console import CONSOLE, counted, number, print_table, say, working
from kdst_stream.cli.printing.logs import Narrator
from kdst_stream.cli.printing.steps import Feeds
from kdst_stream.model.design import Update
from kdst_stream.model.edits import AddLink
from kdst_stream.model.errors import KdstError
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

BEAT = 6.0  # seconds between the events of a story that keeps running
_MOST_DOWN = 3  # links
_PATIENCE = 600.0  # seconds; a first run compiles the engine


def demo(
    in_memory: Annotated[bool, Option("--in-memory", help="Do without Neo4j.")] = False,
    with_map: Annotated[
        bool, Option("--map", help="Serve the live map, and cut and mend links until Ctrl-C.")
    ] = False,
    map_port: Annotated[
        int | None,
        Option(
            min=0,
            max=65535,
            metavar="PORT",
            help="As --map, but on this port and not any free one.",
        ),
    ] = None,
) -> None:
    """Watch a real network lose a link, in a Neo4j that is started and removed for the purpose."""
    with_map = with_map or map_port is not None
    problem = Problem.of(germany50(), Terms(pay="once", trees=True))
    story, policy = _Story(problem.network), Policy(time_limit=BEAT, improve=with_map, hold_down=1)
    watch = Watch(policy)
    with watch.shutdown.on_signals(), closing(watch), ExitStack() as stack:
        address = watch.serve_map("127.0.0.1", map_port or 0) if with_map else None
        if address:
            say(f"The live map is at {address}", "bold")
        watch.audience.append(Listener(story.hear))
        server = passing_server(CONSOLE._replace(tell=_chapter))
        stage: Stage
        if not in_memory and (client := stack.enter_context(server)):
            stage = InNeo4j(client, problem, policy, watch.audience)
        else:
            say("Running in memory, without Neo4j", "bold")
            stage = InMemory(problem, policy, watch.audience)
        story.tell(stack.enter_context(closing(stage)), policy)
        if address:
            _chapter(f"Links now fail and come back, until Ctrl-C. Watch them at {address}")
            story.go_on(stage)


class _Story:
    def __init__(self, network: Network) -> None:
        self._links = {
            id: AddLink(id=id, source=network.nodes[source], target=network.nodes[target], cost=km)
            for id, source, target, km in zip(
                network.link_ids, network.source, network.target, network.cost.tolist(), strict=True
            )
        }
        self._size = f"{len(network.nodes)} cities and {len(self._links)} links"
        self._narrator = Narrator("once")
        self._unsaid: list[tuple[str, str]] = []  # lines, with their styles
        self._bought: dict[tuple[str, str, str], Link] = {}  # by key: each direction in use
        self._feeds = Feeds([city for city in network.nodes if city != ROOT])
        self._last: Update | None = None
        self._down: deque[str] = deque()

    def hear(self, update: Update) -> None:
        before = self._fibres()
        for link in update.removed:
            del self._bought[link.key]
        self._bought |= {link.key: link for link in update.added}
        self._last, now = update, self._fibres()
        self._unsaid.append((self._narrator.describe(update), ""))
        told = self._feeds.follow(update)
        if update.reason == "repair":
            for sign, ids, style in ("-", before - now, "red"), ("+", now - before, "green"):
                lines = (f"  {sign} {id} ({number(self._links[id].cost)} km)" for id in sorted(ids))
                self._unsaid += [(line, style) for line in lines]
            self._unsaid += [(line, "") for line in told]

    def tell(self, stage: Stage, policy: Policy) -> None:
        _chapter(f"SNDlib's germany50 has {self._size}, priced in km")
        _chapter(f"The watcher buys a red and a blue tree from {ROOT} to every city")
        say("A city's two paths share no link. A fibre is paid for once, and carries both ways.")
        with working("solving; a first run also compiles the engine"):
            self._await(stage, edits=0)
            if policy.improve:
                _play(stage, 2 * policy.time_limit, self._is_optimal)
        self._say()

        trunks = [link for link in self._bought.values() if link.source == ROOT]
        lost = max(trunks, key=lambda link: self._links[link.id].cost)
        self._down.append(lost.id)
        if isinstance(stage, InNeo4j):
            _chapter("Another client deletes a link of the design, in plain Cypher")
            _show(stage, "demo/cut", id=lost.id)
        else:
            _chapter(f"The link {lost.id}, which the design uses, fails")
            stage.cut(lost.id)
        _chapter("The watcher repairs the design")
        self._await(stage, edits=1)
        self._say()
        say(f"The design now has {counted(len(self._fibres()), 'link')}.")
        if isinstance(stage, InNeo4j):
            _chapter("The design is a part of the graph, so Cypher can ask about it")
            _show(stage, "demo/total", design=DESIGN)
            _show(stage, "queries/terminal_feeds", design=DESIGN, terminal=lost.target)

    def go_on(self, stage: Stage) -> NoReturn:
        """Links fail until a few are down, and then all come back."""
        chance = random.Random(50)
        while True:
            while len(self._down) < _MOST_DOWN:
                self._rest(stage)
                self._down.append(link := chance.choice(sorted(self._fibres() - {*self._down})))
                _chapter(f"{link} fails")
                stage.cut(link)
            while self._down:
                self._rest(stage)
                _chapter(f"{self._down[0]} is back")
                stage.mend(self._links[self._down.popleft()])

    def _fibres(self) -> set[str]:
        return {link.id for link in self._bought.values()}

    def _is_optimal(self) -> bool:
        return self._last is not None and self._last.lower_bound == self._last.cost

    def _await(self, stage: Stage, edits: int) -> None:
        if not _play(stage, _PATIENCE, lambda: bool(self._last and self._last.edits >= edits)):
            raise KdstError(f"the watcher made no progress: {stage.health.detail}")

    def _rest(self, stage: Stage) -> None:
        deadline = time.monotonic() + BEAT
        while _play(stage, deadline - time.monotonic(), lambda: bool(self._unsaid)):
            self._say()

    def _say(self) -> None:
        while self._unsaid:
            say(*self._unsaid.pop(0))


def _play(stage: Stage, seconds: float, until: Callable[[], bool]) -> bool:
    """Returns whether the condition was met in time."""
    deadline = time.monotonic() + seconds
    while not until() and time.monotonic() < deadline:
        time.sleep(stage.step())
    return until()


def _show(stage: InNeo4j, statement: str, **parameters: str) -> None:
    text, records = stage.run(statement, **parameters)
    for line in ["", *text.splitlines()]:
        say(f"  {line}", "cyan")
    if records:
        say()
        print_table(records[0].keys(), [record.values() for record in records])


def _chapter(title: str) -> None:
    say()
    say(title, "bold")
