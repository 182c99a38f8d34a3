from contextlib import closing

import pytest

from tests.neo4j.conftest import graph, server
from tests.release.database import Database

__all__ = ["graph", "server"]


@pytest.fixture(autouse=True)
def _in_the_release_s_folder(request, monkeypatch):
    if "release" in request.fixturenames:
        monkeypatch.chdir(request.getfixturevalue("release").folder)


@pytest.fixture
def database(graph, release):
    """As the release left it, with its constraints and indexes."""
    dump = release.recorded("database")
    with closing(Database()) as database:
        if database.schema() != dump["schema"]:
            database.restore_schema(dump)
        database.restore(dump)
        yield database
