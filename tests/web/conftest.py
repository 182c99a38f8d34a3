import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from kdst_stream.adapters.web import write_report
from kdst_stream.adapters.web.live import routes
from kdst_stream.engine.live import LiveDesign
from tests.cli.support import run
from tests.neo4j.conftest import graph, server

__all__ = ["graph", "server"]

PATIENCE = 300_000  # milliseconds; it only ends a test that has failed
expect.set_options(timeout=PATIENCE)
FLAGS = ["--disable-gpu", "--disable-software-rasterizer"]  # or it emulates a graphics card
# The live map polls twice a second, and a test would wait that long for each revision.
HURRY = "(wait => { setTimeout = (job, ms) => wait(job, ms === 500 ? 60 : ms) })(setTimeout)"


@pytest.fixture(autouse=True)
def no_rest(monkeypatch):
    """After a drawing that had to compile its kernels, the map would rest for minutes."""
    monkeypatch.setattr(routes, "_DRAWING_SHARE", 1)


@pytest.fixture(scope="session")
def context():
    """One window for all tests, since a new one costs twice what a new tab does."""
    path = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on PATH")
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=path, args=FLAGS).new_context()
        context.set_default_timeout(PATIENCE)
        context.add_init_script(HURRY)
        context.new_page()  # keeps the window open
        yield context


@pytest.fixture
def visit(context):
    """Open an address. The page may neither fail nor ask any but the `others` for anything."""
    faults = []

    def is_fault(message):
        return "Failed to load resource" not in message.text  # a watcher that has gone

    def open_page(url, *others):
        page, home = context.new_page(), (url.partition("#")[0], *others)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: is_fault(message) and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(home) or faults.append(request))
        page.goto(url)
        return page

    yield open_page
    for page in context.pages[1:]:
        page.close()
    assert faults == []


@pytest.fixture
def show(visit, tmp_path):
    """Open the report of these arguments."""

    def open_report(*arguments):
        path = tmp_path / "report.html"
        result = run("report", *arguments, "-o", path)
        assert result.code == 0, result.err
        page = visit(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    return open_report


@pytest.fixture
def report_of(visit, tmp_path):
    """Open the report of a problem's first design, or of what `altered` makes of that."""

    def open_report(problem, altered=lambda design: design):
        (engine := LiveDesign(problem)).start()
        with (path := tmp_path / "report.html").open("w", encoding="utf-8") as file:
            write_report(problem, altered(engine.design()), "test", file)
        page = visit(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    return open_report
