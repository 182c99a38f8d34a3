"""The live map of real processes in Chromium: watchers of Neo4j and of a file, and the demo."""

import re
import signal
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from tests.cli.support import EXAMPLES, run
from tests.neo4j.support import COMMAND, until
from tests.web.support import ask, links, nodes, position, shows


@pytest.fixture
def start(tmp_path):
    """Starts a command that serves a map. Gives its process, and the address that it names."""
    with ExitStack() as stack:

        def start_command(*arguments):
            path = tmp_path / "output"
            output = stack.enter_context(path.open("w"))
            command = [COMMAND, *map(str, arguments)]
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output)
            stack.enter_context(process)
            stack.callback(process.kill)

            def address():
                assert process.poll() is None, path.read_text()
                return re.search(r"http://\S+/", path.read_text())

            return process, until(address, seconds=600)[0]

        yield start_command


def stored_links(graph, design):
    edges = "MATCH ()-[edge:KDST_EDGE {design: $design}]->() RETURN DISTINCT edge.link"
    return sorted(link for (link,) in graph.run(edges, design=design))


@pytest.mark.neo4j
def test_the_map_follows_every_design_in_neo4j_without_a_reload(graph, start, visit):
    assert run("import", EXAMPLES / "scotland.xlsx").code == 0
    graph.run("MATCH ()-[link:LINK {id: 'AYR-STR'}]->() SET link.up = false")
    for design, flags in {"all": ["--pay", "once"], "north": ["--terminals", "Wick"]}.items():
        assert run("solve", "--design", design, *flags, "--time-limit", 0).code == 0
    process, address = start("watch", "--all", "--no-improve", "--map-port", 0)
    sockets = psutil.Process(process.pid).net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]

    page = shows(visit(f"{address}#design=all"), 2)
    page.evaluate("window.sameDocument = true")
    expect(page.locator("#degraded")).to_contain_text("Kirkwall has 1 of 2 paths")
    expect(page.locator("#failed")).to_contain_text("AYR-STR")
    expect(page.locator("#updates li").last).to_contain_text("revision 1")  # `solve` stored it
    before = stored_links(graph, "all")
    assert (links(page, ".bought"), links(page, ".failed")) == (before, ["AYR-STR"])
    wick, ayr = position(page, "WIC"), position(page, "AYR")
    assert (wick["x"] > ayr["x"], wick["y"] < ayr["y"]) == (True, True)

    graph.run("MATCH ()-[link:LINK {id: 'WIC-THU'}]->() SET link.up = false")
    shows(page, 3)
    after = stored_links(graph, "all")
    assert links(page, ".bought") == after
    assert links(page, ".added") == sorted({*after} - {*before})
    assert links(page, ".failed") == ["AYR-STR", "WIC-THU"]

    page.select_option("#design", "north")
    expect(page.locator("#degraded")).to_contain_text("Wick has 1 of 2 paths")
    graph.run("MATCH ()-[link:LINK {id: 'WIC-THU'}]->() SET link.up = true")
    shows(page, 4)
    expect(page.locator("#banner")).to_contain_text("1 other design in troubleThis one is whole")
    assert links(page, ".bought") == sorted(graph.used("north").split())

    start_at, end_at = ((datetime.now(UTC) + timedelta(minutes=m)).isoformat() for m in (5, 60))
    window = "works", "--from", start_at, "--until", end_at, "--link", "WIC-THU"
    assert run("window", "add", *window).code == 0
    expect(page.locator("#windows li")).to_contain_text("worksdraining · 1 link")
    expect(page.locator("#drained li")).to_contain_text("still in use")
    expect(page.locator("#updates .what").first).to_have_text(
        "window 'works' opens: WIC-THU drained"
    )

    assert run("drop", "--design", "north", "--force").code == 0
    expect(page.locator("#banner")).to_contain_text("Not watched here")
    process.terminate()
    assert process.wait() == 0
    expect(page.locator("#banner")).to_contain_text("No contact")
    assert page.evaluate("window.sameDocument")


def test_the_map_is_coloured_by_the_load_of_all_feeds(graph, start, visit):
    assert run("import", EXAMPLES / "backbone.csv").code == 0
    assert run("apply", EXAMPLES / "feeds.toml", "--time-limit", 0).code == 0
    page = visit(start("watch", "--all", "--no-improve", "--map-port", 0)[1])
    page.select_option("#design", "sport")
    page.select_option("#colouring", "load")
    expect(page.locator("#key")).to_contain_text("90% or more")
    graph.run("MATCH (node:Node {id: 'south'}) SET node.up = false")
    expect(page.locator("#updates .what").first).to_have_text("south down")
    until(lambda: nodes(page, ".failed") == ["south"])


def test_the_map_follows_edits_to_a_file(start, visit):
    flags = "--root", "core", "--no-improve", "--map-port", 0, "--map-allow-host", "watcher"
    process, address = start("watch", EXAMPLES / "campus.csv", *flags)
    assert ask(urlsplit(address).port, "/", Host="watcher:8080")[0] == 200
    page = shows(visit(address), 1)
    process.stdin.write(b'{"op": "remove_node", "id": "north"}\n')
    process.stdin.flush()
    assert (nodes(shows(page, 2), ".failed"), page.title()) == (["north"], "campus.csv")


def test_the_demo_s_links_fail_on_its_map_until_it_is_stopped(start, visit):
    process, address = start("demo", "--in-memory", "--map")
    page = visit(address)
    expect(page.locator("#updates .failure").nth(1)).to_be_attached()
    until(lambda: links(page, ".bought"))
    expect(page.locator("#key")).to_contain_text("Red only")
    assert len(set(links(page, ".bought"))) >= 49
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0


def test_the_demo_pays_once_for_a_fibre_and_counts_it_once():
    out = run("demo", "--in-memory").out
    bought, cost = re.search(r"start: \+(\d+) -0 ~0 links, cost ([\d,]+)", out).groups()
    assert int(bought) < 60
    assert 4484 <= int(cost.replace(",", "")) < 5288  # the optimum, and the each-way one's fibre
    gone, new = (re.findall(rf"^  \{sign} (\S+)", out, re.MULTILINE) for sign in "-+")
    assert len({*gone, *new}) == len(gone) + len(new)
    assert f"now has {int(bought) - len(gone) + len(new)} links" in out
    assert re.search(
        r"step 1: .* lost the (red|blue) path\. For each, the (blue|red) one stayed", out, re.DOTALL
    )
    assert "of them" not in out
