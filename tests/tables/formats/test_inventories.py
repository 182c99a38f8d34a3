"""What NetBox, LLDP and RFC 8345 give, and other JSON that is nested or goes by position."""

import json

import pytest

from kdst_stream import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.tables.support import advised, as_settings, ends, links, read, solving, warned

RING = [("hq", "a", 4), ("a", "b", 5), ("b", "hq", 6)]


@pytest.fixture
def load(tmp_path):
    def load(content, notes=None, **settings):
        text = content if isinstance(content, str) else json.dumps(content)
        return read(tmp_path / "net", text, notes, **settings)

    return load


def named(name, id=None):
    return {"id": id or ord(name[0]), "display": name, "name": name}


def port(name, id=None):
    return {"id": 1, "name": "eth0", "device": named(name, id)}


def plugged(name, kind="dcim.interface", id=None):
    return [{"object_type": kind, "object_id": 1, "object": port(name, id)}]


ENDS = {
    "circuits": ("termination_a", "termination_z", lambda n: {"id": 1, "termination": named(n)}),
    "circuits 3": ("termination_a", "termination_z", lambda n: {"site": named(n), "id": 1}),
    "cables": ("a_terminations", "b_terminations", plugged),
    "cables 3.2": ("termination_a", "termination_b", port),
}


def answer(kind, rows=RING):
    a, z, end = ENDS[kind]
    results = [
        {
            "id": id,
            a: end(u),
            z: v and end(v),
            "status": {"value": "active", "label": "Active"},
            "tenant": named("Acme"),
            "length": km * 1000 if id == 1 else km,
            "length_unit": {"value": "m" if id == 1 else "km", "label": "..."},
            "custom_fields": {"srlg": [named(f"duct {id}")]},
        }
        for id, (u, v, km) in enumerate(rows)
    ]
    return {"count": len(results), "next": None, "results": results}


@pytest.mark.parametrize("kind", ENDS)
@pytest.mark.parametrize("wrap", [lambda a: a, lambda a: a["results"], lambda a: {"data": a}])
def test_netbox_answers_load_with_no_flag(load, kind, wrap):
    notes = []
    network = load(wrap(answer(kind, [*RING, ("hq", None, None)])), notes)
    assert (ends(network), network.undirected.all(), warned(network)) == (RING, True, [])
    assert "[3]: left out '3', as it lacks an end" in notes[0]
    problem = Problem.of(network, Terms.of("hq", risk_groups="srlg", avoid="tenant=Acme"))
    assert (problem.groups[1], problem.avoided.links.all()) == (("duct 1",), True)


def cable(id, near, far):
    ends = (
        [{"object": port(name) | {"name": f"et-{id}/{n}"}} for n, name in enumerate(names)]
        for names in (near, far)
    )
    return dict(zip(("a_terminations", "b_terminations"), ends, strict=True), id=id)


@pytest.mark.parametrize(
    ("near", "far", "legs"),
    [
        (["hq"], ["a", "b", "a"], [("7/1", "hq", "a", 1), ("7/2", "hq", "b", 1)]),
        (["a", "b"], ["hq", "hq"], [("7/1", "a", "hq", 1), ("7/2", "b", "hq", 1)]),
        (["hq", "c"], ["a", "b"], [("7/1", "hq", "a", 1), ("7/2", "c", "b", 1)]),
        (["hq", "hq"], ["a", "a"], [("7", "hq", "a", 1)]),
    ],
)
def test_a_cable_is_a_link_for_each_pair_of_devices(load, near, far, legs):
    assert links(load([cable(7, near, far)])) == legs
    assert links(load([cable(7, near, far)], literal=True)) == [("7", near[0], far[0], 1)]


def test_the_legs_of_one_cable_are_cut_together(tmp_path):
    cables = [cable(1, ["hq"], ["a", "b"]), cable(2, ["a"], ["b"])]
    design = solving(tmp_path / "net.json", cables)().json
    assert {entry["terminal"] for entry in design["exposed"]} == {"a", "b"}


def test_two_cables_between_the_same_devices_are_two_paths(tmp_path):
    cables = [cable(1, ["hq"], ["a"]), cable(2, ["hq"], ["a"])]
    assert solving(tmp_path / "net.json", cables)().json["degraded"] == []


def test_a_cable_whose_legs_cannot_be_told_is_refused(load):
    cables = [cable(1, ["hq"], ["a"]), cable(2, ["hq", "c"], ["a", "b", "d"])]
    with pytest.raises(InputError, match=r"links\[1\]: which of this cable's .*--partial"):
        load(cables)
    assert load(cables, partial=True).link_ids == ["1"]


