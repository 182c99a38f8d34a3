"""Which Java and which settings a version of Neo4j gets, without starting one."""

import json
import subprocess
from pathlib import Path

import pytest

from kdst_stream.adapters.neo4j.server import distribution
from kdst_stream.adapters.neo4j.server.distribution import MissingTool, find_java, private_settings
from tests.cli.support import run

TOP = Path(__file__).parents[3]


@pytest.fixture
def install_java(tmp_path, monkeypatch):
    """A machine with no Java, on which one can be put in a usual place."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setattr(distribution, "_USUAL_HOMES", [f"{tmp_path}/jvm/*"])

    def install(version):
        java = tmp_path / "jvm" / version / "bin" / "java"
        java.parent.mkdir(parents=True)
        java.write_text(f"#!/bin/sh\necho 'openjdk version \"{version}\"' >&2\n")
        java.chmod(0o755)
        return str(java)

    return install


def test_each_version_finds_a_java_that_it_runs_on(install_java):
    _, old, new = map(install_java, ["11.0.2", "17.0.9", "25"])
    assert (find_java("5.26.30"), find_java("2026.08.1")) == (old, new)
    with pytest.raises(MissingTool, match=r"2025\.01\.0 needs Java 21, and .*11\.0\.2"):
        find_java("2025.01.0")


def test_without_java_db_says_what_to_install_and_the_demo_runs_in_memory(
    install_java, tmp_path, monkeypatch
):
    monkeypatch.delenv("KDST_NEO4J_VERSION", raising=False)
    refused, demo = run("db", "start", "--dir", tmp_path), run("demo")
    assert (refused.code, demo.code) == (1, 0)
    assert "Java 17 or 21" in refused.err
    assert "apt install openjdk-21-jre-headless" in refused.err  # Debian 13 has no 17
    assert "in memory" in demo.out
    assert "revision 2 repair" in demo.out


def test_ci_installs_a_java_that_every_debian_has():
    assert "openjdk-" not in (TOP / ".ci" / "run").read_text()


def test_a_new_neo4j_is_told_not_to_announce_itself():
    quiet = {"server.fleet_discovery.enabled": "false", "dbms.fleet_manager.enabled": "false"}
    assert private_settings("2026.08.1") == private_settings("5.26.30") | quiet
    assert private_settings("5.26.30")["dbms.usage_report.enabled"] == "false"


@pytest.mark.parametrize(
    ("version", "cause"),
    [("latest", "three parts"), ("4.4.0", "from 5.26.0"), ("5.26.30", "cannot open")],
)
def test_a_version_that_cannot_run_is_refused(tmp_path, version, cause):
    (tmp_path / "server.json").write_text(json.dumps({"version": "2026.08.1"}))
    result = run("db", "start", "--dir", tmp_path, "--version", version)
    assert result.code == 2
    assert cause in result.err


def test_compose_passes_on_a_password_with_a_slash():
    password = "-a/b c$d/true"
    assert "NEO4J_AUTH:" not in (TOP / "docker" / "compose.yaml").read_text()
    script = f"neo4j_admin_cmd='printf %s\\n'; . '{TOP}/docker/set-password.sh'"
    done = subprocess.run(
        ["/bin/sh", "-eu", "-c", script], env={"INITIAL_PASSWORD": password}, capture_output=True
    )
    assert done.stdout.decode().splitlines() == ["dbms", "set-initial-password", "--", password]


@pytest.mark.parametrize("uri", ["http://127.0.0.1:1", "https://127.0.0.1:1", "127.0.0.1:1"])
def test_an_address_that_is_not_bolt_is_refused_with_an_example(monkeypatch, uri):
    monkeypatch.setenv("NEO4J_URI", uri)
    result = run("status")
    assert (result.code, "bolt://localhost:7687" in result.err) == (2, True)
