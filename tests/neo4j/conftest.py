"""One real Neo4j for all these tests: in a container if Docker answers, else the local server.

KDST_TEST_NEO4J=container or local forces one. With CI set, or one forced, nothing is skipped.
KDST_TEST_NEO4J_DIR keeps a local server running in that folder, for the next run to empty and use.
"""

import os
from contextlib import ExitStack, closing

import pytest

from kdst_stream.adapters.neo4j.distribution import MissingTool
from tests.neo4j.servers import docker_answers, in_container, kept, local
from tests.neo4j.support import Graph, Stepped, WatchProcess


def pytest_collection_modifyitems(items):
    for item in items:
        if "server" in item.fixturenames:
            item.add_marker(pytest.mark.neo4j)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    forced = os.environ.get("KDST_TEST_NEO4J")
    assert forced in (None, "", "container", "local"), "KDST_TEST_NEO4J is container or local"
    if home := os.environ.get("KDST_TEST_NEO4J_DIR"):
        yield kept(home)
        return
    with ExitStack() as stack:
        if forced == "container" or (not forced and docker_answers()):
            yield stack.enter_context(in_container())
            return
        try:
            started = stack.enter_context(local(tmp_path_factory.mktemp("neo4j")))
        except MissingTool as error:
            if forced or os.environ.get("CI"):
                raise
            pytest.skip(str(error))
        yield started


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
def watcher(graph):
    """Makes watchers that the test steps by hand."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(closing(Stepped(**options)))


@pytest.fixture
def process(graph, tmp_path):
    """Starts `kdst-stream watch` as a process."""
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(closing(WatchProcess(tmp_path, *arguments)))