@pytest.mark.parametrize(
    "area",
    [
        {"termination_type": "dcim.region", "termination": named("North")},
        {"termination_type": "dcim.sitegroup", "termination": named("North")},
        {"termination": named("North") | {"url": "/api/dcim/site-groups/4/"}},
    ],
)
def test_no_path_runs_through_a_region(load, area):
    content, notes = answer("circuits"), []
    content["results"][0]["termination_z"] = content["results"][1]["termination_a"] = area
    assert (ends(load(content, notes)), "left out 2 circuits" in notes[0]) == (RING[2:], True)
    assert "North" in load(content, literal=True).nodes


@pytest.mark.parametrize("wrap", [lambda x: {"links": x}, lambda x: {"data": {"spans": x}}, dict])
def test_links_may_stand_under_their_ids(load, wrap):
    keyed = {f"L{cost}": {"from": u, "to": v, "cost": cost} for u, v, cost in RING}
    assert links(load(wrap(keyed))) == [(f"L{cost}", u, v, cost) for u, v, cost in RING]


def test_power_cables_are_no_paths_and_devices_of_one_name_are_not_one(load):
    cables = [
        {"a_terminations": plugged("hq", kind), "b_terminations": plugged("sw", id=id)}
        for kind, id in [("dcim.interface", 7), ("dcim.powerport", 7), ("dcim.rearport", 8)]
    ]
    assert ends(load(cables)) == [("hq", "sw (7)", 1), ("hq", "sw (8)", 1)]


@pytest.mark.parametrize(
    "header",
    [
        "Device A,Termination A,Device B,Termination B,Length",
        "Side A,Termination A,Side B,Termination B,Length",
        "side_a_device,side_a_name,side_b_device,side_b_name,length",
        "Local Device,Local Port,Remote Device,Remote Port,km",
        "hostname,interface,neighbor_name,neighbor_interface,km",
    ],
)
@pytest.mark.parametrize("lengths", [True, False])
def test_a_table_of_cables_joins_devices_and_not_ports(load, header, lengths):
    rows = "".join(f"{u},e0,{v},e1,{km if lengths else ''}\n" for u, v, km in [*RING, ("a", "", 1)])
    assert ends(load(f"{header}\n{rows}")) == [(u, v, km if lengths else 1) for u, v, km in RING]


def test_a_table_of_cables_with_only_their_ports_draws_a_warning(load):
    [warning] = warned(load("ID,Termination A,Termination B\n1,Gi0/1,xe-0/0/1\n"))
    assert "each port" in warning


def test_a_circuit_with_one_end_is_left_out_and_one_with_no_length_refused(tmp_path):
    text = "Circuit ID,Side A,Side Z,Distance\nC1,hq,t,4 km\nC2,,t,\n"
    result = solving(tmp_path / "net.csv", text)()
    assert (result.json["cost"], "line 3: left out" in result.err) == (4, True)
    solve = solving(tmp_path / "net.csv", text + "C3,hq,t,\n")
    assert "line 4: the cost is missing" in solve().err
    assert solve(advised(solve().err.split("or none")[1], "--column")).json["cost"] == 2


def topology(name, prefix="", rows=RING):
    links = [
        {
            "link-id": f"{u}-{v}",
            "source": {"source-node": u, "source-tp": "1"},
            "destination": {"dest-node": v, "dest-tp": "2"},
            f"{prefix}te": {"attributes": {"metric": cost, "te-srlgs": {"value": [cost, 9]}}},
            "supporting-link": [{"network-ref": "fibre", "link-ref": "x"}],
        }
        for u, v, cost in rows
    ]
    nodes = [{"node-id": u, f"{prefix}termination-point": [{"tp-id": "1"}]} for u, _, _ in rows]
    return {"network-id": name, "node": nodes, f"{prefix}link": links}


@pytest.mark.parametrize("prefix", ["", "ietf-module:"])
@pytest.mark.parametrize("part", ["networks", "network", "list", "link", "links"])
def test_rfc_8345_loads_whole_or_in_part(load, prefix, part):
    one = topology("ip", prefix)
    content = {
        "networks": {f"{prefix}networks": {"network": [{"network-id": "empty"}, one]}},
        "network": {f"{prefix}network": [one]},
        "list": [one],
        "link": {f"{prefix}link": one[f"{prefix}link"]},
        "links": one[f"{prefix}link"],
    }[part]
    [warning] = warned(network := load(content))
    assert (sorted(network.nodes), network.undirected.any()) == (["a", "b", "hq"], False)
    for settings in (
        as_settings(advised(warning, "--column")),
        {"columns": {"cost": f"{prefix}te.attributes.metric"}},
    ):
        assert links(load(content, **settings)) == [(f"{u}-{v}", u, v, c) for u, v, c in RING]
    assert Problem.of(network, Terms.of("hq", risk_groups="te-srlgs")).groups[0] == ("4", "9")


