"""Lines meet only where they do on the ground."""

import osmium
import pytest

import kdst_stream
from tests.gis.support import at, column, joined, line, road, saved, site, write_layer
from tests.joining.support import metres, parts, paths_to

MAIN = (0, 0), (500, 0), (1000, 0)
ACROSS = (500, -300), (500, 0), (500, 300)
ALOFT = [{"bridge": "yes"}, {"TUNNEL": "T"}, {"layer": -2}, {"bridge": "viaduct", "layer": "1"}]


def raised(*places):
    return line(*([*at(east, north), z] for east, north, z in places))


@pytest.mark.parametrize("tags", ALOFT)
def test_no_join_is_guessed_between_levels(join, tags):
    assert parts(join(road(*MAIN), road((400, 2), (400, 300), **tags))) == 2
    assert parts(join(road(*MAIN, **tags), road((400, 2), (400, 300)))) == 2
    assert parts(join(road(*MAIN), road(*ACROSS, **tags), join_crossings=True)) == 2
    halves = road(*ACROSS[:2], **tags), road(*ACROSS[1:], **tags)
    assert parts(join(road(*MAIN[:2]), road(*MAIN[1:]), *halves)) == 2


@pytest.mark.parametrize("tags", ALOFT)
def test_a_bridge_joins_the_road_at_which_it_ends_and_others_on_its_level(join, tags):
    network = join(road(*MAIN), road(*ACROSS[1:], **tags), road((502, 200), (900, 200), **tags))
    assert parts(network) == 1


@pytest.mark.parametrize("tags", [{"bridge": "no"}, {"tunnel": "F"}, {"layer": "Streets"}])
def test_other_words_leave_a_line_on_the_ground(join, tags):
    assert parts(join(road(*MAIN), road((400, 2), (400, 300), **tags))) == 1


@pytest.mark.parametrize(("level", "count"), [(0, 1), (1, 2)])
def test_z_levels_say_which_ends_meet(join, tmp_path, level, count):
    lines = road(*MAIN[:2], F_ZLEV=0, T_ZLEV=0), road(*ACROSS[:2], F_ZLEV=0, T_ZLEV=level)
    assert parts(join(*lines)) == count
    with pytest.warns(UserWarning, match="lines|length"):
        assert parts(kdst_stream.read_network(saved(tmp_path / "as drawn", *lines))) == count


@pytest.mark.parametrize(("z", "count"), [(251, 1), (257, 2)])
@pytest.mark.parametrize("north", [0, 2])
def test_heights_keep_lines_apart_in_any_crs(join, tmp_path, z, north, count):
    hill = raised((0, 0, 200), (500, 0, 250), (1000, 0, 300))
    spur = raised((500, 300, 280), (500, north, z))
    assert parts(join(hill, spur)) == count
    for number, each in enumerate((hill, spur)):
        each["properties"]["id"] = number
    assert parts(joined(write_layer(tmp_path / "z.gpkg", [hill, spur], "EPSG:25832"))) == count


def test_no_site_is_tied_to_a_tunnel(join):
    lines = road(*MAIN), road((0, 0), (0, 50), (1000, 50), (1000, 0), tunnel="yes")
    assert metres(join(*lines, sites=[site("school", 500, 49)]), link_kind="drop") == [50]


@pytest.mark.parametrize(
    ("keywords", "count"),
    [({}, 2), ({"join_crossings": True}, 1), ({"sites": [site("x", 500, 0)]}, 1)],
)
def test_cables_are_not_spliced_at_a_waypoint(join, keywords, count):
    assert parts(join(built=[road(*MAIN), road(*ACROSS)], **keywords)) == count
    assert parts(join(built=[road(*MAIN), road(*ACROSS[1:])], **keywords)) == 1


CORNERS = {1: (0, 0), 2: (800, 0), 3: (800, 600), 4: (0, 600), 5: (798, 600), 6: (800, 600)}
SOUTH = '<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="service"/></way>'


def block(folder, nodes, attributes="", tags="", pbf=False):
    """Two ways round a block, of which the northern has these nodes."""
    places = ((id, *at(*place)) for id, place in CORNERS.items())
    text = "".join(f'<node id="{id}" lon="{x:.7f}" lat="{y:.7f}"/>' for id, x, y in places)
    north = "".join(f'<nd ref="{node}"/>' for node in nodes) + '<tag k="highway" v="path"/>'
    path = folder / "block.osm"
    path.write_text(
        f'<osm version="0.6">{text}{SOUTH}<way id="2" {attributes}>{north}{tags}</way></osm>'
    )
    if pbf:
        with osmium.SimpleWriter(folder / "block.osm.pbf") as writer:
            for each in osmium.FileProcessor(path):
                writer.add(each)
        path = folder / "block.osm.pbf"
    return joined(path, sites=saved(folder / "sites", site("hq", 0, 0), site("school", 800, 590)))


@pytest.mark.parametrize("pbf", [False, True])
@pytest.mark.parametrize(
    ("nodes", "paths"), [([1, 4, 3], 2), ([1, 4, 5], 1), ([1, 4, 6], 1), ([1, 4, 77, 3], 1)]
)
def test_ways_of_openstreetmap_join_by_their_nodes_alone(tmp_path, nodes, paths, pbf):
    assert paths_to(block(tmp_path, nodes, pbf=pbf)) == paths


@pytest.mark.parametrize("attributes", ["action='delete' visible='true'", 'visible="false"'])
def test_a_deleted_way_is_gone(tmp_path, attributes):
    assert column(block(tmp_path, [1, 4, 3], attributes), "lines") == ["1", "1"]


@pytest.mark.parametrize(("tag", "paths"), [('k="historic" v="yes"', 2), ('k="area" v="yes"', 1)])
def test_a_closed_road_is_a_road_unless_it_is_an_area(tmp_path, tag, paths):
    assert paths_to(block(tmp_path, [1, 4, 3, 1], tags=f"<tag {tag}/>")) == paths


def test_overpass_may_give_the_places_on_the_ways(tmp_path):
    nodes = ('<nd ref="{}" lon="{}" lat="{}"/>'.format(n, *at(*CORNERS[n])) for n in (1, 2, 3))
    way = f'<way id="1">{"".join(nodes)}<tag k="highway" v="path"/></way>'
    (path := tmp_path / "geom.osm").write_text(f'<osm version="0.6"><note>ODbL</note>{way}</osm>')
    assert metres(joined(path)) == [1400]
