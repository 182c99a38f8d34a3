"""Making the user's topology in Neo4j agree with a network.

Only the difference is written, in batches of bounded size. What stays is not touched, so it keeps
the solution edges of every design. From the first batch to the last the journal says that an
import is under way, and watchers wait. If the import dies, they wait until one succeeds. Imports
take turns by `steps`.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from neo4j import Record

from kdst_stream.adapters.neo4j.changing.journal import StoredTerms, readers
from kdst_stream.adapters.neo4j.changing.plan import ImportPlan, Row, harms
from kdst_stream.adapters.neo4j.changing.steps import Outdated, Steps
from kdst_stream.adapters.neo4j.changing.turns import PATIENCE, Turns
from kdst_stream.adapters.neo4j.changing.wanted import Properties, Wanted
from kdst_stream.adapters.neo4j.connection.client import BATCH, Client, Run, UnknownOutcome
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.probe import read_journal
from kdst_stream.adapters.neo4j.reading.cells import fields_of
from kdst_stream.adapters.neo4j.reading.schedule import WindowSchedule
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.windows import Window
from kdst_stream.model.words import counted

T = TypeVar("T")

_TOLD_EVERY = 100_000
_MEDDLED = "someone else deleted a node or a link while it was imported"


def import_network(
    client: Client,
    network: Network,
    replace: bool = False,
    progress: Progress = silent,
    terms: Terms | None = None,
) -> None:
    Import(client, network, terms or Terms(), replace).write(progress)


class Import:
    wanted: Wanted
    plan: ImportPlan  # the latest

    def __init__(
        self,
        client: Client,
        network: Network,
        terms: Terms,
        replace: bool,
        guessed: bool = False,
        warn: Progress = silent,
        force: bool = False,
    ) -> None:
        """With `force` it may do the `harms`. Making it touches nothing."""
        if not client.mapping.is_direct:
            raise InputError(
                "import makes each link one relationship between two nodes; "
                f"leave out {option('link_label')} and {option('port_type')}"
            )
        _ = Problem(network, terms, network.wants).avoided
        self._client, self._network, self._terms, self._warn = client, network, terms, warn
        self._replace, self._guessed, self._force = replace, guessed, force
        client.expect_writes()

    def rehearse(self) -> None:
        """Plan, and write nothing."""
        for warning in self._make_plan():
            self._warn(warning)
        for harm in harms(self.plan, self.wanted):
            self._warn(
                f"this import would {harm}"
                + ("" if self._force else f"; that needs {option('force', True)}")
            )

    def write(self, progress: Progress = silent, patience: float = PATIENCE) -> None:
        turns, labels = Turns(self._client, patience, progress), self._client.mapping.node_label
        steps, was_whole = self._begin(turns)
        writer = _ImportWriter(steps, progress, self.wanted, self.plan, self._force)
        try:
            writer.write()
            writer.send("import/mark", labels=labels, begun=False)
        except Outdated as error:
            raise KdstError(f"{error}, so this one has stopped halfway") from error
        except KdstError as error:
            if was_whole and steps.taken == 1 and not isinstance(error, UnknownOutcome):
                with suppress(KdstError):
                    writer.send("import/mark", labels=labels, begun=False)
                if steps.taken > 1:
                    raise
            raise KdstError(
                f"{str(error).rstrip('.')}. The import is partial, and watchers wait; once that is "
                f"mended, repeat it with {option('replace', True)}"
            ) from error
        self._client.run_each("import/indexes")

    def _begin(self, turns: Turns) -> tuple[Steps, bool]:
        """Plan until a plan still holds at its first step. Also says if the network was whole."""
        labels = self._client.mapping.node_label

        def mark(run: Run) -> None:
            if not {*map(_parts, WindowSchedule(run).windows)} <= {*map(_parts, self.plan.windows)}:
                raise Outdated("a window was added")
            run("import/mark", labels=labels, begun=True)

        while True:
            steps = Steps(turns)
            was_whole = set(labels).isdisjoint(read_journal(self._client).importing)
            warnings, harm = self._make_plan(), list(harms(self.plan, self.wanted))
            if harm and not self._force:
                raise InputError(
                    f"this import would {'; and '.join(harm)}. Nothing was changed; "
                    f"{option('force', True)} does it anyway"
                )
            self._client.run_each("import/prepare")
            with suppress(Outdated):
                steps.take(mark)
                break
        forced = [f"{option('force', True)} lets this import {each}" for each in harm]
        for warning in [*warnings, *forced]:
            self._warn(warning)
        return steps, was_whole

    def _make_plan(self) -> list[str]:
        """Read and check all. Returns the warnings."""
        client, mapping = self._client, self._client.mapping
        designs, windows = readers(client.run, mapping), WindowSchedule(client.run).windows
        grouped = (Terms.of(risk_groups=window.risk_groups) for window in windows)
        stored = [*(design.terms for design in designs), *grouped]
        self.wanted = Wanted(self._network, mapping, self._terms, stored)
        [(present,)] = client.run("import/count", where=mapping.where)
        if present and not self._replace:
            raise InputError(
                f"the database already holds a network of {present:,} nodes; "
                f"{option('replace', True)} replaces it, and "
                f"{option('node_label')} keeps the two apart"
            )
        self.plan = ImportPlan(client, self.wanted, self._guessed, windows)
        return [*(text for design in designs for text in self._mind(design)), *self._oversights()]

    def _mind(self, design: StoredTerms) -> Iterator[str]:
        """Refuse what would take a term from a design, and warn of what would weaken it."""
        name, plan = design.name, self.plan
        for field in fields_of(design.terms):
            stored = self.wanted.of_links if field.of_links else self.wanted.of_nodes
            if field.role == "label" or field.name in stored:
                continue
            kind, part = ("link", plan.links) if field.of_links else ("node", plan.nodes)
            new = len(part.missing) - len(plan.carried if field.of_links else ())
            need = f"the design {name!r} needs the {kind}s' {field.name!r} for "
            need += option(field.term)
            vanishes = field.name in part.dropped and field.name not in part.kept
            if vanishes or (new and field.role == "delay"):
                raise InputError(
                    f"{need}, and the file has no such column; add it, or else solve that design "
                    "without it, or drop it"
                )
            if new and field.name in part.kept:
                yield f"{need}, which the file does not give {counted(new, f'new {kind}')}"
        roots = design.terms.roots
        if {row["id"] for row in plan.nodes.gone} & {*roots} - {*self.wanted.network.nodes}:
            yield f"the file lacks a root of the design {name!r}, and that node is deleted"

    def _oversights(self) -> Iterator[str]:
        """Flags that an earlier import seems to have had, and this one lacks."""
        both_ways = self._client.mapping.properties.undirected
        changes = (row["properties"] for row in self.plan.links.altered)
        turned = sum(not change.get(both_ways, True) for change in changes)
        if turned and self.wanted.network.reading.direction != option("undirected", False):
            links = counted(turned, "link")
            advice = option("undirected", True)
            yield f"the file is read as directed, which changes {links}; see {advice}"


def _parts(window: Window) -> tuple[object, ...]:
    return window.links, window.nodes, window.groups, window.risk_groups


class _ImportWriter:
    def __init__(
        self, steps: Steps, progress: Progress, wanted: Wanted, plan: ImportPlan, force: bool
    ) -> None:
        self._steps, self._progress, self._force = steps, progress, force
        self._wanted, self._plan = wanted, plan
        self._portion = Portion(BATCH)

    def write(self) -> None:
        nodes, links = self._plan.nodes, self._plan.links
        self._in_batches("deleted {:,} of {:,} links", links.gone, self._delete_links)
        self._in_batches("deleted {:,} of {:,} nodes", nodes.gone, self._delete_nodes)
        self._in_batches("changed {:,} of {:,} nodes", nodes.altered, partial(self._alter, "nodes"))
        self._in_batches("imported {:,} of {:,} nodes", list(nodes.missing), self._create_nodes)
        self._in_batches("changed {:,} of {:,} links", links.altered, partial(self._alter, "links"))
        self._in_batches("imported {:,} of {:,} links", list(links.missing), self._create_links)

    def send(self, name: str, **parameters: Any) -> list[Record]:
        return self._steps.take(lambda run: run(name, **parameters))

    def _in_batches(self, what: str, items: Sequence[T], write: Callable[[Any], None]) -> None:
        done = 0

        def attempt(size: int) -> int:
            write(batch := items[done : done + size])
            return len(batch)

        while done < len(items):
            before, done = done, done + self._portion.fit(attempt)
            if done // _TOLD_EVERY > before // _TOLD_EVERY:
                self._progress(what.format(done, len(items)))

    def _delete_links(self, rows: Sequence[Row]) -> None:
        self.send("import/delete_links", rows=rows)

    def _delete_nodes(self, rows: Sequence[Row]) -> None:
        delete = partial(self.send, "import/delete_nodes", rows=rows, force=self._force)
        while not delete(most=self._portion.size)[0]["done"]:
            pass

    def _alter(self, kind: str, rows: Sequence[Row]) -> None:
        if self.send(f"import/alter_{kind}", rows=rows)[0]["altered"] != len(rows):
            raise KdstError(_MEDDLED)

    def _create_nodes(self, nodes: Sequence[int]) -> None:
        [(made,)] = self.send("import/nodes", rows=[_said(self._wanted.node(n)) for n in nodes])
        self._plan.elements.update(zip(nodes, made, strict=True))

    def _create_links(self, links: Sequence[int]) -> None:
        """They find their ends by element id, so loading needs no index."""
        wanted, plan = self._wanted, self._plan
        ends: dict[int, int] = {}
        sources = [ends.setdefault(wanted.sources[link], len(ends)) for link in links]
        targets = [ends.setdefault(wanted.targets[link], len(ends)) for link in links]
        [(made,)] = self.send(
            "import/links",
            elements=[plan.elements[node] for node in ends],
            ids=[wanted.network.nodes[node] for node in ends],
            sources=sources,
            targets=targets,
            rows=[_said(plan.carried.get(link, {}) | wanted.link(link)) for link in links],
        )
        if made != len(links):
            raise KdstError(_MEDDLED)


def _said(properties: Properties) -> Properties:
    return {name: value for name, value in properties.items() if value is not None}
