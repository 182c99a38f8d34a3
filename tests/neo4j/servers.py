"""The two ways to a real Neo4j, and a proxy that can break the line to one."""

import os
import secrets
import socket
import threading
from collections.abc import Callable
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import NamedTuple
from unittest import mock
from urllib.parse import urlsplit

from kdst_stream.adapters.neo4j.server.distribution import VERSION, private_settings
from kdst_stream.adapters.neo4j.server.local import LocalServer

NEO4J_VERSION = os.environ.get("KDST_NEO4J_VERSION") or VERSION
# Java's optimising compiler would take a core for longer than the tests run.
QUICK_JAVA = "-XX:TieredStopAtLevel=1"
# Each test empties and fills the graph. Neo4j would take that as cause to plan every statement
# again, which costs far more than to run it on a dozen nodes.
PLANS_STAY = {"dbms.cypher.min_replan_interval": "60m"}


class Server(NamedTuple):
    uri: str
    password: str
    stop: Callable
    start: Callable


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except docker.errors.DockerException:
        return False


@contextmanager
def in_container():
    """The port is fixed, so that it outlasts a restart and routing can advertise it."""
    from testcontainers.community.neo4j import Neo4jContainer

    port, password = free_port(), secrets.token_hex(8)
    container = (
        Neo4jContainer(f"neo4j:{NEO4J_VERSION}-community", username="neo4j", password=password)
        .with_bind_ports(7687, port)
        .with_env("NEO4J_PLUGINS", '["apoc"]')
        .with_env("NEO4J_apoc_trigger_enabled", "true")
        .with_env("NEO4J_apoc_trigger_refresh", "500")
        .with_env("NEO4J_server_bolt_advertised__address", f"127.0.0.1:{port}")
    )
    for setting, value in (private_settings(NEO4J_VERSION) | PLANS_STAY).items():
        container.with_env("NEO4J_" + setting.replace("_", "__").replace(".", "_"), value)
    with container:
        wrapped = container.get_wrapped_container()
        yield Server(f"bolt://127.0.0.1:{port}", password, wrapped.stop, wrapped.start)


def kept(home):
    """The local server in this folder, started unless it runs."""
    server = LocalServer(home)
    if not (conf := server.home / "conf" / "neo4j.conf").exists():
        conf.parent.mkdir(parents=True, exist_ok=True)
        usual = (files("kdst_stream.adapters.neo4j.server") / conf.name).read_text()
        conf.write_text(usual + "".join(f"{key}={to}\n" for key, to in PLANS_STAY.items()))

    def start():
        with mock.patch.dict(os.environ, JAVA_TOOL_OPTIONS=QUICK_JAVA):
            return server.start(port=None if (server.home / "server.json").exists() else 0)

    found = start()
    return Server(found.uri, found.password.get_secret_value(), server.stop, start)


@contextmanager
def local(home):
    try:
        yield kept(home)
    finally:
        LocalServer(home).stop()


class Proxy:
    """Passes bytes to the server, and on request loses one statement or the answer to it."""

    def __init__(self, uri):
        self._server = urlsplit(uri).hostname, urlsplit(uri).port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = []
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self.lose_statement = self.lose_answer = None  # bytes of the statement; None once done
        self.swallow = []  # likewise, for statements at which a connection falls silent
        self.rewrite = b"", b""  # in answers
        threading.Thread(target=self._accept, daemon=True).start()

    def drop_connections(self):
        _shut(*self._sockets)

    def close(self):
        _shut(self._listener, *self._sockets)

    def _accept(self):
        with suppress(OSError):
            while True:
                pair = self._listener.accept()[0], socket.create_connection(self._server)
                self._sockets += pair
                deaf = threading.Event()
                for end, pump in zip(pair, (self._to_server, self._to_client), strict=True):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=pump, args=[*pair, deaf], daemon=True).start()

    def _to_server(self, client, server, deaf):
        with suppress(OSError):
            while data := client.recv(2**16):
                if self.lose_statement and self.lose_statement in data:
                    self.lose_statement = None
                    break
                if self.swallow and self.swallow[0] in data:
                    self.swallow.pop(0)
                    return
                if self.lose_answer and self.lose_answer in data:
                    self.lose_answer = None
                    deaf.set()
                server.sendall(data)
        _shut(client, server)

    def _to_client(self, client, server, deaf):
        with suppress(OSError):
            while data := server.recv(2**16):
                if not deaf.is_set():
                    client.sendall(data.replace(*self.rewrite))
                elif b"bookmark" in data:  # so it has committed
                    break
        _shut(client, server)


def _shut(*sockets):
    for end in sockets:
        with suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)
        end.close()
