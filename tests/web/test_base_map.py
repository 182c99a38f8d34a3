"""What lies under the network: the atlas, the scale bar, the seam, and a tile server of our own."""

import math
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from playwright.sync_api import expect

from kdst_stream import InputError, Network
from kdst_stream.adapters.web import Tiles
from kdst_stream.adapters.web.base_map import page_base_map
from kdst_stream.adapters.web.live import LiveMap
from kdst_stream.model.problem import Problem
from tests.cli.support import CAMPUS, run
from tests.neo4j.support import until
from tests.web.support import Feed, links, position, shows

PACIFIC = {"Auckland": (174.8, -36.8), "Suva": (178.4, -18.1), "Apia": (-171.8, -13.8)}
WORLD = {"London": (0, 51.5), "Delhi": (77, 29), "Tokyo": (140, 36), "Reno": (-120, 39.5)}
WORLD |= {"Boston": (-71, 42)}
TOWN = {"hall": (24.94, 60.17), "mill": (24.96, 60.17), "dock": (24.95, 60.16)}


def ring(places):
    names = list(places)
    ends = names, names[1:] + names[:1]
    network = Network.from_columns(
        *ends, [1] * len(names), ids=map("{}-{}".format, *ends), undirected=True,
        terminals=names[1:], root=names[0],
    )  # fmt: skip
    return replace(network, coordinates=np.array(list(places.values()), float))


def painted(page, longitude, latitude):
    """The colour there, as in CSS."""
    script = """([longitude, latitude]) => {
        const {x, y} = layout.project(longitude, latitude);
        const [zoom, pan] = [drawing.cy.zoom(), drawing.cy.pan()];
        const pen = new OffscreenCanvas(1, 1).getContext("2d");
        const [left, top] = [x * zoom + pan.x, y * zoom + pan.y].map(Math.round);
        pen.drawImage(text.byId("land"), -left, -top);
        return [...pen.getImageData(0, 0, 1, 1).data];
    }"""
    return "#{:02x}{:02x}{:02x}".format(*page.evaluate(script, [longitude, latitude]))


def test_a_map_across_the_antimeridian_is_one_piece_on_its_land_and_to_scale(report_of):
    page = report_of(Problem.of(ring(PACIFIC)))
    expect(page.locator("#credit")).to_have_text("Made with Natural Earth")
    auckland, suva, apia = (position(page, city) for city in PACIFIC)
    assert auckland["x"] < suva["x"] < apia["x"]
    sea, land = page.evaluate("['sea', 'paper'].map(styles.colour)")
    north_island, savaii, ocean = (175.8, -38.3), (187.55, -13.62), (181, -25)
    assert [painted(page, *at) for at in (north_island, savaii, ocean)] == [land, land, sea]

    bar = page.locator("#scale .bar")
    km_a_pixel = int(bar.inner_text().split()[0]) / bar.bounding_box()["width"]
    drawn = math.dist(auckland.values(), suva.values()) * km_a_pixel
    assert drawn == pytest.approx(2109, rel=0.04)  # by the great circle


def test_a_link_around_the_back_of_the_earth_leaves_by_one_edge_and_enters_by_the_other(report_of):
    network = ring(WORLD)
    page = report_of(Problem.of(replace(network, undirected=np.zeros(5, bool))))
    assert links(page, ".bought").count("Tokyo-Reno") == 2
    script = """drawing.cy.edges("[link = 'Tokyo-Reno']").map(
        e => [e.source().position(), e.target().position()])"""
    (tokyo, east), (west, reno) = page.evaluate(script)
    assert west["x"] < reno["x"] < tokyo["x"] < east["x"]
    assert east["x"] - west["x"] == pytest.approx(page.evaluate("layout.turn"))
    assert east["y"] == west["y"]


