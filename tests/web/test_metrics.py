import json
import socket
import struct
import threading
from http.client import HTTPConnection

import pytest

from kdst_stream.adapters.web.metrics import Metrics
from kdst_stream.model.design import DEGRADED, ShortfallChange, Update
from kdst_stream.model.errors import KdstError
from kdst_stream.service.health import Health
from tests.web.support import ask


def test_metrics_follow_the_updates():
    health = Health(lambda: 0.0)
    health.state, metrics = "leading", Metrics(health)
    metrics.wait("default", health)
    update = Update(7, "repair", 1, [1, 2], [], [], [], 10, 9, seconds=0.002)
    update.shortfalls |= {DEGRADED: ShortfallChange(3)}
    metrics.record("default", update)
    assert set(metrics.answer("/metrics", {}).body.decode().splitlines()) >= {
        "kdst_revision 7.0",
        "kdst_gap 0.1",
        "kdst_degraded_terminals 3.0",
        "kdst_rounds_rerun_total 2.0",
        "kdst_repair_seconds_sum 0.002",
        "kdst_lag_seconds 0.0",
    }


def test_a_watcher_that_is_retrying_is_alive_but_not_ready():
    health = Health()
    health.state, health.detail, metrics = "retrying", "no root", Metrics(health)
    assert [metrics.answer(path, {}).status for path in ("/healthz", "/readyz", "/")] == [
        200,
        503,
        404,
    ]
    assert json.loads(metrics.answer("/readyz", {}).body)["detail"] == "no root"


def test_a_port_in_use_is_named():
    metrics = Metrics(Health())
    with metrics.served("127.0.0.1", 0) as port, pytest.raises(KdstError, match=str(port)):
        metrics.served("127.0.0.1", port).__enter__()


def test_head_is_answered_and_a_scraper_that_hangs_up_leaves_no_trace(capsys):
    with Metrics(Health()).served("127.0.0.1", 0) as port:
        with socket.create_connection(("127.0.0.1", port)) as scraper:
            scraper.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            scraper.sendall(b"GET /metr")
        statuses = []
        for path in "/readyz", "/healthz":
            checker = HTTPConnection("127.0.0.1", port)
            checker.request("HEAD", path)
            statuses.append(checker.getresponse().status)
            checker.close()
    assert (statuses, capsys.readouterr().err) == ([503, 200], "")


def test_monitors_are_answered_under_any_name_that_no_stranger_can_have():
    ours = ["10.1.2.3:9464", "[fd00::7]:9464", "watcher:9464", "watcher.video.svc", ""]
    ours += ["watcher.video.svc.cluster.local.", "host.docker.internal", "given.example.org:1"]
    foreign = ["example.org", "watcher.video", "svc.example.org", "10.1.2.3.example.org", "a@b"]
    with Metrics(Health()).served("127.0.0.1", 0, ["given.example.org"]) as port:
        for path in "/metrics", "/healthz":
            assert [host for host in ours + foreign if ask(port, path, Host=host)[0] != 403] == ours
        with socket.create_connection(("127.0.0.1", port)) as balancer:
            balancer.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
            assert balancer.makefile("rb").read().split()[1] == b"200"
        assert {ask(port, path)[0] for path in ("/", "/status", "/design?design=default")} == {404}


def test_it_stops_while_a_client_is_silent_and_an_answer_is_under_way(monkeypatch):
    begun, may_end = threading.Event(), threading.Event()
    metrics = Metrics(Health())
    monkeypatch.setattr(Metrics, "collect", lambda _: begun.set() or (may_end.wait() and []))
    with metrics.served("127.0.0.1", 0) as port:
        silent, scraper = (socket.create_connection(("127.0.0.1", port)) for _ in range(2))
        scraper.sendall(b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n")
        begun.wait()
        assert ask(port, "/healthz")[0] == 200
    with silent, scraper:
        assert (silent.recv(1), scraper.recv(1)) == (b"", b"")
    may_end.set()
