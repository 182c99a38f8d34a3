"""The live map's server, as browsers good and bad meet it."""

import gc
import json
import socket
import struct
import threading
from contextlib import ExitStack

import psutil
import pytest

from kdst_stream.adapters.web.live import LiveMap, routes
from kdst_stream.adapters.web.server import MOST_CONNECTIONS, is_ours
from kdst_stream.model.design import Update
from kdst_stream.model.errors import KdstError
from tests.neo4j.support import until
from tests.web.support import Feed, ask, campus


@pytest.fixture
def feed():
    return Feed(LiveMap(), "campus", campus())


@pytest.fixture
def port(feed):
    with feed.map.served("127.0.0.1", 0) as port:
        yield port


def design(port):
    return until(lambda: json.loads(ask(port, "/design?design=campus")[1]))


def reprice(feed, cost):
    return feed.apply({"op": "set_cost", "id": "f1", "cost": cost})


def test_it_answers_only_reads_of_its_own_routes_under_its_own_name(port):
    for path in "/", "/status", "/design?design=campus":
        assert ask(port, path)[0] == ask(port, path, Host=f"localhost:{port}")[0] == 200
        status, body = ask(port, path, Host=f"example.org:{port}")
        assert (status, b"campus" in body) == (403, False)
        assert {ask(port, path, method)[0] for method in ("POST", "PUT", "DELETE")} == {405}
    assert {ask(port, path)[0] for path in ("/page.py", "/../live.py", "/metrics")} == {404}
    assert ask(port, "/design?design=absent") == (202, b"null")


@pytest.mark.parametrize(
    ("header", "on_loopback", "elsewhere"),
    [
        ("127.0.0.1:8000", True, True),
        ("[::1]:8000", True, True),
        ("LocalHost", True, True),
        ("wall.example:80", True, True),
        ("192.0.2.7:8000", False, True),
        ("localhost.example.org", False, False),
        ("127.0.0.1.example.org:8000", False, False),
        ("localhost:80@example.org", False, False),
        ("", False, False),
    ],
)
def test_which_hosts_are_ours(header, on_loopback, elsewhere):
    verdicts = [is_ours(header, ["wall.example"], loopback) for loopback in (True, False)]
    assert verdicts == [on_loopback, elsewhere]


def test_it_answers_under_the_further_names_that_it_is_given(feed):
    names = ["Watcher:8080", "map.example.org,kdst_map", "192.0.2.7", "2001:db8::7"]
    with feed.map.served("127.0.0.1", 0, names) as port:
        for host in "watcher:81", "MAP.example.org.", "kdst_map", "192.0.2.7", "[2001:db8::7]:80":
            assert ask(port, "/status", Host=host)[0] == 200
        for host in "watcher.example.org", "example.org", "192.0.2.8":
            status, advice = ask(port, "/status", Host=host)
            assert (status, b"allow_host" in advice) == (403, True)


@pytest.mark.parametrize("name", ["*", "*.example.org", "http://watcher:8080/", "", "a b"])
def test_what_is_no_host_s_name_is_refused(name):
    with pytest.raises(KdstError, match="allow_host= takes"):
        LiveMap().served("127.0.0.1", 0, [name]).__enter__()


def test_head_gives_the_headers_of_get_and_no_body(port):
    for path in "/", "/status", "/absent":
        status, body = ask(port, path)
        with socket.create_connection(("127.0.0.1", port)) as client:
            client.sendall(f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            head, _, rest = client.makefile("rb").read().partition(b"\r\n\r\n")
        assert (int(head.split()[1]), rest) == (status, b"")
        assert f"Content-Length: {len(body)}\r\n".encode() in head


def test_a_client_that_resets_its_connection_leaves_no_trace(port, capfd, caplog):
    before = set(threading.enumerate())
    for sent in b"", b"GET / HT", b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n":
        with socket.create_connection(("127.0.0.1", port)) as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            client.sendall(sent)
    assert ask(port, "/status")[0] == 200
    until(lambda: set(threading.enumerate()) <= before)
    assert (capfd.readouterr().err, caplog.records) == ("", [])


def test_a_port_that_is_taken_is_named(port):
    with pytest.raises(KdstError, match=f"127.0.0.1:{port}"), LiveMap().served("127.0.0.1", port):
        pass


def test_browsers_that_stall_or_vanish_are_let_go(feed, port, caplog):
    def served():
        return [c for c in psutil.Process().net_connections() if c.laddr.port == port and c.raddr]

    with ExitStack() as stack:
        for number in range(3 * MOST_CONNECTIONS):
            browser = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            browser.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n" + b"\r\n" * (number % 2))
        update = feed.fail("f2")
        assert design(port)["cost"] == update.cost
        until(lambda: len(served()) <= MOST_CONNECTIONS)
    until(lambda: not served())
    assert caplog.records == []


def test_the_watcher_does_not_wait_for_a_drawing(feed, port, monkeypatch):
    begun, may_end, picture = threading.Event(), threading.Event(), routes.picture

    def slowly(*arguments):
        begun.set()
        may_end.wait()
        return picture(*arguments)

    monkeypatch.setattr(routes, "picture", slowly)
    browser = threading.Thread(target=design, args=[port], daemon=True)
    browser.start()
    begun.wait()
    updates = [reprice(feed, cost) for cost in range(500)]
    assert json.loads(ask(port, "/status")[1])["updates"][0]["revision"] == updates[-1].revision
    may_end.set()
    browser.join()
    assert design(port)["cost"] == updates[-1].cost


def test_nothing_is_copied_and_no_update_is_kept_while_nobody_looks(feed, monkeypatch):
    def updates():
        return sum(type(thing) is Update for thing in gc.get_objects())

    monkeypatch.setattr(feed.engine, "copy_to_read", None)
    before = updates()
    for cost in range(1500):
        reprice(feed, cost)
    assert updates() <= before
