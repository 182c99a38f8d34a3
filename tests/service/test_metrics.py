import json
import socket
import struct
from http.client import HTTPConnection

import pytest

from kdst_stream.model.design import DEGRADED, ShortfallChange, Update
from kdst_stream.model.errors import KdstError
from kdst_stream.service.health import Health
from kdst_stream.service.metrics import Metrics


def test_metrics_follow_the_updates():
    health = Health(lambda: 0.0)
    health.state, metrics = "leading", Metrics(health)
    metrics.wait("default", health)
    update = Update(7, "repair", 1, [1, 2], [], [], [], 10, 9, seconds=0.002)
    update.shortfalls |= {DEGRADED: ShortfallChange(3)}
    metrics.record("default", update)
    assert set(metrics.answer("/metrics")[2].decode().splitlines()) >= {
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
    assert [metrics.answer(path)[0] for path in ("/healthz", "/readyz", "/")] == [200, 503, 404]
    assert json.loads(metrics.answer("/readyz")[2])["detail"] == "no root"


def test_a_port_in_use_is_named():
    metrics = Metrics(Health())
    with metrics.served("127.0.0.1", 0) as port, pytest.raises(KdstError, match=str(port)):
        metrics.served("127.0.0.1", port).__enter__()


def test_head_is_answered_and_a_scraper_that_hangs_up_leaves_no_trace(capsys, monkeypatch):
    monkeypatch.setattr("http.server.ThreadingHTTPServer.daemon_threads", False)  # wait for each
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
