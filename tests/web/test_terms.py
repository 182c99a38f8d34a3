"""The report under each term, against what the commands say of the same design."""

import json
import math
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.cli.support import EXAMPLES, run
from tests.web.support import campus, click, links, nodes, search, texts

LINKS = """id,source,target,cost,ms,ducts
ra,r,a,1,1,west
sb,s,b,1,2,east
at,a,t,1,1,bridge
bt,b,t,2,1,bridge;river
st,s,t,9,3,
au,a,u,2,1,tunnel
bu,b,u,2,1,tunnel
av,a,v,3,1,
bv,b,v,3,30,river
rs,r,s,50,1,west
"""
NODES = "id,label,rent\nr,Rome,5\ns,Siena,\na,Assisi,7\nb,Bari,0\nt,Turin,\nu,Udine,\nv,Venice,\n"
FAILURES = "--risk-groups", "ducts", "--delay", "ms", "--max-delay", 10


@pytest.fixture
def italy(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS)
    (tmp_path / "nodes.csv").write_text(NODES)
    return tmp_path / "links.csv", "--nodes", tmp_path / "nodes.csv", "--terminals", "t,u,v"


def test_roots_sites_groups_and_delays(show, italy):
    page = show(*italy, "--root", "r,s", "--site-cost", "rent", *FAILURES)
    expect(page.locator("#subtitle")).to_contain_text("from Rome or Siena to 3 terminals")
    marked = [nodes(page, kind) for kind in (".root", ".site", ".exposed", ".late")]
    assert marked == [["r", "s"], ["a", "r"], ["u"], ["v"]]
    assert texts(page, "#key tr")[-1] == "Rent2 sites12"
    assert texts(page, "#sites li") == ["Assisi 7", "Rome 5"]
    assert texts(page, "#exposed li") == ["Udine cut off without tunnel"]
    assert texts(page, "#late li") == ["Venice delay 32"]

    click(page, "v")
    assert sorted(text.partition(" link")[2] for text in texts(page, "#details h3")) == [
        "s from Rome, delay 2",
        "s from Siena, delay 32, over the limit",
    ]
    search(page, "Udine")
    expect(page.locator("#details")).to_contain_text("These paths share tunnel")

    search(page, "bridge")
    assert (links(page, ".chosen"), nodes(page, ".chosen")) == (["at", "bt"], ["t"])
    assert texts(page, "#details li") == ["at", "bt unused", "Turin keeps 1 path"]
    page.click("#groups button:has-text('tunnel')")
    assert texts(page, "#details li") == ["au", "bu", "Udine is cut off"]


@pytest.mark.parametrize("fixed", [(), ("--trees",)])
def test_a_group_of_nodes(show, tmp_path, fixed):
    (file := tmp_path / "links.csv").write_text(
        "id,source,target\nra,r,a\nrb,r,b\nat,a,t\nbt,b,t\n"
    )
    (halls := tmp_path / "nodes.csv").write_text("id,hall\nr,East\na,east\nb,East\nt,\n")
    page = show(file, "--nodes", halls, "--root", "r", "--risk-groups", "hall", *fixed)
    assert texts(page, "#exposed li") == ["t cut off without East"]
    click(page, "a")
    expect(page.locator("#details")).to_contain_text("In East")
    page.click("#groups button:has-text('East')")
    assert texts(page, "#details li") == ["r the only root", "a node", "b node", "t is cut off"]
    assert links(page, ".chosen") == ["at", "bt"]


def test_a_design_made_without_groups_and_delays_is_judged_by_them(show, italy, tmp_path):
    plain = "--root", "r,s", "--risk-groups="
    assert run("export", *italy, *plain, "-o", tmp_path / "design.json").code == 0
    page = show(*italy, "--from-design", tmp_path / "design.json", *FAILURES)
    assert (nodes(page, ".exposed"), nodes(page, ".late")) == (["t", "u"], ["v"])


