from contextlib import closing

import pytest

from tests.neo4j.conftest import graph, server
from tests.release.client import recorded
from tests.release.database import Database

__all__ = ["graph", "server"]


@pytest.fixture
def database(graph):
    """As the release left it, with its constraints and indexes."""
    dump = recorded("database")
    with closing(Database()) as database:
        if database.dump()["schema"] != dump["schema"]:
            database.restore_schema(dump)
        database.restore(dump)
        yield database
