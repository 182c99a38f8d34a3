"""Making the user's topology in Neo4j agree with a network.

Only the difference is written, in batches of bounded size. What stays is not touched, so it keeps
the solution edges of every design. From the first batch to the last the journal says that an
import is under way, and watchers wait. If the import dies, they wait until one succeeds.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from neo4j import Record

from kdst_stream.adapters.neo4j.changing.journal import Reader, readers
from kdst_stream.adapters.neo4j.changing.plan import Difference, Plan, Row
from kdst_stream.adapters.neo4j.changing.turns import PATIENCE, Turns
from kdst_stream.adapters.neo4j.changing.wanted import Properties, Wanted, has_column
from kdst_stream.adapters.neo4j.connection.client import BATCH, Client, UnknownOutcome
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.probe import read_journal
from kdst_stream.adapters.neo4j.reading.cells import Field, Role, fields_of
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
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
    """Making it reads and checks all, and writes nothing."""

    def __init__(
        self,
        client: Client,
        network: Network,
        terms: Terms,
        replace: bool,
        guessed: bool = False,
        warn: Progress = silent,
    ) -> None:
        """The columns that `terms` or stored designs name are stored too, under those names."""
        self._client, mapping = client, client.mapping
        if not mapping.is_direct:
            raise InputError(
                "import makes each link one relationship between two nodes; "
                "leave out --link-label and --port-type"
            )
        _ = Problem(network, terms, network.wants).avoided
        client.expect_writes()
        [(present,)] = client.run("import/count", where=mapping.where)
        designs = readers(client.run, mapping)
        self._wanted = Wanted(network, mapping, self._fields(network, terms, designs))
        if present and not replace:
            raise InputError(
                f"the database already holds a network of {present:,} nodes; "
                "--replace replaces it, and --node-label keeps the two apart"
            )
        self.plan = Plan(client, self._wanted, guessed)
        for warning in [
            *(text for design in designs for text in self._mind(design)),
            *self._oversights(),
        ]:
            warn(warning)

    def write(self, progress: Progress = silent, patience: float = PATIENCE) -> None:
        writer = _Writer(Turns(self._client, patience, progress), self._wanted, self.plan)
        labels = self._client.mapping.node_label
        was_whole = set(labels).isdisjoint(read_journal(self._client).importing)
        writer.send("import/mark", labels=labels, begun=True)
        writer.commits = 0
        try:
            writer.write()
        except KdstError as error:
            if was_whole and not writer.commits and not isinstance(error, UnknownOutcome):
                with suppress(KdstError):
                    writer.send("import/mark", labels=labels, begun=False)
                if writer.commits:
                    raise
            raise KdstError(
                f"{str(error).rstrip('.')}. The import is partial, and watchers wait; once that is "
                "mended, repeat it with --replace"
            ) from error
        writer.send("import/mark", labels=labels, begun=False)
        self._client.run_each("import/indexes")

    def _fields(self, network: Network, terms: Terms, designs: Sequence[Reader]) -> list[Field]:
        """An --avoid may name a column of the links, or of the nodes, or of both."""
        asked = [f for f in fields_of(terms) if f.role != "label" and not f.is_general]
        named = (f for each in (terms, *(x.terms for x in designs)) for f in fields_of(each))
        roles = self._client.mapping.roles
        offered = (f for f in named if has_column(network, f) and f.name not in roles(f.of_links))
        return list(dict.fromkeys([*asked, *offered]))

    def _mind(self, design: Reader) -> Iterator[str]:
        """Refuse what would take a term from a design, and warn of what would weaken it."""
        name, plan = design.name, self.plan
        for field in fields_of(design.terms):
            stored = self._wanted.of_links if field.of_links else self._wanted.of_nodes
            if field.role == "label" or field.name in stored:
                continue
            kind, part = ("link", plan.links) if field.of_links else ("node", plan.nodes)
            new = len(part.missing) - len(plan.carried if field.of_links else ())
            need = f"the design {name!r} needs the {kind}s' {field.name!r} for {field.flag}"
            vanishes = field.name in part.dropped and field.name not in part.kept
            if vanishes or (new and field.role == "delay"):
                raise InputError(
                    f"{need}, and the file has no such column; add it, or else solve that design "
                    "without it, or drop it"
                )
            if new and field.name in part.kept:
                yield f"{need}, which the file does not give {counted(new, f'new {kind}')}"
        roots = design.terms.roots
        if {row["id"] for row in plan.nodes.gone} & {*roots} - {*self._wanted.network.nodes}:
            yield f"the file lacks a root of the design {name!r}, and that node is deleted"

    def _oversights(self) -> Iterator[str]:
        """Flags that an earlier import seems to have had, and this one lacks."""
        both_ways = self._client.mapping.properties.undirected
        changes = (row["properties"] for row in self.plan.links.altered)
        turned = sum(not change.get(both_ways, True) for change in changes)
        if turned and self._wanted.network.reading.direction != "--directed":
            links = counted(turned, "link")
            yield f"the file is read as directed, which changes {links}; see --undirected"
        parts: dict[Role, Difference] = {"link": self.plan.links, "node": self.plan.nodes}
        for role, part in parts.items():
            for name in sorted(part.kept):
                if has_column(self._wanted.network, Field(role, name)):
                    yield (
                        f"the {role}s' {name!r} is kept as it is, though the file has that column; "
                        "a term that names it, such as --risk-groups or --avoid, would store it"
                    )


class _Writer:
    def __init__(self, turns: Turns, wanted: Wanted, plan: Plan) -> None:
        self._turns, self._wanted, self._plan = turns, wanted, plan
        self._portion = Portion(BATCH)
        self.commits = 0

    def write(self) -> None:
        nodes, links = self._plan.nodes, self._plan.links
        self._in_batches("deleted {:,} of {:,} links", links.gone, self._delete_links)
        self._in_batches("deleted {:,} of {:,} nodes", nodes.gone, self._delete_nodes)
        self._in_batches("changed {:,} of {:,} nodes", nodes.altered, partial(self._alter, "nodes"))
        self._in_batches("imported {:,} of {:,} nodes", list(nodes.missing), self._create_nodes)
        self._in_batches("changed {:,} of {:,} links", links.altered, partial(self._alter, "links"))
        self._in_batches("imported {:,} of {:,} links", list(links.missing), self._create_links)

    def send(self, name: str, **parameters: Any) -> list[Record]:
        records = self._turns.transact(lambda run: run(name, **parameters))
        self.commits += 1
        return records

    def _in_batches(self, what: str, items: Sequence[T], write: Callable[[Any], None]) -> None:
        done = 0

        def attempt(size: int) -> int:
            write(batch := items[done : done + size])
            return len(batch)

        while done < len(items):
            before, done = done, done + self._portion.fit(attempt)
            if done // _TOLD_EVERY > before // _TOLD_EVERY:
                self._turns.note(what.format(done, len(items)))

    def _delete_links(self, rows: Sequence[Row]) -> None:
        self.send("import/delete_links", rows=rows)

    def _delete_nodes(self, rows: Sequence[Row]) -> None:
        while not self.send("import/delete_nodes", rows=rows, most=self._portion.size)[0]["done"]:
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
