"""`db` and `demo`, which run servers of their own."""

import os
import stat
import subprocess

import psutil
import pytest

from kdst_stream.adapters.neo4j.server.distribution import MissingTool, find_jars, find_java
from kdst_stream.model.budget import silent
from tests.cli.support import EXAMPLES, run
from tests.neo4j.servers import NEO4J_VERSION, QUICK_JAVA, free_port

pytestmark = pytest.mark.neo4j


@pytest.fixture(autouse=True)
def _tools(monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", QUICK_JAVA)
    try:
        find_java(NEO4J_VERSION)
        find_jars(silent, NEO4J_VERSION)
    except MissingTool as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("KDST_DB_DIR", str(tmp_path / "my data"))
    yield tmp_path / "my data"
    run("db", "stop")


def allow_tls(home):
    """Returns the certificate, which is its own authority."""
    folder = home / "certificates" / "bolt"
    folder.mkdir(parents=True)
    request = "req -x509 -newkey rsa:2048 -nodes -keyout private.key -out public.crt -subj /CN=test"
    names = "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost"
    subprocess.run(["openssl", *request.split(), *names], cwd=folder, check=True)
    with (home / "conf" / "neo4j.conf").open("a") as conf:
        conf.write("server.bolt.tls_level=OPTIONAL\ndbms.ssl.policy.bolt.enabled=true\n")
    return folder / "public.crt"


def open_to_others(paths):
    return [path for path in paths if path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)]


def test_the_local_server_keeps_its_data_its_password_and_your_settings(home, monkeypatch):
    port = free_port()
    home.mkdir()
    home.chmod(0o755)
    started = run("db", "start", "--port", port, "--json").json
    assert (started["uri"], started["username"]) == (f"bolt://127.0.0.1:{port}", "neo4j")
    assert run("db", "start", "--json").json == started
    sockets = psutil.Process(started["pid"]).net_connections()
    listening = [s.laddr for s in sockets if s.status == psutil.CONN_LISTEN]
    assert [(ip.removeprefix("::ffff:"), at) for ip, at in listening] == [("127.0.0.1", port)]
    assert psutil.Process(started["pid"]).net_connections("udp") == []
    assert (started["version"], run("db", "start", "--version", "2999.1.0").code) == (
        NEO4J_VERSION,
        1,
    )
    assert open_to_others([*home.iterdir(), *(home / "data").rglob("*")]) == []
    (home / "data").chmod(0o755)  # as an earlier release left it
    assert (run("db", "start").code, open_to_others(home.iterdir())) == (0, [])
    assert started["password"] not in run("db", "status").out
    assert run("db", "start", "--dir", home.parent / "other", "--port", port).code == 1
    assert run("import", EXAMPLES / "campus.csv").code == 0
    assert run("trigger", "status", "--json").json["covers"]
    assert "-XX:MaxRAMPercentage=50" in psutil.Process(started["pid"]).cmdline()

    assert run("db", "stop", "--json").json["running"] is False
    monkeypatch.setenv("SSL_CERT_FILE", str(allow_tls(home)))
    with (home / "conf" / "neo4j.conf").open("a") as conf:
        conf.write("db.memory.transaction.max=4m\n")
    again = run("db", "start", "--heap", 900, "--json").json
    assert "-Xmx900m" in psutil.Process(again["pid"]).cmdline()
    assert (again["uri"], again["password"]) == (started["uri"], started["password"])
    monkeypatch.setenv("NEO4J_URI", f"neo4j+s://127.0.0.1:{port}")
    monkeypatch.setenv("NEO4J_PASSWORD", again["password"])
    assert run("solve", "--root", "core", "--time-limit", 0, "--json").json["links"]
    assert_works_in_little_memory(home)


def assert_works_in_little_memory(home):
    """Neither 10,000 new links nor a page of 4,000 nodes fits a transaction of 4 MiB."""
    rows = (f"h{(n + way) % 9},t{n},1\n" for n in range(5000) for way in (0, 1))
    (file := home / "many.csv").write_text("source,target,cost\n" + "".join(rows))
    assert run("import", file, "--replace", "--root", "h0", "--json").json["links"] == 10_000
    assert run("check", "--root", "h0", "--json").json["links"] == 10_000


def test_the_demo_repairs_a_cut_and_leaves_nothing_behind():
    before = psutil.Process().children()
    result = run("demo")
    assert result.code == 0, result.err
    for step in "germany50", "DELETE link", "revision 2 repair", "KDST_EDGE", "removed its data":
        assert step in result.out
    assert psutil.Process().children() == before