def test_a_link_paid_once_is_one_line_and_each_tree_has_its_colour(show, tmp_path):
    network, saved = EXAMPLES / "scotland.xlsx", tmp_path / "design.json"
    assert run("export", network, "--pay", "once", "--time-limit", 0, "-o", saved).code == 0
    design, subject = json.loads(saved.read_text()), (network, "--from-design", saved)
    bought = sorted({link["id"] for link in design["links"]})
    assert len(bought) < len(design["links"])
    page = show(*subject)
    assert links(page, ".bought") == bought
    cells = [int(cell.split()[0].replace(",", "")) for cell in texts(page, "#key td + td")]
    assert (sum(cells[::2]), sum(cells[1::2])) == (len(bought), design["cost"])

    def arrows(selector):
        script = """s => drawing.cy.edges(s).map(
            e => [e.data('link'), e.source().data('node'), e.data('colour')])"""
        return page.evaluate(script, selector)

    click(page, "WIC")
    paths = run("paths", "WIC", *subject, "--json").json["paths"]
    taken = {(link["id"], link["source"]) for path in paths for link in path}
    assert {(link, source) for link, source, _ in arrows(".lit")} == taken
    assert links(page, ".bought") == bought

    page.select_option("#colouring", "tree")
    trees = run("trees", *subject, "--json").json
    red, blue = ({(x["id"], x["source"]) for x in trees[tree]} for tree in ("red", "blue"))
    for names, arcs in (["red"], red - blue), (["blue"], blue - red), (["red", "blue"], red & blue):
        colour = page.evaluate("styles.ofTrees", names)
        assert {(link, source) for link, source, c in arrows(".bought") if c == colour} == arcs


@pytest.mark.parametrize("exported", [False, True])
def test_a_map_s_links_follow_their_own_routes_in_both_directions(show, tmp_path, exported):
    routes = {
        "north": [[0, 0], [0, 0.001], [-0.2, 1], [1.5, 1.2], [2, 0.001], [2, 0]],
        "south": [[2, 0], [1, -0.6], [0, 0]],
        "spare": [[0, 0], [1, -1.5], [2, 0]],
    }
    features = [
        {"geometry": {"type": "LineString", "coordinates": line}, "properties": {"id": id}}
        for id, line in routes.items()
    ] + [
        {"geometry": {"type": "Point", "coordinates": [x, 0]}, "properties": {"id": id}}
        for id, x in (("r", 0), ("t", 2))
    ]
    collection = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature"} | f for f in features],
    }
    (tmp_path / "map.geojson").write_text(json.dumps(collection))
    path, terms = tmp_path / "map.geojson", ("--root", "r", "--terminals", "t", "-k", 3)
    if exported:
        assert run("export", path, *terms, "-o", tmp_path / "design.geojson").code == 0
        path = tmp_path / "design.geojson"
    page = show(path, *terms)
    drawn = page.evaluate("drawing.cy.edges().map(e => [e.data('link'), e.segmentPoints()])")
    start, end = page.evaluate("['nr', 'nt'].map(id => drawing.cy.$id(id).position())")
    degree = (end["x"] - start["x"]) / 2

    def latitude(y):
        return math.degrees(math.atan(math.sinh(math.radians((start["y"] - y) / degree))))

    assert sorted(link for link, _ in drawn) == sorted(routes)
    for link, bends in drawn:
        places = [((p["x"] - start["x"]) / degree, latitude(p["y"])) for p in bends]
        pairs = zip(sorted(places), sorted(routes[link][1:-1]), strict=True)
        assert all(math.dist(*pair) < 1e-6 for pair in pairs), link


def test_a_gap_that_is_not_proven_closed_never_shows_as_zero(report_of):
    page = report_of(campus(), lambda design: replace(design, lower_bound=design.cost * (1 - 1e-7)))
    expect(page.locator("#figures dd").last).to_have_text("under 0.01%")