def test_of_several_layers_one_must_be_chosen(load):
    content = {"networks": {"network": [topology("ip"), topology("fibre", rows=RING[:2])]}}
    with pytest.raises(InputError, match="'ip', 'fibre' each have links; choose one with --sheet"):
        load(content)
    assert load(content, sheet="fibre").link_ids == ["hq-a", "a-b"]


@pytest.mark.parametrize(
    ("source", "target"), [("a.at.town", "ends.1.town"), ("ends[0].town", "ends[1].town")]
)
def test_a_dotted_name_reaches_into_nested_json(load, source, target):
    spans = [
        {"a": {"at": {"town": u}}, "ends": [{"town": u}, {"town": v}], "fees": {"cost": cost}}
        for u, v, cost in RING
    ]
    with pytest.raises(InputError, match=r"--column source=NAME, among .*'a\.at\.town'"):
        load({"spans": spans})
    columns = {"source": source, "target": target}
    network = load({"spans": spans}, columns=columns | {"cost": "fees.cost"})
    assert ends(network) == RING
    network = load(spans, columns=columns)
    assert network.cost.tolist() == [1, 1, 1]
    assert Problem.of(network, Terms.of("hq", delay="fees.cost")).delays.tolist() == [4, 5, 6]


def test_an_end_that_is_a_port_stands_for_its_node_or_is_refused(load):
    assert ends(load([{"from": {"node": "a", "port": 1}, "to": port("b")}])) == [("a", "98", 1)]
    with pytest.raises(InputError, match=r"an object with no id.*'from\.box'"):
        load([{"from": {"box": "a", "port": 1}, "to": "b"}])


def d3(nodes, pairs=((0, 1), (1, 2))):
    return {"nodes": nodes, "links": [{"source": u, "target": v} for u, v in pairs]}


PATH = [("hq", "a", 1), ("a", "b", 1)]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (d3([{"id": "hq"}, {"id": "a"}, {"id": "b"}]), {}),
        (d3(["hq", "a", "b"]), {}),
        (d3([{"name": "hq"}, {"name": "a"}, {"name": "b"}]), {"node": "name"}),
        (d3([{"id": 2 - n, "tag": t} for n, t in enumerate(["b", "a", "hq"])]), {"node": "tag"}),
        ({"graph": {"nodes": {"hq": {}}, "edges": d3([], [("hq", "a"), "ab"])["links"]}}, {}),
    ],
)
def test_links_may_go_by_position_or_by_another_key_than_the_node_s_id(load, content, columns):
    network = load(content, columns=columns)
    assert (ends(network), len(network.nodes), warned(network, roots=["hq"])) == (PATH, 3, [])


def test_numbers_that_may_be_ids_or_positions_draw_a_warning(load):
    content = d3([{"id": 1}, {"id": 2}, {"id": 3}])
    [warning] = warned(load(content))
    network = load(content, **as_settings(advised(warning, "--column")))
    assert (ends(network), warned(network)) == ([("1", "2", 1), ("2", "3", 1)], [])


APOC = """<graphml><graph edgedefault="directed">
<node id="n0" labels=":Site"><data key="id">hq</data><data key="name">Head office</data></node>
<node id="n1" labels=":Site"><data key="id">a</data><data key="name">Annex</data></node>
<edge id="e0" source="n0" target="n1" label="LINK"><data key="cost">5</data></edge>
<edge id="e1" source="n0" target="n1" label="OWNS"><data key="cost">1</data></edge>
</graph></graphml>"""


@pytest.mark.parametrize("flag", ["", "--column node=id"])
def test_apoc_s_graphml_goes_by_the_nodes_own_ids_and_names_its_types(tmp_path, flag):
    solve = solving(tmp_path / "net.graphml", APOC)
    [link] = solve(f"{flag} {advised(solve(flag).err, '--avoid')}").json["links"]
    assert (link["source"], link["target"], link["cost"]) == ("hq", "a", 5)


def test_any_attribute_of_a_graph_s_nodes_can_be_their_id(load):
    assert load(APOC, columns={"node": "name"}).nodes == ["Head office", "Annex"]
