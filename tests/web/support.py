"""What a reader sees in the drawing, which is a canvas, and an engine to feed a live map."""

import json
from contextlib import closing
from http.client import HTTPConnection

from kdst_stream import read_network
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.health import Health
from tests.cli.support import EXAMPLES
from tests.neo4j.support import until


def ask(port, path, method="GET", **headers):
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read()


def position(page, node):
    return page.evaluate("id => drawing.cy.$id('n' + id).renderedPosition()", node)


def click(page, node):
    page.click("#map", position=position(page, node))


def links(page, selector):
    """The ids of the lines that are drawn so, in order and with repeats."""
    return sorted(page.evaluate("s => drawing.cy.edges(s).map(e => e.data('link'))", selector))


def nodes(page, selector):
    return sorted(page.evaluate("s => drawing.cy.nodes(s).map(n => n.data('node'))", selector))


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


class Feed:
    """An engine that feeds a map, as a watcher would."""

    def __init__(self, live_map, name, problem, down=(), past=()):
        self.map, self.name, self.engine = live_map, name, LiveDesign(problem)
        self.health = Health(clock=lambda: 0.0)
        self.health.state, self.health.past = "leading", past
        live_map.open(name, problem, self.engine, self.health, down)
        live_map.record(name, self.engine.start())

    def apply(self, *edits):
        edits = list(map(parse_edit, edits))
        update = self.engine.apply(edits)
        self.map.record(self.name, update, edits)
        return update

    def drawn(self, **query):
        """What a page is sent."""
        query["design"] = self.name
        return until(lambda: json.loads(self.map.answer("/design", query).body))

    def fail(self, link):
        return self.apply({"op": "remove_link", "id": link})


def campus(**terms):
    return Problem.of(read_network(EXAMPLES / "campus.csv"), Terms.of("core", **terms))


def shows(page, revision):
    """Wait until a live map has drawn this revision."""
    until(lambda: page.evaluate("model?.updates[0].revision") == revision, seconds=600)
    return page