def test_only_the_part_of_the_atlas_that_a_map_shows_is_embedded():
    atlas = page_base_map(ring({"a": (-6.2, 57.4), "b": (-5.7, 57.3), "c": (-6.6, 57.5)}), None)[
        "atlas"
    ]
    points = np.vstack([np.reshape(line, (-1, 2)).cumsum(axis=0) for line in atlas["land"]])
    assert 100 < len(points) < 2000
    assert (np.abs(points * atlas["step"] - (-6.15, 57.4)) < 2).all()
    world = page_base_map(ring(WORLD), None)["atlas"]
    assert sum(map(len, world["land"] + world["borders"])) <= 2 * 30_000
    town = page_base_map(ring(TOWN), None)
    assert (town["atlas"], town["seam"] is None) == (None, False)


@pytest.mark.parametrize(
    "places",
    [
        [(0, 0), (30, 5), (12, 40)],
        [(0.1, 0.2), (0.9, 0.4), (0.5, 0.8)],
        [(5.5, 0), (9, 700), (1, 3)],
    ],
)
def test_a_sketch_gets_no_coast_and_no_scale(places):
    base_map = page_base_map(ring(dict(zip("abc", places, strict=True))), None)
    assert (base_map["seam"], base_map["atlas"]) == (None, None)


@pytest.fixture
def tile_server():
    """It has green tiles down to level 12. Gives its address, and the paths that were asked for."""
    asked = []
    tile = b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">'
    tile += b'<path d="M0 0H256V256H0Z" fill="#00ff00"/></svg>'

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200 if int(self.path.split("/")[1]) <= 12 else 404)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(tile if int(self.path.split("/")[1]) <= 12 else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_tiles_come_from_their_server_alone_and_coarser_ones_stand_in(tile_server, visit):
    origin, asked = tile_server
    credit = "<b>© Helsinki</b> $hashes"
    live_map = LiveMap(Tiles.of(origin + "/{z}/{x}/{y}.svg?key=</script>'", credit))
    Feed(live_map, "town", Problem.of(ring(TOWN)))
    with live_map.served("127.0.0.1", 0) as port:
        page = shows(visit(f"http://127.0.0.1:{port}/", origin), 1)
        expect(page.locator("#credit")).to_have_text(credit)
        until(lambda: any(path.startswith("/12/2331/1185.svg?key=") for path in asked))
        policy = page.locator("meta[http-equiv]").get_attribute("content")
        assert f"img-src data: {origin}; connect-src 'self';" in policy

        def pixel():
            return page.screenshot(clip={"x": 700, "y": 300, "width": 1, "height": 1})

        page.evaluate("text.byId('streets').style = 'filter: none; background: #00ff00'")
        green = pixel()
        page.evaluate("text.byId('streets').style = 'filter: none'")
        until(lambda: pixel() == green, seconds=300)


def test_a_report_s_policy_names_the_tile_server_only_if_asked():
    flags = "--tiles", "https://{s}.tiles.example/{z}/{x}/{y}{r}.png"
    plain, tiled = (run("report", *CAMPUS, "-o", "-", *more).out for more in ((), flags))
    assert "img-src data:; connect-src 'none';" in plain
    assert "img-src data: https://a.tiles.example; connect-src 'none';" in tiled
    assert "Tiles from a.tiles.example" in tiled


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("tiles.example/{z}/{x}/{y}", "must begin with http"),
        ("file:///tiles/{z}/{x}/{y}", "must begin with http"),
        ("https://me:secret@tiles.example/{z}/{x}/{y}", "cannot hold a login"),
        ("https://*.example/{z}/{x}/{y}", "a host name of"),
        ("https://tiles.example; img-src */{z}/{x}/{y}", "a host name of"),
        ('https://tiles.example"></{z}/{x}/{y}', "a host name of"),
        ("https://{z}.example/{x}/{y}", "a host name of"),
        ("https://tiles.example:secret/{z}/{x}/{y}", "a port that cannot be read"),
        ("https://tiles.example/{z}/{x}.png?key=secret", "needs {z}, {x} and {y}"),
        ("https://tiles.example/{z}/{x}/{y}?key={secret}", "nothing else in braces"),
    ],
)
def test_what_is_no_tile_server_is_refused_and_not_repeated(url, cause):
    with pytest.raises(InputError) as refusal:
        Tiles.of(url)
    assert cause in str(refusal.value)
    assert "secret" not in str(refusal.value)
