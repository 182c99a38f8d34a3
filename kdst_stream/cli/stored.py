"""Forwards to `adapters.neo4j.designs`."""

from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.printing.console import warn
from kdst_stream.model.design import Design
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem


def read_stored(
    database: DatabaseOptions, risk_groups: str | None = None, delay: str | None = None
) -> tuple[Problem, Design]:
    from kdst_stream.adapters.neo4j.designs import read_design

    with database.connect(inherit=True) as client:
        return read_design(client, database.design, warn, risk_groups, delay)


def read_topology(database: DatabaseOptions) -> Network:
    from kdst_stream.adapters.neo4j.designs import read_network

    with database.connect(inherit=True) as client:
        return read_network(client, warn)


def find_terms(*_: object) -> None:
    raise NotImplementedError("see adapters.neo4j.request")
