"""The contract with the routers: the routes to install, and their word that a step is made."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING

from kdst_stream.api.database import WAIT, Database
from kdst_stream.api.subjects import Subject
from kdst_stream.ingest.posing import implied_ports
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.trees import Route, Routes

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Run


def routes_in_memory(subject: Subject, name: str, node: str | None) -> list[Routes]:
    from kdst_stream.engine.transition import routes_of

    if not subject.own.terms.trees:
        raise _no_trees(name)
    problem = subject.judged
    ports = problem.terms.ports or implied_ports(problem.network.reading.spare)
    problem = replace(problem, terms=replace(problem.terms, ports=ports))
    node = node and problem.network.nodes[problem.network.find(node)]
    return [Routes(name, 1, _at(node, routes_of(problem, subject.design)))]


def stored_routes(database: Database, every: bool, node: str | None) -> list[Routes]:
    """As the history has told them, so that its later lines go on from here."""
    from kdst_stream.adapters.neo4j.changing.journal import spellings
    from kdst_stream.adapters.neo4j.designs.header import read_headers, require_header
    from kdst_stream.adapters.neo4j.designs.one_off import read_routes

    with database.connect(inherit=not every) as client:
        headers = read_headers(client) if every else [require_header(client, database.design)]
        with_trees = [x for x in headers if x.has_terms and x.terms.trees]
        if not (every or with_trees):
            raise _no_trees(database.design)
        found = [read_routes(client.using(x.mapping), x["name"]) for x in with_trees]
        if node is not None and found:
            own = client.using(with_trees[0].mapping)
            if not own.run("journal/find_node", ids=spellings(node), **own.mapping.filters)[0][0]:
                raise InputError(f"node {node!r} is not in the network")
    return [each._replace(routes=_at(node, each.routes)) for each in found]


def ack(database: Database, revision: int, step: int, wait: float = WAIT) -> None:
    from kdst_stream.adapters.neo4j.changing.journal import journalled
    from kdst_stream.adapters.neo4j.changing.turns import Turns
    from kdst_stream.adapters.neo4j.designs.header import require_header

    if not all(isinstance(x, Integral) and 0 <= x < 2**63 for x in (revision, step)):
        raise InputError(f"a revision and a step are whole numbers, not {revision!r} and {step!r}")
    name = database.design
    with database.connect(inherit=True) as client:
        client.expect_writes()
        header = require_header(client, name)
        if revision > header.revision:
            raise InputError(f"the design {name!r} is only at revision {header.revision}")
        if header.awaited[0] == revision and step > header.awaited[1]:
            raise InputError(f"revision {revision} of {name!r} has only {header.awaited[1]} steps")

        def note(run: "Run") -> None:
            with journalled(run, client.mapping) as graph:
                run("solution/ack", design=name, revision=int(revision), step=int(step))
                graph.enter([])

        Turns(client, wait, database.voice.tell).transact(note)


def acked(database: Database) -> tuple[int, int]:
    from kdst_stream.adapters.neo4j.designs.header import require_header

    with database.connect() as client:
        return require_header(client, database.design).acked


def _at(node: str | None, routes: Sequence[Route]) -> list[Route]:
    return sorted(
        (route for route in routes if node in (None, route.node)), key=lambda x: (x.node, x.colour)
    )


def _no_trees(name: str) -> InputError:
    return InputError(
        f"the design {name!r} has no fixed trees, and so no routes; "
        f"solve it with {option('trees', True)}"
    )
