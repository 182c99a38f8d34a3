"""One real Neo4j for all these tests: in a container if Docker answers, else the local server.

KDST_TEST_NEO4J=container or local forces one. With CI set, or one forced, nothing is skipped.
KDST_NEO4J_VERSION chooses its version.
KDST_TEST_NEO4J_DIR keeps a local server running in that folder, for the next run to empty and use.
"""

import os
from contextlib import ExitStack, closing

import pytest

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import Connection, GraphMapping
from kdst_stream.adapters.neo4j.server.distribution import MissingTool
from tests.neo4j.servers import docker_answers, in_container, kept, local
from tests.neo4j.support import Graph, Stepped, WatchProcess

_SERVER = pytest.StashKey()


@pytest.fixture(scope="session")
def server(pytestconfig, tmp_path_factory):
    """Each folder that imports this fixture gets one of its own, so the stash holds the server."""
    if _SERVER not in pytestconfig.stash:
        stack = ExitStack()
        pytestconfig.add_cleanup(stack.close)
        pytestconfig.stash[_SERVER] = _start(stack, tmp_path_factory)
    return pytestconfig.stash[_SERVER]


def _start(stack, tmp_path_factory):
    forced = os.environ.get("KDST_TEST_NEO4J")
    assert forced in (None, "", "container", "local"), "KDST_TEST_NEO4J is container or local"
    if home := os.environ.get("KDST_TEST_NEO4J_DIR"):
        return kept(home)
    if forced == "container" or (not forced and docker_answers()):
        return stack.enter_context(in_container())
    try:
        return stack.enter_context(local(tmp_path_factory.mktemp("neo4j")))
    except MissingTool as error:
        if forced or os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture
def graph(server, monkeypatch):
    """An empty database, which the environment names."""
    for name in [name for name in os.environ if name.startswith(("NEO4J_", "KDST_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("NEO4J_URI", server.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", server.password)
    with closing(Graph(server)) as graph:
        graph.run("MATCH (n) DETACH DELETE n")
        yield graph


@pytest.fixture
def client(graph):
    """Makes lines to the database, each with its own settings."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(
            closing(Client(Connection(), GraphMapping(**settings)))
        )


@pytest.fixture
def watcher(graph):
    """Makes watchers that the test steps by hand."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(closing(Stepped(**options)))


@pytest.fixture
def process(graph, tmp_path):
    """Starts `kdst-stream watch` as a process."""
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(closing(WatchProcess(tmp_path, *arguments)))
